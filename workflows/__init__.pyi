from .building.batches import BatchResult, RowResult, batch, batch_template
from .building.builds import BuildResult, build
from .building.demo import demo, demo_store
from .building.first_description import DescribeResult, describe
from .correcting.correction import CorrectionResult, UpdateResult
from .correcting.editing import KeyValue, edit, list_keys
from .correcting.replacing import replace_term
from .correcting.undoing import revert, undo, undo_all
from .correcting.updating import update
from .preserving.auditing import AuditResult, CopyAudit, audit, audit_all, due_for_audit, forget_copy, list_copies
from .preserving.events import Event, add_event, list_events
from .preserving.maintenance import Verification, backup, reindex, restore, verify
from .preserving.migration import Comparison, compare
from .preserving.reporting import Conformance, HoldingsReport, conformance, holdings_report
from .preserving.rights import PublicAccess, add_rights, list_rights, remove_rights, show_access
from .receiving.checking import CheckResult, check, check_document
from .receiving.importing import import_file, put
from .receiving.incoming import WriteResult, withdraw
from .receiving.rereads import reread, reread_all
from .repository.browsing import Overview, changes, diff, diff_facts, history, list_packages, show
from .repository.exporting import EXPORT_FORMATS, export, read_graph
from .repository.packing import PACK_FORMATS, PackOptions, PackResult, pack, pack_all
from .repository.querying import Answer, Example, example_query, examples, query, query_document, update_index
from .searching.finding import SearchResult, search
from .searching.hits import Hit
from .searching.indexing import reindex_text
from .storing.differences import Difference
from .storing.facts import FactChange, FactChanges
from .storing.statements import Statement
from .storing.validating import install_schemas, report, validate, validate_all
from .vocabularies.changes import TermChange
from .vocabularies.crosswalk import UnmappedWord, map_word, unmapped_words
from .vocabularies.local_shapes import ShapeSet, ShapesResult, add_shapes, export_shapes, list_shapes, remove_shapes
from .vocabularies.lookup import Concept, Scheme, check_schemes, list_schemes, list_terms, show_term, term_use
from .vocabularies.review import EditOptions, EditResult, scheme_state
from .vocabularies.scheme_exports import VOCABULARY_FORMATS, export_scheme
from .vocabularies.scheme_imports import import_scheme
from .vocabularies.scheme_revisions import diff_scheme, revert_scheme, scheme_history
from .vocabularies.term_edits import add_term, deprecate_term, edit_term, put_term

__all__ = [
    "EXPORT_FORMATS",
    "PACK_FORMATS",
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
    "CorrectionResult",
    "DescribeResult",
    "Difference",
    "EditOptions",
    "EditResult",
    "Event",
    "Example",
    "FactChange",
    "FactChanges",
    "Hit",
    "HoldingsReport",
    "KeyValue",
    "Overview",
    "PackOptions",
    "PackResult",
    "PublicAccess",
    "RowResult",
    "Scheme",
    "SearchResult",
    "ShapeSet",
    "ShapesResult",
    "Statement",
    "TermChange",
    "UnmappedWord",
    "UpdateResult",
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
    "describe",
    "diff",
    "diff_facts",
    "diff_scheme",
    "due_for_audit",
    "edit",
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
    "list_keys",
    "list_packages",
    "list_rights",
    "list_schemes",
    "list_shapes",
    "list_terms",
    "map_word",
    "pack",
    "pack_all",
    "put",
    "put_term",
    "query",
    "query_document",
    "read_graph",
    "reindex",
    "reindex_text",
    "remove_rights",
    "remove_shapes",
    "replace_term",
    "report",
    "reread",
    "reread_all",
    "restore",
    "revert",
    "revert_scheme",
    "scheme_history",
    "scheme_state",
    "search",
    "show",
    "show_access",
    "show_term",
    "term_use",
    "undo",
    "undo_all",
    "unmapped_words",
    "update",
    "update_index",
    "validate",
    "validate_all",
    "verify",
    "withdraw",
]
