from .browsing import Difference, Overview, changes, diff, history, list_packages, show
from .building import BuildResult, build
from .demonstration import demo
from .exporting import EXPORT_FORMATS, export, read_graph
from .querying import Answer, Example, example_query, examples, query, query_document
from .validating import install_schemas, report, validate
from .writing import WriteResult, check_document, put, withdraw

__all__ = [
    "EXPORT_FORMATS",
    "Answer",
    "BuildResult",
    "Difference",
    "Example",
    "Overview",
    "WriteResult",
    "build",
    "changes",
    "check_document",
    "demo",
    "diff",
    "example_query",
    "examples",
    "export",
    "history",
    "install_schemas",
    "list_packages",
    "put",
    "query",
    "query_document",
    "read_graph",
    "report",
    "show",
    "validate",
    "withdraw",
]
