"""A lock between processes, and between threads, that also holds on a share that refuses the system's own."""

import errno
import hashlib
import os
import random
import secrets
import socket
import stat
import sys
import time
from collections.abc import Generator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

_POLL_SECONDS = 0.01
_WAIT_FOR_CLAIM = 600  # seconds


class HeldError(OSError):
    """Someone else has the lock."""


@contextmanager
def holding(lock: Path, *, wait: bool = True) -> Generator[None]:
    """Makes the file and its folder. The file is removed afterwards, and a holder that is killed holds up nobody."""
    while True:
        _make_folder(lock.parent)
        with ExitStack() as held:
            try:
                if not _try_to_take(lock, wait, held):
                    continue
            except FileNotFoundError:  # the last holder removed the file or its folder, between two of our steps
                continue
            yield
            return


def is_held(lock: Path) -> bool:
    """If not, what its last holder left is cleared away."""
    try:
        with holding(lock, wait=False):
            return False
    except HeldError:
        return True


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:
        with suppress(FileNotFoundError):
            if not stat.S_ISDIR(os.lstat(error.filename).st_mode):
                raise


def _try_to_take(lock: Path, wait: bool, held: ExitStack) -> bool:
    stream = held.enter_context(lock.open("ab"))
    if not _lock_natively(stream, wait):
        held.enter_context(_claiming(lock, wait))
    # Not by its number of links: NFS keeps a removed file under another name while it is open.
    if not os.path.samestat(os.fstat(stream.fileno()), lock.stat()):
        return False
    held.callback(_remove, lock, stream)
    return True


def _remove(lock: Path, stream: IO[bytes]) -> None:
    try:
        lock.unlink()
    except OSError:  # Windows removes no file that is open, so it cannot take this one from under the next holder
        stream.close()
        with suppress(OSError):
            lock.unlink()


def _lock_natively(stream: IO[bytes], wait: bool) -> bool:
    """Until the stream is closed. False if the file system has no locks."""
    if sys.platform == "win32":
        import msvcrt

        stream.seek(0)
        while True:
            try:
                msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
                return True
            except OSError as error:
                if error.errno != errno.EACCES:
                    return False
                if not wait:
                    raise HeldError from error
            time.sleep(_POLL_SECONDS)
    else:
        import fcntl

        try:
            fcntl.flock(stream, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise HeldError from error
        except OSError:
            return False
        return True


@contextmanager
def _claiming(lock: Path, wait: bool) -> Generator[None]:
    """Each rival puts a file beside the lock, named for its process. Whoever then sees no other has the lock."""
    own = lock.with_name(f"{lock.name}@{_this_machine()}-{os.getpid()}-{secrets.token_hex(4)}")
    patience = time.monotonic() + _WAIT_FOR_CLAIM
    try:
        while True:
            own.touch()
            rivals = [claim for claim in _find_live_claims(lock) if claim != own]
            if not rivals:
                break
            own.unlink()
            if not wait:
                raise HeldError
            if time.monotonic() > patience:  # its machine may be another, or its process's number be in use again
                raise HeldError(errno.EBUSY, f"someone else is at work there. If nobody is, remove {rivals[0]}")
            time.sleep(random.uniform(_POLL_SECONDS, 10 * _POLL_SECONDS))
        yield
    finally:
        with suppress(OSError):
            own.unlink()


def _find_live_claims(lock: Path) -> list[Path]:
    """Those of processes that have ended on this machine are removed."""
    live: list[Path] = []
    for claim in lock.parent.iterdir():
        if claim.name.startswith(f"{lock.name}@"):
            machine, process = _read_claim(claim)
            if machine == _this_machine() and not _is_running(process):
                claim.unlink(missing_ok=True)
            else:
                live.append(claim)
    return live


def _read_claim(claim: Path) -> tuple[str, str]:
    machine, _, rest = claim.name.rpartition("@")[2].partition("-")
    return machine, rest.partition("-")[0]


def _is_running(number: str) -> bool:
    import psutil

    try:
        return psutil.Process(int(number)).status() != psutil.STATUS_ZOMBIE
    except psutil.AccessDenied:
        return True
    except (ValueError, psutil.NoSuchProcess):
        return False


def _this_machine() -> str:
    return hashlib.sha256(os.fsencode(socket.gethostname())).hexdigest()[:8]
