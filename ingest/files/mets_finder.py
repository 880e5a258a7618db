"""Finding the document in what a library is handed: a file, a package's folder, or something that is neither."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from ...base.disk import is_clutter, read_bytes
from ...base.findings import some
from ...base.limits import MAX_METS_BYTES
from ...formats.containers.bag_reader import DECLARATION, PAYLOAD, has_clutter, is_bag
from ...formats.containers.reader import Container, Folder
from ...model import InputError
from ...model.profiles import METS_SUFFIX
from .listing import DESCRIPTION_NAME

_CONTENT = re.compile(rb"\0\0\0\x0cjP  |%PDF-|II[*+]\0|MM\0[*+]|\xff\xd8\xff|\x89PNG")
_POINTER = re.compile(rb"""[<:](?:mptr|FLocat)\s[^>]*?(?:href|LOCREF)\s*=\s*["'](?:file:/*)?(?:\./)?([^"']*)""")
_DEEPEST = 20  # folders around a package
_NOT_BUILT = "Name the package's folder; scans become a package with `metsgraph build`."


def read_document(path: Path) -> tuple[Path, bytes]:
    """The file itself, or the one METS file at the top of a folder."""
    document = path / _mets_in(path) if path.is_dir() else path
    data = read_bytes(document, MAX_METS_BYTES)
    if _CONTENT.match(data):
        raise InputError(f"{document} is an image or a PDF. Name the package's folder, or its METS file.")
    return document, data


def _mets_in(folder: Path) -> str:
    if found := mets_names(Folder(folder)):
        return _choose(Folder(folder), found, str(folder))
    start = f"A package has one METS file at its top, and {folder} has none."
    folders = sorted(path for path in folder.iterdir() if path.is_dir() and not is_clutter(path.name))
    if inner := [str(path) for path in folders if mets_names(Folder(path)) or is_bag(Folder(path))]:
        raise InputError(f"{start} Name the packages in it, as {folder / '*'} does: {some(inner, 3)}.")
    raise InputError(f"{start} {_NOT_BUILT}")


def find_packed_mets(container: Container, called: str) -> tuple[list[Container], str]:
    """In an archive or a bag: the folders from its top down to the package's, and the name of the METS there."""
    passed: list[Container] = []
    for level in levels(container):
        passed.append(level)
        if found := mets_names(level):
            return passed, _choose(level, found, called)
    inner = [
        name for name in _folders(passed[-1]) if mets_names(passed[-1].below(name)) or is_bag(passed[-1].below(name))
    ]
    if len(inner) > 1:
        raise InputError(f"{called} holds several packages: {some(inner, 3)}. Name their folders, once it is unpacked.")
    raise InputError(f"A package has one METS file at its top, and {called} has none. {_NOT_BUILT}")


def comes_as_bag(container: Container) -> bool:
    """A package may hold parts of a bag among its own files. So beside a METS, only both tag files make a bag.

    Even they do not in a folder that was built in place, or whose METS lists them as content.
    """
    if not is_bag(container):
        return False
    names = container.top_names()
    has_both = DECLARATION in names and any(name.startswith("manifest-") for name in names)
    documents = mets_names(container)
    if documents and (DESCRIPTION_NAME in names or any(DECLARATION in _pointed_at(container, n) for n in documents)):
        return False
    return has_both or not documents


def levels(container: Container) -> Iterator[Container]:
    """Where a package may begin: at the top, and then in a bag's payload or in the only folder."""
    for _ in range(_DEEPEST):
        yield container
        folders = [PAYLOAD] if is_bag(container) else _folders(container)
        # An E-ARK package that has lost its METS must not pass for its one representation.
        if len(folders) != 1 or folders[0].lower() == "representations":
            return
        container = container.below(folders[0])


def _folders(container: Container) -> list[str]:
    return sorted({name.partition("/")[0] for name in container.names() if "/" in name and not has_clutter(name)})


def mets_names(container: Container) -> list[str]:
    """Those at its top."""
    names = [name for name in container.top_names() if not is_clutter(name)]
    if named := [name for name in names if name.lower().endswith(METS_SUFFIX)]:
        return named
    return [name for name in names if name.lower().endswith(".xml") and _begins_as_mets(container, name)]


def _begins_as_mets(container: Container, name: str) -> bool:
    with suppress(OSError), container.open(name) as stream:
        if re.search(rb"<(\w+:)?mets[\s>]", stream.read(4096).replace(b"\0", b"")):
            return True
    return name.lower() == "mets.xml"  # however damaged, so that the damage is told


def _choose(container: Container, names: list[str], called: str) -> str:
    """Of several, the one that points at or lists all the others."""
    if len(names) == 1:
        return names[0]
    leading = [name for name in names if _pointed_at(container, name) | {name} >= set(names)]
    if len(leading) != 1:
        start = f"A package has one METS file at its top, and {called} has"
        raise InputError(f"{start} several: {some(names, 5)}. Name one.")
    return leading[0]


def _pointed_at(container: Container, name: str) -> set[str]:
    return {unquote(href) for href in _POINTER.findall(container.read(name, MAX_METS_BYTES))}
