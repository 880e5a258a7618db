"""Finding the copies of a package that an audit is to read: those that the store knows, or one under `--root`."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...base.disk import is_clutter
from ...formats.containers.archives import is_archive
from ...ingest import holds_files
from ...model import InputError, Package
from ...store import Copy


class Found(NamedTuple):
    copy: Copy
    is_known: bool = True
    moved_from: str | None = None


def _parts(location: str) -> list[str]:
    """Of a path from any system."""
    return [part for part in re.split(r"[\\/]", location) if part and not re.fullmatch(r"[A-Za-z]:|\?|\.\.?", part)]


def is_reachable(location: str) -> bool:
    """An empty folder is what a share that is not mounted looks like. A file is an archive."""
    try:
        if Path(location).is_file():
            return Path(location).is_absolute()
        with os.scandir(location) as entries:
            return Path(location).is_absolute() and any(not is_clutter(entry.name) for entry in entries)
    except (OSError, ValueError):
        return False


def short_name(location: str, others: Sequence[str]) -> str:
    """The end of the path, as much as tells it from the others. Events are public, and a machine's layout is not."""
    parts, rivals = _parts(location), [_parts(other) for other in others if other != location]
    length = next((n for n in range(2, len(parts)) if all(rival[-n:] != parts[-n:] for rival in rivals)), len(parts))
    return "/".join(parts[-length:])


def _ends_under(root: Path, location: str) -> list[Path]:
    parts = _parts(location)
    return [root.joinpath(*parts[start:]) for start in range(len(parts))]


def _first_holding(package: Package, folders: Sequence[Path]) -> str | None:
    return next((str(f.resolve()) for f in folders if holds_files(f, package, among=None)), None)


def copy_under(root: Path, package: Package, copies: Sequence[Copy]) -> Found | None:
    """The folder with the end of a known path, or with the package's id, or else the root itself.

    It is the main copy in a new place if the old one is gone, and otherwise one more copy.
    """
    if not (root.is_dir() or is_archive(root)):
        raise InputError(f"{root} is not a folder or an archive.")
    ends = [folder for copy in copies for folder in _ends_under(root, copy.location)]
    has_supplements = any(copy.supplements for copy in copies)  # whose folders have the id for a name too
    candidates = [*ends, root / package.id] if has_supplements else [root / package.id, *ends]
    if not (location := _first_holding(package, [*candidates, root])):
        return None
    known = next((copy for copy in copies if location in copy.folders), None)
    main = known or next(iter(copies), None)
    has_moved = bool(main and not known and not (is_reachable(main.location) and _still_holds(main, package)))
    supplements: list[str] = []
    for folder in main.supplements if main else ():
        is_in_use = (known or has_moved) and is_reachable(folder)
        moved = _first_holding(package, _ends_under(root, folder))
        if (found := folder if is_in_use else moved or (known and folder)) and found != location:
            supplements.append(found)
    if known:
        return Found(known if location != known.location else replace(known, supplements=tuple(supplements)))
    if main and has_moved:
        return Found(replace(main, location=location, supplements=tuple(supplements)), False, main.location)
    return Found(Copy(location, tuple(supplements)), is_known=False)


def _still_holds(copy: Copy, package: Package) -> bool:
    return holds_files(Path(copy.location), package, among=None)
