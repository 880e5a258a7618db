"""The vocabularies and local shapes of a store: what is shipped, with the store's own edits on top."""

from dataclasses import dataclass

from ..model import Finding, Graph
from ..shapes.local import LocalShapes
from ..vocab import Vocabulary, shipped
from ..vocab.merging import upgrade
from .ledger import Ledger
from .records import Kind, Revision
from .schemes import read_scheme, read_shipped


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
        schemes[revision.id], found = load_scheme(ledger, revision)
        clashes += found
    local = [_load_shapes(ledger, revision) for revision in ledger.newest_of(Kind.SHAPES) if not revision.withdrawn]
    return Rules(state, Vocabulary(dict(sorted(schemes.items()))), clashes, local)


def load_scheme(ledger: Ledger, revision: Revision) -> tuple[Graph, list[Finding]]:
    """A revision with what has been shipped since it was made, and the clashes between the two."""
    now = shipped().schemes.get(revision.id, Graph())
    return upgrade(revision.id, read_shipped(ledger, revision), read_scheme(ledger, revision), now)


def _load_shapes(ledger: Ledger, revision: Revision) -> LocalShapes:
    profile, _, name = revision.id.partition("/")
    return LocalShapes(profile, name, Graph.stored(ledger.document(revision)))
