"""How the ledger keeps a scheme.

A revision's document is the whole scheme, and its source the shipped scheme that it was edited from. For a large
scheme the source begins with a comment: an outline of the document, or the number of the revision that it patches.
"""

import json
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

from ..model import Graph
from ..vocab.large import LargeScheme, redescribe
from ..vocab.sorted_lines import Outline, SortedLines
from .ledger import Ledger, digest_of
from .records import Kind, Revision

LARGE_BYTES = 400_000  # of N-Triples: some 700 terms
PATCHED_SUBJECTS = 500  # a patch holds all edits since the last whole revision; past this the scheme is stored whole

# So that a server which has parsed a scheme keeps it across the patches.
_opened = WeakValueDictionary[tuple[str, int, str | None], SortedLines]()


@dataclass(frozen=True)
class PackedScheme:
    graph: Graph  # as it will be read back
    document: bytes
    source: bytes


def as_patch(before: Graph, after: Graph, differing: Collection[str]) -> Graph:
    """`after`, in the form that is quickest to check and smallest to store."""
    if isinstance(before, LargeScheme) and len(differing) <= PATCHED_SUBJECTS:
        return redescribe(before, differing, after)
    return after


def pack_scheme(graph: Graph, shipped: Graph, history: list[Revision]) -> PackedScheme:
    source = shipped.ntriples()
    if isinstance(graph, LargeScheme) and len(graph.replaced) <= PATCHED_SUBJECTS:
        base = next(revision for revision in reversed(history) if revision.digest == graph.base.digest)
        return PackedScheme(graph, graph.patch_document(), _comment({"patches": base.number}) + source)
    document = graph.ntriples()
    if len(document) < LARGE_BYTES:
        return PackedScheme(Graph.stored(document), document, source)
    outline = Outline.of(graph)
    lines = SortedLines(digest_of(document), outline, lambda: document)
    return PackedScheme(LargeScheme(lines), document, _comment({"outline": outline.as_json()}) + source)


def read_scheme(ledger: Ledger, revision: Revision) -> Graph:
    """As it was stored, whatever has been shipped since."""
    notes, _ = _read_source(ledger, revision)
    if "outline" in notes:
        return LargeScheme(_open_lines(ledger, revision, Outline.from_json(notes["outline"])))
    if "patches" in notes:
        base = ledger.history(revision.id, Kind.VOCABULARY)[int(notes["patches"]) - 1]
        return LargeScheme.from_patch(_open_base(ledger, base), ledger.document(revision))
    return Graph.stored(ledger.document(revision))


def read_shipped(ledger: Ledger, revision: Revision) -> Graph:
    """The scheme as it was shipped when the revision was made."""
    return Graph.stored(_read_source(ledger, revision)[1])


def _comment(notes: dict[str, Any]) -> bytes:
    return f"# {json.dumps(notes)}\n".encode()


def _read_source(ledger: Ledger, revision: Revision) -> tuple[dict[str, Any], bytes]:
    source = ledger.source(revision) or b""
    if not source.startswith(b"#"):
        return {}, source
    comment, _, shipped = source.partition(b"\n")
    return json.loads(comment[1:]), shipped


def _open_base(ledger: Ledger, revision: Revision) -> SortedLines:
    notes, _ = _read_source(ledger, revision)
    return _open_lines(ledger, revision, Outline.from_json(notes["outline"]))


def _open_lines(ledger: Ledger, revision: Revision, outline: Outline) -> SortedLines:
    lines = SortedLines(revision.digest or "", outline, lambda: ledger.document(revision))
    return _opened.setdefault((ledger.database.name, revision.sequence, revision.digest), lines)
