"""What an index must load to catch up with the ledger."""

import hashlib
import re
from collections.abc import Callable, Iterator

from ...model.namespaces import MG, PREMIS, STORED_BASE
from ...model.package import package_iri
from ...vocab import Vocabulary, shipped
from ..ledger import Ledger
from ..records import Kind
from ..trail import events_at

Progress = Callable[[int, int], None]  # packages read, and packages in all

_BATCH = 10_000
_MANY_PACKAGES = 500
_OURS = f"<{STORED_BASE}".encode()
# An object, and never a text. The pattern starts with fixed bytes, which makes the search many times faster.
_OBJECT = re.compile(rb'> %s(?=[^" \n]*+ \.\n)' % re.escape(_OURS))
_OUR_LEVEL, _PREMIS_LEVEL = f"> <{MG.compositionLevel}> ".encode(), f"> <{PREMIS.compositionLevel}> ".encode()
_LEVEL_LINE = re.compile(rb"^(<[^> ]*)%s(.*\n)" % re.escape(_OUR_LEVEL), re.MULTILINE)


def _add_premis_levels(lines: bytes) -> bytes:
    """Queries ask for a bitstream's composition level by PREMIS's property, which version 0.1.0 stored."""
    if _OUR_LEVEL not in lines:
        return lines
    return lines + b"".join(subject + _PREMIS_LEVEL + rest for subject, rest in _LEVEL_LINE.findall(lines))


class Feed:
    def __init__(self, ledger: Ledger, base: str, vocabulary: Callable[[], Vocabulary]) -> None:
        self.ledger = ledger
        self.base = base
        self._vocabulary = vocabulary

    def state(self, sequence: int) -> str:
        """`IDENTITY-SEQUENCE`, for an index that has come this far.

        The change itself is part of the identity: a ledger that was put back from a copy gives its number to another.
        """
        identity, change = self.ledger.setting("identity"), self.ledger.change_at(sequence)
        facts = (identity, self.base, shipped().digest, change)
        return f"{hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]}-{sequence}"

    def newest(self) -> int:
        return self.ledger.sequence()

    def position(self, state: str) -> int | None:
        """How far an index has come, by the state that its text begins with; nothing if it must start again."""
        found = re.match(r"[0-9a-f]+-([0-9]{1,18})", state)
        return int(found[1]) if found and found[0] == self.state(int(found[1])) else None

    def is_far_behind(self, done: int) -> bool:
        """Whether loading everything is quicker: replacing a graph takes twice as long as loading it."""
        if self.newest() - done < _MANY_PACKAGES:
            return False
        read = self.ledger.database.read
        since = "SELECT id FROM revisions WHERE sequence > ? AND kind IN ('package', 'event')"
        first = "kind = 'package' AND number = 1 AND sequence + 0 <= ?"
        ((replaced,),) = read(f"SELECT count(*) FROM revisions WHERE {first} AND id IN ({since})", done, done)
        ((held,),) = read("SELECT count(*) FROM holdings")
        return replaced >= _MANY_PACKAGES and 2 * replaced >= held

    def graphs(self, done: int | None, progress: Progress | None = None) -> Iterator[tuple[str, bytes]]:
        """Each named graph that changed after a sequence number, whole and as it is now; with none, every graph."""
        packages: dict[str, None] = {}
        schemes: set[str] = set()
        position = done or 0
        while revisions := self.ledger.changes(position, _BATCH):
            packages.update((r.id, None) for r in revisions if r.kind in (Kind.PACKAGE, Kind.EVENT))
            schemes.update(r.id for r in revisions if r.kind == Kind.VOCABULARY)
            position = revisions[-1].sequence
        vocabulary = self._vocabulary()
        for scheme in vocabulary.schemes if done is None else schemes:
            yield self._rebase(vocabulary.scheme_iri(scheme), vocabulary.schemes[scheme].ntriples())
        for number, package_id in enumerate(packages):
            if progress:
                progress(number, len(packages))
            revision = self.ledger.history(package_id)[-1]
            lines = b"" if revision.withdrawn else self.ledger.document(revision) + events_at(self.ledger, revision)
            yield self._rebase(package_iri(package_id), _add_premis_levels(lines))
        if progress and packages:
            progress(len(packages), len(packages))

    def _rebase(self, iri: str, lines: bytes) -> tuple[str, bytes]:
        public = f"<{self.base}".encode()
        with_subjects = (b"\n" + lines).replace(b"\n" + _OURS, b"\n" + public)[1:]
        return iri.replace(STORED_BASE, self.base, 1), _OBJECT.sub(b"> " + public, with_subjects)
