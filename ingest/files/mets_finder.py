"""Finding the document in what a library is handed: a file, a package's folder, or something that is neither."""

import re
from pathlib import Path

from ...base.disk import is_clutter, read_bytes
from ...base.findings import some
from ...base.limits import MAX_METS_BYTES
from ...model import InputError
from ...model.profiles import METS_SUFFIX

_ARCHIVE = re.compile(rb"(?s)PK\x03\x04|\x1f\x8b|BZh[1-9]|\xfd7zXZ|7z\xbc\xaf|Rar!|.{257}ustar[\0 ][0 ]")
_CONTENT = re.compile(rb"\0\0\0\x0cjP  |%PDF-|II[*+]\0|MM\0[*+]|\xff\xd8\xff|\x89PNG")


def read_document(path: Path) -> tuple[Path, bytes]:
    """The file itself, or the one METS file at the top of a folder."""
    document = _mets_in(path) if path.is_dir() else path
    data = read_bytes(document, MAX_METS_BYTES)
    if _ARCHIVE.match(data):
        raise InputError(f"{document} is an archive. Unpack it, and name the package's folder.")
    if _CONTENT.match(data):
        raise InputError(f"{document} is an image or a PDF. Name the package's folder, or its METS file.")
    return document, data


def _mets_in(folder: Path) -> Path:
    found = _mets_files(folder)
    if len(found) == 1:
        return found[0]
    start = f"A package has one METS file at its top, and {folder} has"
    if found:
        raise InputError(f"{start} several: {some((path.name for path in found), 5)}. Name one.")
    if inner := [str(path) for path in _entries(folder) if path.is_dir() and _mets_files(path)]:
        raise InputError(f"{start} none. Name the packages in it, as {folder / '*'} does: {some(inner, 3)}.")
    raise InputError(f"{start} none. Name the package's folder; scans become a package with `metsgraph build`.")


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not is_clutter(path.name))
    except OSError as error:
        raise InputError(f"Cannot read the folder {folder}: {error.strerror}.") from error


def _mets_files(folder: Path) -> list[Path]:
    files = [path for path in _entries(folder) if path.is_file()]
    named = [path for path in files if path.name.lower().endswith(METS_SUFFIX)]
    return named or [path for path in files if path.suffix.lower() == ".xml" and _begins_as_mets(path)]


def _begins_as_mets(path: Path) -> bool:
    with path.open("rb") as stream:
        return bool(re.search(rb"<(\w+:)?mets[\s>]", stream.read(4096).replace(b"\0", b"")))
