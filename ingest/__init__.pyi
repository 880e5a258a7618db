from .batch_sheet import BatchRow, read_batch, template_columns
from .draft import Draft
from .facts import Entry
from .fixity import holds_files, locate, reread
from .folder import folder_state
from .inspection import Progress
from .reading import read_folder
from .receiving import check_files
from .revisions import carry_over, keep_added_rights, keep_history

__all__ = [
    "BatchRow",
    "Draft",
    "Entry",
    "Progress",
    "carry_over",
    "check_files",
    "folder_state",
    "holds_files",
    "keep_added_rights",
    "keep_history",
    "locate",
    "read_batch",
    "read_folder",
    "reread",
    "template_columns",
]
