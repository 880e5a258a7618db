"""From a folder of scans and its description to a package graph. The names are in `__init__.pyi`, and load on use."""

import lazy_loader  # pyright: ignore[reportMissingTypeStubs]

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)  # pyright: ignore
