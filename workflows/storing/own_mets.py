"""Telling the METS files that metsgraph wrote from those of others, which are never overwritten."""

import re
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

from ...base.disk import read_bytes
from ...base.limits import MAX_METS_BYTES
from ...base.text import nfc
from ...mappings.engine.xml_text import attributes, declarations
from ...mappings.namespaces import ARCHIVAL, NAMESPACES
from ...model import InputError
from ...model.profiles import METS_SUFFIX
from ...store import Cause, Store
from ...store.ledger import digest_of

_OPENINGS = tuple(
    f'<?xml version="1.0" encoding="UTF-8"?>\n<mets:mets{attributes(declarations(names))}'.encode()
    for names in (NAMESPACES, ARCHIVAL)
)
_CREATED = re.compile(rb' CREATEDATE="[^"]*"')
_STATUS = re.compile(rb"metsHdr\b[^>]*\bRECORDSTATUS\s*=\s*[\"'](\w+)")


class Author(Enum):
    THIS_STORE = auto()  # so nothing is lost with the file
    METSGRAPH = auto()  # by its layout, but with another store, or edited since
    OTHER = auto()


def read_mets_file(path: Path) -> bytes | None:
    with suppress(InputError):
        return read_bytes(path, MAX_METS_BYTES) if path.is_file() else None
    return None


def stated_status(mets: bytes | None) -> str | None:
    """`replacement` or `supplement`, without parsing the document."""
    found = _STATUS.search((mets or b"")[:100_000].replace(b"\0", b""))
    status = found and found[1].decode().lower()
    return status if status in ("replacement", "supplement") else None


def author_of(store: Store, package_id: str, mets: bytes, successor: bytes | None = None) -> Author:
    if successor and _CREATED.sub(b"", mets, 1) == _CREATED.sub(b"", successor, 1):
        return Author.THIS_STORE
    if digest_of(mets) in (output.mets for output in store.outputs.of(package_id)):
        return Author.THIS_STORE
    built = (revision for revision in reversed(store.ledger.history(package_id)) if revision.cause is Cause.BUILT)
    if any(store.ledger.source(revision) == mets for revision in built):
        return Author.THIS_STORE
    return Author.METSGRAPH if mets.startswith(_OPENINGS) else Author.OTHER


def earlier_mets_files(store: Store, folder: Path) -> dict[str, bool]:
    """The METS files with metsgraph's layout, each with whether its package was built from this very folder."""
    names: dict[str, bool] = {}
    for path in filter(Path.is_file, folder.glob(f"*{METS_SUFFIX}")):
        with suppress(OSError), path.open("rb") as stream:
            if stream.read(max(map(len, _OPENINGS))).startswith(_OPENINGS):
                history = store.ledger.history(nfc(path.name.removesuffix(METS_SUFFIX)))
                names[path.name] = any(revision.origin == str(folder.resolve()) for revision in history)
    return names
