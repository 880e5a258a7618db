"""What an index must load to catch up with the ledger."""

import hashlib
from collections.abc import Callable, Iterator

from ..model import Graph
from ..model.namespaces import STORED_BASE
from ..model.package import package_iri
from ..vocab import Vocabulary, shipped
from .ledger import Ledger
from .records import Kind

_BATCH = 10_000


class Feed:
    def __init__(self, ledger: Ledger, base: str, vocabulary: Callable[[], Vocabulary]) -> None:
        self._ledger, self._base, self._vocabulary = ledger, base, vocabulary

    def identity(self) -> str:
        """An index that was built for another one must start again."""
        settings = "\n".join((self._ledger.setting("identity") or "", self._base, shipped().digest))
        return hashlib.sha256(settings.encode()).hexdigest()[:16]

    def newest(self) -> int:
        return self._ledger.sequence()

    def graphs(self, done: int | None) -> Iterator[tuple[str, Graph]]:
        """Each named graph that changed after a sequence number, whole and as it is now; with none, every graph."""
        packages, schemes = dict[str, None](), set[str]()
        position = done or 0
        while revisions := self._ledger.changes(position, _BATCH):
            packages.update(
                (revision.id, None) for revision in revisions if revision.kind in (Kind.PACKAGE, Kind.EVENT)
            )
            schemes.update(revision.id for revision in revisions if revision.kind == Kind.VOCABULARY)
            position = revisions[-1].sequence
        vocabulary = self._vocabulary()
        for scheme in vocabulary.schemes if done is None else schemes:
            yield self._public(vocabulary.scheme_iri(scheme), vocabulary.schemes[scheme])
        for package_id in packages:
            revision = self._ledger.history(package_id)[-1]
            graph = (
                Graph()
                if revision.withdrawn
                else Graph.parse(self._ledger.document(revision) + self._ledger.events(revision))
            )
            yield self._public(package_iri(package_id), graph)

    def _public(self, iri: str, graph: Graph) -> tuple[str, Graph]:
        return iri.replace(STORED_BASE, self._base, 1), graph.rebased(STORED_BASE, self._base)
