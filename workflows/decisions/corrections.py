"""The corrections that stand in a package: how it differs from what its folder or METS said.

A write that reads a source lists those that it has kept. Any that came later are the revisions themselves.
"""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

from ...model import Graph, Literal, Package, Term
from ...model.comparison import compare_files, file_states
from ...model.namespaces import DCT, MG
from ...store import Cause, Revision, Store
from ...store.records import Kind
from .added_rights import without_added_rights
from .alignment import align
from .derived import Slot
from .likeness import name_of

SET_BY_EACH_BUILD = (DCT.created, MG.recordStatus)


class Fact(NamedTuple):
    """One property of one node that differs between two graphs."""

    subject: str
    property: str
    removed: frozenset[Term]
    added: frozenset[Term]
    revision: int = 0  # that made it so
    agreed: str | None = None  # if the source has come to say the same: its folder, or no text for a document

    def slot(self) -> Slot:
        return self.subject, self.property

    def holds_in(self, graph: Graph) -> bool:
        values = set(graph.objects(*self.slot()))
        return self.added <= values and values.isdisjoint(self.removed)

    def renamed(self, names: Mapping[str, str]) -> "Fact":
        removed, added = (
            frozenset(names.get(each, each) if isinstance(each, str) else each for each in values)
            for values in (self.removed, self.added)
        )
        return self._replace(subject=names.get(self.subject, self.subject), removed=removed, added=added)


def differing_facts(before: Graph, after: Graph) -> Iterator[Fact]:
    for subject in sorted({*before.all_subjects(), *after.all_subjects()}):
        old, new = before.properties(subject), after.properties(subject)
        if old == new:
            continue
        for name in sorted({*old, *new}):
            was, now = frozenset(old.get(name, ())), frozenset(new.get(name, ()))
            if was != now:
                yield Fact(subject, name, was - now, now - was)


def is_same_package(before: Package, after: Package) -> bool:
    """With the same profile and files, so that a correction could lead from one to the other."""
    return before.profile is after.profile and not compare_files(file_states(before), file_states(after), None).any


def free_name(node: str, *graphs: Graph) -> str:
    return next(name for number in count(2) if all((name := f"{node}-{number}") not in graph for graph in graphs))


def find_unlinked(package: Package) -> set[str]:
    return set(package.graph.all_subjects()) - package.graph.reachable(package.iri)


def drop_orphans(package: Package, spared: Collection[str]) -> None:
    for node in find_unlinked(package).difference(spared):
        package.graph.remove(node)


def _take_back(package: Package, facts: Sequence[Fact]) -> Package:
    earlier = Package(package.id, Graph(package.graph)) if facts else package
    for fact in facts:
        earlier.graph.exchange(*fact.slot(), fact.added, fact.removed)
    return earlier


@dataclass(frozen=True)
class Corrections:
    said: Package  # as its source had it, with the stored package's names for its nodes
    stored: Package
    facts: tuple[Fact, ...] = ()  # how the two differ
    agreed: tuple[Fact, ...] = ()  # corrections that the source now says too. They count again if it goes back

    @classmethod
    def between(
        cls, said: Package, stored: Package, known: Iterable[Fact], revision: int, agreed: Iterable[Fact] = ()
    ) -> "Corrections":
        """A fact that is not among the `known` ones is put down to `revision`."""
        facts, past = list[Fact](), {fact.slot(): fact for fact in known}
        for fact in differing_facts(said.graph, stored.graph):
            if not (fact.subject == said.iri and fact.property in SET_BY_EACH_BUILD):
                earlier = past.get(fact.slot(), fact._replace(revision=revision))
                facts.append(fact._replace(revision=earlier.revision, agreed=earlier.agreed))
        return cls(said, stored, tuple(facts), tuple(fact for fact in agreed if fact.holds_in(stored.graph)))

    @classmethod
    def from_list(cls, stored: Package, rows: Collection[Fact]) -> "Corrections":
        """The source is worked out by taking the listed facts back. One that no longer holds is left out."""
        facts = [
            fact for fact in rows if fact.agreed is None and fact.added.issubset(stored.graph.objects(*fact.slot()))
        ]
        agreed = (fact for fact in rows if fact.agreed is not None and fact.holds_in(stored.graph))
        return cls(_take_back(stored, facts), stored, tuple(facts), tuple(agreed))

    @property
    def rows(self) -> tuple[Fact, ...]:
        """What the ledger lists."""
        return *self.facts, *self.agreed

    def with_agreed(self) -> "Corrections":
        """For a merge: as if the source had never come to agree."""
        if not self.agreed:
            return self
        said = _take_back(self.said, self.agreed)
        drop_orphans(said, find_unlinked(self.said))
        return self.between(said, self.stored, (*self.agreed, *self.facts), max(fact.revision for fact in self.rows))

    def extend(self, corrected: Package, revision: int) -> "Corrections":
        """With one more correction. An entry that it only moved stays the same entry, and a new one is new."""
        said, stored, rows = self.said, self.stored, self.rows
        changed = list(differing_facts(stored.graph, corrected.graph))
        if any(_may_have_moved(stored, corrected, fact.subject) for fact in changed):
            files = {file: file for file in stored.files() if file in corrected.graph}
            names = align((said, stored), corrected, files, is_edited=True)
            for node in (node for graph in (said.graph, stored.graph) for node in graph.all_subjects()):
                if node not in names and node in corrected.graph:
                    names[node] = free_name(node, said.graph, stored.graph, corrected.graph)
            if any(old != new for old, new in names.items()):
                said, stored = (rename_nodes(each, names) for each in (said, stored))
                rows, changed = [fact.renamed(names) for fact in rows], differing_facts(stored.graph, corrected.graph)
        slots = {fact.slot() for fact in changed}
        known = (fact for fact in rows if fact.agreed is None and fact.slot() not in slots)
        return self.between(said, corrected, known, revision, (fact for fact in rows if fact.agreed is not None))


