"""Listing a folder: which files are content, which are clutter, and which must not be read."""

import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from ...base.disk import TEMPORARY_PREFIX, is_clutter
from ...base.findings import info, violation
from ...base.text import NOT_XML, folded, nfc
from ...model import Finding, InputError, Place
from ...model.profiles import METS_SUFFIX

DESCRIPTION_NAME = "package.toml"


class Listing(NamedTuple):
    names: list[str]  # in natural order
    mets_names: list[str]
    findings: list[Finding]


def natural(name: str) -> tuple[list[int | str], str]:
    """The sort key that puts page2 before page10."""
    pieces = re.split(r"([0-9]+)", folded(name))
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)], name


def list_folder(folder: Path, skip: Collection[Path] = ()) -> Listing:
    root, listing = folder.resolve(), Listing([], [], [])
    seen: dict[str, str] = {}
    for entry in _walk(root, {str(path.resolve()) for path in skip}):
        name = Path(entry.path).relative_to(root).as_posix()
        if is_clutter(entry.name):
            place = Place(name if name.isprintable() else ascii(name)[1:-1])
            listing.findings.append(info("file-ignored", "System files are left out of the package.", place))
        elif name.endswith(METS_SUFFIX):
            listing.mets_names.append(name)
        elif problem := _problem(entry, name, root):
            listing.findings.append(problem)
        elif (twin := seen.setdefault(nfc(name), name)) != name:
            message = "Two names differ only in how an accented letter is stored. Remove or rename one of the files."
            listing.findings.append(violation("file-name-twice", message, Place(twin), Place(name)))
        elif name != DESCRIPTION_NAME:
            listing.names.append(name)
    listing.names.sort(key=natural)
    return listing


def folder_state(folder: Path, skip: Collection[Path] = ()) -> dict[str, tuple[int, ...]]:
    """What tells, without reading it, that a file is as it was. By its whole path."""
    entries = (e for e in _walk(folder.resolve(), {str(path.resolve()) for path in skip}) if not is_clutter(e.name))
    try:
        return {e.path: (s.st_size, s.st_mtime_ns, s.st_ctime_ns) for e in entries for s in [e.stat()]}
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from error


def _walk(folder: Path, skip: Collection[str]) -> Iterator[os.DirEntry[str]]:
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise InputError(f"Cannot read the folder {folder}: {error.strerror}.") from error
    for entry in entries:
        if entry.path in skip or entry.name.startswith(TEMPORARY_PREFIX):
            continue
        if entry.is_dir(follow_symlinks=False) and not is_clutter(entry.name):
            yield from _walk(Path(entry.path), skip)
        else:
            yield entry


def _problem(entry: os.DirEntry[str], name: str, root: Path) -> Finding | None:
    if NOT_XML.search(name) or re.search(r"[\t\n\r]", name):
        message = "The name holds a control character or is not UTF-8, so XML cannot hold it. Rename the file."
        return violation("file-name-characters", message, Place(ascii(name)[1:-1]))
    if entry.is_symlink() and not Path(os.path.realpath(entry.path)).is_relative_to(root):
        return violation("file-link", "This link leads out of the folder. Put the file itself here.", Place(name))
    if not Path(entry.path).is_file():
        message = "This is not an ordinary file, or is a link that leads to none. Remove it."
        return violation("file-link", message, Place(name))
    return None
