"""Keeping Python's cycle collector out of work that makes many small objects and no garbage."""

import gc
from collections.abc import Generator
from contextlib import contextmanager


@contextmanager
def uncollected() -> Generator[None]:
    """It would walk a large graph again and again as it grows, which makes linear work superlinear."""
    if not gc.isenabled():  # another thread may turn it on at any moment, so only who will do that turns it off
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
