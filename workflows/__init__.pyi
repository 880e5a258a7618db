from .auditing import AuditResult, CopyAudit, audit, audit_all, due_for_audit, forget_copy, list_copies
from .batching import BatchResult, RowResult, batch, batch_template
from .browsing import Difference, Overview, changes, diff, history, list_packages, show
from .building import BuildResult, build
from .checking import CheckResult, check, check_document
from .demonstration import demo, demo_store
from .events import Event, add_event, list_events
from .exporting import EXPORT_FORMATS, export, read_graph
from .importing import import_file, put
from .local_shapes import ShapeSet, ShapesResult, add_shapes, export_shapes, list_shapes, remove_shapes
from .maintenance import Verification, backup, reindex, restore, verify
from .migration import Comparison, compare
from .querying import Answer, Example, example_query, examples, query, query_document
from .reporting import Conformance, HoldingsReport, conformance, holdings_report
from .rights import Statement, add_rights, list_rights, remove_rights
from .validating import install_schemas, report, validate, validate_all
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
    "CopyAudit",
    "Difference",
    "EditOptions",
    "EditResult",
    "Event",
    "Example",
    "HoldingsReport",
    "Overview",
    "RowResult",
    "Scheme",
    "ShapeSet",
    "ShapesResult",
    "Statement",
    "TermChange",
    "Verification",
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
    "changes",
    "check",
    "check_document",
    "check_schemes",
    "compare",
    "conformance",
    "demo",
    "demo_store",
    "deprecate_term",
    "diff",
    "diff_scheme",
    "due_for_audit",
    "edit_term",
    "example_query",
    "examples",
    "export",
    "export_scheme",
    "export_shapes",
    "forget_copy",
    "history",
    "holdings_report",
    "import_file",
    "import_scheme",
    "install_schemas",
    "list_copies",
    "list_events",
    "list_packages",
    "list_rights",
    "list_schemes",
    "list_shapes",
    "list_terms",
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
    "scheme_history",
    "scheme_state",
    "show",
    "show_term",
    "term_use",
    "validate",
    "validate_all",
    "verify",
    "withdraw",
]
