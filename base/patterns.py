"""Naming several files at once."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from .text import nfc


def tidy_pattern(pattern: str) -> str:
    return nfc(pattern).replace("\\", "/").removeprefix("./")


def covers(pattern: str, name: str) -> bool:
    """The pattern is this name, a folder above it, or matches it with `*`. Both are taken as they are."""
    return f"{name}/".startswith(f"{pattern}/") or fnmatchcase(name, pattern)


def match_names(pattern: str, names: Iterable[str]) -> list[str]:
    """A pattern is a file's name, a folder, or has `*`, which also reaches into subfolders."""
    path = tidy_pattern(pattern).rstrip("/")
    composed = {name: nfc(name) for name in names}
    exact = [name for name, text in composed.items() if f"{text}/".startswith(f"{path}/")]
    return exact or [name for name, text in composed.items() if fnmatchcase(text.lower(), path.lower())]
