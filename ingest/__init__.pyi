from .draft import Draft
from .facts import Entry
from .fixity import holds_files, locate, reread
from .inspection import Progress
from .reading import read_folder
from .receiving import check_files
from .revisions import carry_over, keep_added_rights, keep_history

__all__ = [
    "Draft",
    "Entry",
    "Progress",
    "carry_over",
    "check_files",
    "holds_files",
    "keep_added_rights",
    "keep_history",
    "locate",
    "read_folder",
    "reread",
]
