from .auditing import AuditResult, audit, audit_all, due_for_audit
from .batching import BatchResult, RowResult, batch, batch_template
from .browsing import Difference, Overview, changes, diff, history, list_packages, show
from .building import BuildResult, build
from .checking import CheckResult, check, check_document
from .contents import contact_sheet, file_rows, outlines, page_view
from .demonstration import demo
from .describing import description, drawing
from .exporting import EXPORT_FORMATS, export, read_graph
from .importing import import_file, put
from .local_shapes import ShapeSet, ShapesResult, add_shapes, export_shapes, list_shapes, remove_shapes
from .maintenance import Verification, backup, reindex, restore, verify
from .migration import Comparison, compare
from .paging import Slice, sliced
from .previewing import Preview, file_preview, thumbnail
from .provenance import Event, Statement, add_event, add_rights, list_events, list_rights, remove_rights
from .querying import Answer, Example, example_query, examples, query, query_document
from .reporting import Conformance, HoldingsReport, conformance, holdings_report
from .result_tables import result_table
from .surveying import calendar_of, glance, listing
from .term_browsing import hierarchy, languages, ontology_terms, scheme_view, term_view
from .term_drafts import TermDraft, draft_of, submit_draft
from .validating import install_schemas, report, validate, validate_all
from .viewing import View, node_view, open_package
from .vocabularies import (
    VOCABULARY_FORMATS,
    Concept,
    Scheme,
    check_schemes,
    export_scheme,
    list_schemes,
    list_terms,
    scheme_history,
    show_term,
    term_graph,
    term_use,
)
from .vocabulary_changes import add_term, deprecate_term, edit_term, import_scheme, put_term
from .vocabulary_edits import EditOptions, EditResult, TermChange, diff_scheme, scheme_state
from .writing import WriteResult, withdraw

__all__ = [
    "EXPORT_FORMATS",
    "VOCABULARY_FORMATS",
    "Answer",
    "AuditResult",
    "BatchResult",
    "BuildResult",
    "CheckResult",
    "Comparison",
    "Concept",
    "Conformance",
    "Difference",
    "EditOptions",
    "EditResult",
    "Event",
    "Example",
    "HoldingsReport",
    "Overview",
    "Preview",
    "RowResult",
    "Scheme",
    "ShapeSet",
    "ShapesResult",
    "Slice",
    "Statement",
    "TermChange",
    "TermDraft",
    "Verification",
    "View",
    "WriteResult",
    "add_event",
    "add_rights",
    "add_shapes",
    "add_term",
    "audit",
    "audit_all",
    "backup",
    "batch",
    "batch_template",
    "build",
    "calendar_of",
    "changes",
    "check",
    "check_document",
    "check_schemes",
    "compare",
    "conformance",
    "contact_sheet",
    "demo",
    "deprecate_term",
    "description",
    "diff",
    "diff_scheme",
    "draft_of",
    "drawing",
    "due_for_audit",
    "edit_term",
    "example_query",
    "examples",
    "export",
    "export_scheme",
    "export_shapes",
    "file_preview",
    "file_rows",
    "glance",
    "hierarchy",
    "history",
    "holdings_report",
    "import_file",
    "import_scheme",
    "install_schemas",
    "languages",
    "list_events",
    "list_packages",
    "list_rights",
    "list_schemes",
    "list_shapes",
    "list_terms",
    "listing",
    "node_view",
    "ontology_terms",
    "open_package",
    "outlines",
    "page_view",
    "put",
    "put_term",
    "query",
    "query_document",
    "read_graph",
    "reindex",
    "remove_rights",
    "remove_shapes",
    "report",
    "restore",
    "result_table",
    "scheme_history",
    "scheme_state",
    "scheme_view",
    "show",
    "show_term",
    "sliced",
    "submit_draft",
    "term_graph",
    "term_use",
    "term_view",
    "thumbnail",
    "validate",
    "validate_all",
    "verify",
    "withdraw",
]
