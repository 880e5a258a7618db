"""What the web pages show, as plain data. This is not part of the public API."""

from .contents import contact_sheet, file_rows, outlines, page_view
from .describing import description, drawing
from .paging import Slice, sliced
from .previewing import Preview, file_preview, thumbnail
from .result_tables import result_table
from .surveying import calendar_of, glance, listing
from .term_browsing import hierarchy, languages, ontology_terms, scheme_view, term_view
from .term_drafts import TermDraft, draft_of, submit_draft
from .viewing import View, node_view, open_package

__all__ = [
    "Preview",
    "Slice",
    "TermDraft",
    "View",
    "calendar_of",
    "contact_sheet",
    "description",
    "draft_of",
    "drawing",
    "file_preview",
    "file_rows",
    "glance",
    "hierarchy",
    "languages",
    "listing",
    "node_view",
    "ontology_terms",
    "open_package",
    "outlines",
    "page_view",
    "result_table",
    "scheme_view",
    "sliced",
    "submit_draft",
    "term_view",
    "thumbnail",
]
