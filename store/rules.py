"""The vocabularies and local shapes of a store: what is shipped, with the store's own edits on top."""

from dataclasses import dataclass

from ..model import Finding, Graph
from ..shapes.local import LocalShapes
from ..vocab import Vocabulary, shipped
from ..vocab.merging import upgraded
from .ledger import Ledger
from .records import Kind


@dataclass(frozen=True)
class Rules:
    state: int
    vocabulary: Vocabulary
    clashes: list[Finding]  # between the store's edits and what this release ships
    shapes: list[LocalShapes]


def load_rules(ledger: Ledger, state: int) -> Rules:
    if not state:
        return Rules(state, shipped(), [], [])
    schemes, clashes = dict(shipped().schemes), list[Finding]()
    for revision in ledger.newest_of(Kind.VOCABULARY):
        ours, then = Graph.stored(ledger.document(revision)), Graph.stored(ledger.source(revision) or b"")
        schemes[revision.id], found = upgraded(revision.id, then, ours, schemes.get(revision.id, Graph()))
        clashes += found
    local = [
        LocalShapes(
            revision.id.partition("/")[0], revision.id.partition("/")[2], Graph.stored(ledger.document(revision))
        )
        for revision in ledger.newest_of(Kind.SHAPES)
        if not revision.withdrawn
    ]
    return Rules(state, Vocabulary(dict(sorted(schemes.items()))), clashes, local)
