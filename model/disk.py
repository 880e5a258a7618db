"""Files on disk: writing so that a final name never holds half a file, and knowing clutter."""

import os
import secrets
from pathlib import Path

TEMPORARY_PREFIX = ".metsgraph-"

_CLUTTER = frozenset((".ds_store", "thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "@eadir", ".directory"))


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
