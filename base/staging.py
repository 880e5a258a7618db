"""A hidden folder in which files are made ready, before they get their final names."""

import shutil
from collections.abc import Generator
from contextlib import contextmanager, suppress
from pathlib import Path

from .locks import holding


@contextmanager
def staging(folder: Path) -> Generator[Path]:
    """An empty folder below `folder`, for one process at a time. What a killed one left there is cleared away."""
    work = folder / "work"
    try:
        with holding(folder / "lock"):
            try:
                shutil.rmtree(work, ignore_errors=True)
                work.mkdir()
                yield work
            finally:
                shutil.rmtree(work, ignore_errors=True)
    finally:
        with suppress(OSError):  # the next one is already here
            folder.rmdir()
