"""The vocabularies and local shapes of a store: what is shipped, with the store's own edits on top."""

from dataclasses import dataclass

from ..model import Finding, Graph
from ..shapes.local import LocalShapes
from ..vocab import Vocabulary, shipped
from ..vocab.merging import upgraded
from .ledger import Ledger
from .records import Kind, Revision


@dataclass(frozen=True)
class Rules:
    state: int
    vocabulary: Vocabulary
    clashes: list[Finding]  # between the store's edits and what this release ships
    shapes: list[LocalShapes]


def load_rules(ledger: Ledger, state: int) -> Rules:
    if not state:
        return Rules(state, shipped(), [], [])
    schemes = dict(shipped().schemes)
    clashes: list[Finding] = []
    for revision in ledger.newest_of(Kind.VOCABULARY):
        ours = Graph.stored(ledger.document(revision))
        then = Graph.stored(ledger.source(revision) or b"")
        schemes[revision.id], found = upgraded(revision.id, then, ours, schemes.get(revision.id, Graph()))
        clashes += found
    local = [_shapes(ledger, revision) for revision in ledger.newest_of(Kind.SHAPES) if not revision.withdrawn]
    return Rules(state, Vocabulary(dict(sorted(schemes.items()))), clashes, local)


def _shapes(ledger: Ledger, revision: Revision) -> LocalShapes:
    profile, _, name = revision.id.partition("/")
    return LocalShapes(profile, name, Graph.stored(ledger.document(revision)))
