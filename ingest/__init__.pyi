from .description_file import DESCRIPTION_NAME
from .draft import Draft, read_folder
from .facts import Entry
from .inspection import Progress
from .revisions import carry_over, keep_history

__all__ = ["DESCRIPTION_NAME", "Draft", "Entry", "Progress", "carry_over", "keep_history", "read_folder"]
