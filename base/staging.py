"""A hidden folder in which files are made ready, before they get their final names."""

import os
import shutil
import stat
import sys
from collections.abc import Generator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO


def _claim(lock: Path) -> IO[bytes]:
    """The last holder removes the lock and its folder, which may come between any two of these steps."""
    while True:
        try:
            lock.parent.mkdir(parents=True, exist_ok=True)
        except FileExistsError as error:
            with suppress(FileNotFoundError):
                if not stat.S_ISDIR(os.lstat(error.filename).st_mode):
                    raise
        with suppress(FileNotFoundError), ExitStack() as unless_claimed:
            stream = unless_claimed.enter_context(lock.open("ab"))
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(stream, fcntl.LOCK_EX)
            # Not by its number of links: NFS keeps a removed file under another name while it is open.
            if os.path.samestat(os.fstat(stream.fileno()), lock.stat()):
                unless_claimed.pop_all()
                return stream


@contextmanager
def staging(folder: Path) -> Generator[Path]:
    """An empty folder below `folder`, for one process at a time. What a killed one left there is cleared away."""
    lock, work = folder / "lock", folder / "work"
    stream = _claim(lock)
    try:
        shutil.rmtree(work, ignore_errors=True)
        work.mkdir()
        yield work
    finally:
        shutil.rmtree(work, ignore_errors=True)
        with stream, suppress(OSError):
            lock.unlink()
        with suppress(OSError):  # the next one is already here
            folder.rmdir()
