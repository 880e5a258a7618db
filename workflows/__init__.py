"""What users do, each a plain function. This is the Python API.

A name is imported when it is first used, so that `metsgraph list` does not wait for the image libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .browsing import Difference, Overview, diff, history, list_packages, show
    from .building import BuildResult, build
    from .demonstration import demo
    from .exporting import EXPORT_FORMATS, export, read_graph
    from .querying import Answer, query, query_document
    from .validating import install_schemas, validate

_MODULES = {
    "browsing": ("Difference", "Overview", "diff", "history", "list_packages", "show"),
    "building": ("BuildResult", "build"),
    "demonstration": ("demo",),
    "exporting": ("EXPORT_FORMATS", "export", "read_graph"),
    "querying": ("Answer", "query", "query_document"),
    "validating": ("install_schemas", "validate"),
}

__all__ = [
    "EXPORT_FORMATS",
    "Answer",
    "BuildResult",
    "Difference",
    "Overview",
    "build",
    "demo",
    "diff",
    "export",
    "history",
    "install_schemas",
    "list_packages",
    "query",
    "query_document",
    "read_graph",
    "show",
    "validate",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
