"""Files on disk: reading within a limit, writing so that a final name never holds half a file, and knowing clutter."""

import errno
import hashlib
import os
import re
import secrets
import sys
import unicodedata
from collections.abc import Generator, Iterable
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from .errors import InputError, TooLargeError
from .limits import MIB

TEMPORARY_PREFIX = ".metsgraph-"

_CLUTTER = frozenset((".ds_store", "thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "@eadir", ".directory"))
_FOLDER_ICONS = ("Icon\r", "Icon\uf00d")  # from macOS, and as it writes that name to a Windows share
_CANNOT_FLUSH = (errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS, errno.ENOTTY)
_SHARES = ("nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "webdav", "fuse.sshfs")


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size  # 0 for a pipe
            data = b"" if size > limit else stream.read(size or limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if max(size, len(data)) > limit:
        raise TooLargeError(f"{path} is larger than the limit of {limit // MIB} MiB. Is it the right file?")
    return data


def checksums(stream: IO[bytes], algorithms: Iterable[str]) -> dict[str, str]:
    """All in one pass, in chunks that stay in the processor's cache."""
    digests = {name: hashlib.new(name, usedforsecurity=False) for name in algorithms}
    while chunk := stream.read(MIB // 8):
        for digest in digests.values():
            digest.update(chunk)
    return {name: digest.hexdigest() for name, digest in digests.items()}


def temporary_beside(path: Path) -> Path:
    return path.with_name(f"{TEMPORARY_PREFIX}{secrets.token_hex(6)}")


def write_durably(path: Path, data: bytes) -> None:
    with path.open("wb") as stream:
        stream.write(data)
        stream.flush()
        _flush(stream.fileno())


def sync(path: Path) -> None:
    """Put a file, or a folder's list of names, on the disk itself."""
    if sys.platform == "win32" and path.is_dir():
        return
    # Windows flushes only what is open for writing, and in text mode that would cut a final 0x1A off the file.
    descriptor = os.open(path, (os.O_RDWR if sys.platform == "win32" else os.O_RDONLY) | getattr(os, "O_BINARY", 0))
    try:
        _flush(descriptor)
    finally:
        os.close(descriptor)


def _flush(descriptor: int) -> None:
    if sys.platform != "win32":
        import fcntl

        if full_sync := getattr(fcntl, "F_FULLFSYNC", None):  # on macOS, fsync leaves the data in the drive's cache
            with _unless_unsupported():
                fcntl.fcntl(descriptor, full_sync)
                return
    with _unless_unsupported():
        os.fsync(descriptor)


@contextmanager
def _unless_unsupported() -> Generator[None]:
    """Some shares cannot flush, above all a folder."""
    try:
        yield
    except OSError as error:
        if error.errno not in _CANNOT_FLUSH:
            raise


def is_refusal_to_write(error: OSError) -> bool:
    """As against a full or failing disk."""
    return error.errno in (errno.EACCES, errno.EPERM, errno.EROFS)


def is_on_share(folder: Path) -> bool:
    """Whether other machines may have it open too."""
    whole = folder.resolve()  # on Windows this gives a mapped drive's share
    if sys.platform == "win32":
        return whole.drive.startswith("\\\\") and not whole.drive.endswith(":")
    import psutil

    try:
        kinds = {Path(mount.mountpoint): mount.fstype for mount in psutil.disk_partitions(all=True)}
    except OSError:
        return False
    return next((kinds[above] for above in (whole, *whole.parents) if above in kinds), None) in _SHARES


@contextmanager
def replacing(path: Path) -> Generator[Path]:
    """A name to write under. The file gets its real one only once it is whole."""
    temporary = temporary_beside(path)
    try:
        yield temporary
        sync(temporary)
        temporary.replace(path)
        sync(path.parent)
    finally:
        temporary.unlink(missing_ok=True)


def write_atomically(path: Path, data: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def typed_path(text: str, base: Path) -> Path:
    """A path as someone typed it, perhaps on Windows. One from another machine is looked for by its end."""
    plain = text.strip('"').replace("\\", "/")
    candidates = [base / text, base / plain]
    if re.match(r"[A-Za-z]:/|//", plain):
        parts = [part for part in plain.split("/") if part]
        candidates += (base.joinpath(*parts[start:]) for start in range(1, len(parts)))
    candidates.append(Path(plain).absolute())
    return next(filter(None, map(_find_on_disk, candidates)), base / plain)


def _find_on_disk(path: Path) -> Path | None:
    """Whatever the case of its letters, and however its accents and spaces are stored."""

    def key(name: str) -> str:
        return unicodedata.normalize("NFKC", name).casefold().strip()

    try:
        if path.exists():
            return path
        parent = _find_on_disk(path.parent) if path.parent != path else None
        matches = [entry for entry in parent.iterdir() if key(entry.name) == key(path.name)] if parent else []
    except (OSError, ValueError, RecursionError):
        return None
    return matches[0] if len(matches) == 1 else None


def is_clutter(name: str) -> bool:
    """Whether a file manager left this behind."""
    return name.casefold() in _CLUTTER or name in _FOLDER_ICONS or name.startswith("._")
