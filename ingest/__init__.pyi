from .batch_sheet import BatchRow, read_batch, template_columns
from .draft import Draft
from .facts import Entry
from .fixity import holds_files, locate, reread
from .folder import folder_state
from .inspection import Progress
from .previews import ocr_text, scaled_jpeg
from .reading import read_folder
from .receiving import check_files
from .recorded import RecordedFile, recorded_files
from .revisions import carry_over, keep_added_rights, keep_history

__all__ = [
    "BatchRow",
    "Draft",
    "Entry",
    "Progress",
    "RecordedFile",
    "carry_over",
    "check_files",
    "folder_state",
    "holds_files",
    "keep_added_rights",
    "keep_history",
    "locate",
    "ocr_text",
    "read_batch",
    "read_folder",
    "recorded_files",
    "reread",
    "scaled_jpeg",
    "template_columns",
]
