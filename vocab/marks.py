"""The mark by which an exported file knows the state of the scheme that it came from.

It is no statement, so the file's RDF is the scheme's and nothing more. It names content and not a number, so it is
still right in a store that was restored or copied.
"""

import json
import re

from ..base.errors import InputError

MARK_LENGTH = 12  # of a SHA-256

_IN_DOCUMENT = re.compile(rf"metsgraph-revision\s+([a-z0-9_-]+)\s+([0-9a-f]{{{MARK_LENGTH}}})\b")
_IN_CELL = re.compile(rf"sha-([0-9a-f]{{{MARK_LENGTH}}})")
_ADVICE = "Keep this line, so that importing the file keeps what others have changed since."


def mark_document(document: bytes, syntax: str, scheme: str, mark: str) -> bytes:
    text = f"metsgraph-revision {scheme} {mark}"
    if syntax == "jsonld":  # JSON has no comments, but a node's @index is kept out of its RDF
        return document.replace(b'{"@id":', b'{"@index":%s,"@id":' % json.dumps(text).encode(), 1)
    if syntax == "rdfxml":
        declaration, _, rest = document.partition(b"\n")
        comment = f"<!-- {text.replace('--', '-_')}. {_ADVICE} -->"  # XML allows no two hyphens in a comment
        return b"\n".join((declaration, comment.encode(), rest))
    return f"# {text}. {_ADVICE}\n".encode() + document


def find_marks(text: str) -> dict[str, str]:
    """By scheme: exports may have been joined into one file."""
    marks: dict[str, set[str]] = {}
    for scheme, mark in _IN_DOCUMENT.findall(text):
        marks.setdefault(scheme.replace("_", "-"), set()).add(mark)
    return {scheme: only_mark(scheme, found) for scheme, found in marks.items()}


def only_mark(scheme: str, marks: set[str]) -> str:
    if len(marks) > 1:
        cure = "Import them one at a time. In a sheet, leave exportedFrom empty in the rows that you add."
        raise InputError(f"The file mixes exports of different revisions of {scheme}. {cure}")
    return next(iter(marks), "")


def as_cell(mark: str) -> str:
    """A spreadsheet would take some marks for numbers."""
    return f"sha-{mark}"


def from_cell(text: str) -> str:
    found = _IN_CELL.fullmatch(text.lower())
    return found[1] if found else ""
