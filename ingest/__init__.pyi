from .against_mets import check_files
from .description.batch_sheet import BatchRow, read_batch, template_columns
from .draft import Draft
from .entry import Entry
from .files.fixity import holds_files, locate, reread
from .files.guard import RecordedFile, recorded_files
from .files.inspection import Progress
from .files.listing import folder_state
from .files.previews import ocr_text, scaled_jpeg
from .folder_reader import read_folder
from .graph.inheritance import carry_over, keep_added_rights, keep_history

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
