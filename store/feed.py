"""What an index must load to catch up with the ledger."""

import hashlib
import re
from collections.abc import Callable, Iterator

from ..model.namespaces import STORED_BASE
from ..model.package import package_iri
from ..vocab import Vocabulary, shipped
from .ledger import Ledger
from .records import Kind

_BATCH = 10_000
_OURS = re.escape(f"<{STORED_BASE}").encode()
_NODES = re.compile(rb"(?m)^%s|(?<=> )%s(?=[^\"\n]*$)" % (_OURS, _OURS))  # subjects and objects, and never in a text


class Feed:
    def __init__(self, ledger: Ledger, base: str, vocabulary: Callable[[], Vocabulary]) -> None:
        self.ledger, self.base, self._vocabulary = ledger, base, vocabulary

    def identity(self) -> str:
        """An index that was built for another one must start again."""
        settings = "\n".join((self.ledger.setting("identity") or "", self.base, shipped().digest))
        return hashlib.sha256(settings.encode()).hexdigest()[:16]

    def newest(self) -> int:
        return self.ledger.sequence()

    def position(self, state: str, newest: int) -> int | None:
        """How far an index has come, by its `IDENTITY-SEQUENCE`; nothing if it must start again."""
        identity, _, rest = state.partition("-")
        done = rest.partition("-")[0]
        # An index that is ahead of the ledger belongs to a ledger that was since put back from a copy.
        return int(done) if identity == self.identity() and done.isdecimal() and int(done) <= newest else None

    def graphs(self, done: int | None) -> Iterator[tuple[str, bytes]]:
        """Each named graph that changed after a sequence number, whole and as it is now; with none, every graph."""
        packages, schemes = dict[str, None](), set[str]()
        position = done or 0
        while revisions := self.ledger.changes(position, _BATCH):
            packages.update((r.id, None) for r in revisions if r.kind in (Kind.PACKAGE, Kind.EVENT))
            schemes.update(r.id for r in revisions if r.kind == Kind.VOCABULARY)
            position = revisions[-1].sequence
        vocabulary = self._vocabulary()
        for scheme in vocabulary.schemes if done is None else schemes:
            yield self._public(vocabulary.scheme_iri(scheme), vocabulary.schemes[scheme].ntriples())
        for package_id in packages:
            revision = self.ledger.history(package_id)[-1]
            lines = b"" if revision.withdrawn else self.ledger.document(revision) + self.ledger.events(revision)
            yield self._public(package_iri(package_id), lines)

    def _public(self, iri: str, lines: bytes) -> tuple[str, bytes]:
        return iri.replace(STORED_BASE, self.base, 1), _NODES.sub(f"<{self.base}".encode(), lines)
