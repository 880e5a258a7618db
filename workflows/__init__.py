"""What users do, each a plain function. This is the Python API.

A name is imported when it is first used, so that `metsgraph list` does not wait for the image libraries.
`__init__.pyi` lists the names.
"""

import lazy_loader  # pyright: ignore[reportMissingTypeStubs]

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)  # pyright: ignore
