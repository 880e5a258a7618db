"""IIIF: the Presentation and Image APIs. Browsers get the same answers as programs, so these go before the pages."""

from . import images, presentation

ROUTERS = [presentation.router, images.router]

__all__ = ["ROUTERS"]
