"""A hidden folder in which files are made ready, before they get their final names."""

import os
import shutil
import sys
from collections.abc import Generator
from contextlib import contextmanager
from pathlib import Path


def _claimed(folder: Path) -> int:
    """Its lock. The last holder removes the folder, so a lock that has been unlinked meanwhile does not count."""
    while True:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock = os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o666)
        except FileNotFoundError:
            continue
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        if os.fstat(lock).st_nlink:
            return lock
        os.close(lock)


@contextmanager
def staging(folder: Path) -> Generator[Path]:
    """An empty folder below `folder`, for one process at a time. What a killed one left there is cleared away."""
    lock, work = _claimed(folder), folder / "work"
    try:
        shutil.rmtree(work, ignore_errors=True)
        work.mkdir()
        yield work
    finally:
        shutil.rmtree(work, ignore_errors=True)
        try:
            (folder / "lock").unlink()
            folder.rmdir()
        except OSError:  # the next one is already here
            pass
        os.close(lock)
