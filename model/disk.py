"""Files on disk: reading within a limit, writing so that a final name never holds half a file, and knowing clutter."""

import hashlib
import os
import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from .errors import InputError, TooLargeError
from .limits import MIB

TEMPORARY_PREFIX = ".metsgraph-"

_CLUTTER = frozenset((".ds_store", "thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "@eadir", ".directory"))


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as stream:
            data = b"" if (size := os.fstat(stream.fileno()).st_size) > limit else stream.read(size or limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if max(size, len(data)) > limit:
        raise TooLargeError(f"{path} is larger than the limit of {limit // MIB} MiB. Is it the right file?")
    return data


def checksums(stream: BinaryIO, algorithms: Iterable[str]) -> dict[str, str]:
    """All in one pass, in chunks."""
    digests = {name: hashlib.new(name, usedforsecurity=False) for name in algorithms}
    while chunk := stream.read(MIB // 4):
        for digest in digests.values():
            digest.update(chunk)
    return {name: digest.hexdigest() for name, digest in digests.items()}


def temporary_beside(path: Path) -> Path:
    return path.with_name(f"{TEMPORARY_PREFIX}{secrets.token_hex(6)}")


def write_durably(path: Path, data: bytes) -> None:
    with path.open("wb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


def write_atomically(path: Path, data: bytes) -> None:
    temporary = temporary_beside(path)
    try:
        write_durably(temporary, data)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def is_clutter(name: str) -> bool:
    """Whether a file manager left this behind."""
    return name.casefold() in _CLUTTER or name.startswith("._")