def _may_have_moved(stored: Package, corrected: Package, node: str) -> bool:
    """Most corrections only change a value where it is, and need no alignment."""
    return node not in stored.graph or node not in corrected.graph or bool(name_of(stored, node))


def rename_nodes(package: Package, names: Mapping[str, str]) -> Package:
    return Package(package.id, package.graph.renamed(lambda node: names.get(node, node)))


def write_list(facts: Iterable[Fact]) -> bytes:
    rows = [
        {**fact._asdict(), "removed": sorted(fact.removed, key=str), "added": sorted(fact.added, key=str)}
        for fact in facts
    ]
    return json.dumps({"facts": rows}, ensure_ascii=False).encode()


def _read_terms(values: list[Any]) -> frozenset[Term]:
    return frozenset(value if isinstance(value, str) else Literal(*value) for value in values)


class Decisions(NamedTuple):
    corrections: Corrections  # without the added rights, on either side
    source: Revision  # the last one that was read from a folder or a document
    listed: tuple[Fact, ...]  # as the ledger last listed them


def read_decisions(store: Store, history: Sequence[Revision], last: Package, until: int | None = None) -> Decisions:
    """`last` is the last content in `history`. With `until`, lists from that sequence number on do not count."""
    revisions = [revision for revision in history if not revision.withdrawn]
    source = next((each for each in reversed(revisions) if each.cause and each.cause.has_source), revisions[0])
    sequence, listed = _read_last_list(store, revisions, until)
    start = [each for each in revisions if each is source or each.sequence < sequence][-1]
    later = [each for each in revisions if each.number > start.number and each.cause is not Cause.RIGHTS]

    def load(revision: Revision) -> Package:
        return last if revision is [start, *later][-1] else store.package(revision)

    corrections = Corrections.from_list(load(start), listed)
    stored = without_added_rights(corrections.stored)
    if corrections.facts:
        said = without_added_rights(corrections.said)
        corrections = Corrections.between(said, stored, corrections.facts, start.number, corrections.agreed)
    else:
        corrections = replace(corrections, said=stored, stored=stored)
    corrections, other_files = replay(corrections, later, load)
    return Decisions(corrections, other_files or source, listed)


def replay(
    corrections: Corrections, revisions: Iterable[Revision], load: Callable[[Revision], Package]
) -> tuple[Corrections, Revision | None]:
    """A revision with other files or another profile starts afresh. The last of those is returned too."""
    restart = None
    for revision in revisions:
        package = without_added_rights(load(revision))
        if revision.cause is Cause.CORRECTED or is_same_package(corrections.stored, package):
            corrections = corrections.extend(package, revision.number)
        else:
            corrections, restart = Corrections(package, package), revision
    return corrections, restart


def _read_last_list(store: Store, revisions: Sequence[Revision], until: int | None) -> tuple[int, tuple[Fact, ...]]:
    """Its sequence number and facts.

    Format 2 also wrote a list after each correction and its event. The revisions tell more, so that one is passed over.
    """
    with_revisions = {revision.sequence + 2 for revision in revisions}
    for entry in reversed(store.ledger.history(revisions[0].id, Kind.CORRECTIONS)):
        if until and entry.sequence >= until:
            continue
        stated = json.loads(store.ledger.document(entry))
        if not (stated.get("source") and entry.sequence in with_revisions):
            terms = ({side: _read_terms(row[side]) for side in ("removed", "added")} for row in stated["facts"])
            return entry.sequence, tuple(Fact(**row | sides) for row, sides in zip(stated["facts"], terms, strict=True))
    return 0, ()
