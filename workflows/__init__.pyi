from .browsing import Difference, Overview, changes, diff, history, list_packages, show
from .building import BuildResult, build
from .demonstration import demo
from .exporting import EXPORT_FORMATS, export, read_graph
from .local_shapes import ShapeSet, ShapesResult, add_shapes, export_shapes, list_shapes, remove_shapes
from .querying import Answer, Example, example_query, examples, query, query_document
from .validating import install_schemas, report, validate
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
from .writing import WriteResult, check_document, put, withdraw

__all__ = [
    "EXPORT_FORMATS",
    "VOCABULARY_FORMATS",
    "Answer",
    "BuildResult",
    "Concept",
    "Difference",
    "EditOptions",
    "EditResult",
    "Example",
    "Overview",
    "Scheme",
    "ShapeSet",
    "ShapesResult",
    "TermChange",
    "WriteResult",
    "add_shapes",
    "add_term",
    "build",
    "changes",
    "check_document",
    "check_schemes",
    "demo",
    "deprecate_term",
    "diff",
    "diff_scheme",
    "edit_term",
    "example_query",
    "examples",
    "export",
    "export_scheme",
    "export_shapes",
    "history",
    "import_scheme",
    "install_schemas",
    "list_packages",
    "list_schemes",
    "list_shapes",
    "list_terms",
    "put",
    "put_term",
    "query",
    "query_document",
    "read_graph",
    "remove_shapes",
    "report",
    "scheme_history",
    "scheme_state",
    "show",
    "show_term",
    "term_graph",
    "term_use",
    "validate",
    "withdraw",
]
