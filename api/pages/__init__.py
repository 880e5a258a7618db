"""The web pages. They stand at the same addresses as the data, for clients that prefer HTML."""

from . import about, correcting, crosswalk, editing, holdings, images, packages, queries, searching, vocabularies
from .about import error_page
from .signing_in import router as open_router

ROUTERS = [
    module.router
    for module in (holdings, searching, packages, images, correcting, crosswalk, vocabularies, editing, queries, about)
]

__all__ = ["ROUTERS", "error_page", "open_router"]
