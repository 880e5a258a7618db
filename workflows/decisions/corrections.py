"""The corrections that stand in a package: how it differs from what its folder or METS said.

A write that reads a source lists those that it has kept. Any that came later are the revisions themselves.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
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

SET_BY_EACH_BUILD = (DCT.created, MG.recordStatus)


class Fact(NamedTuple):
    """One property of one node that differs between two graphs."""

    subject: str
    property: str
    removed: frozenset[Term]
    added: frozenset[Term]
    revision: int = 0  # that made it so
    agreed: str | None = None  # the folder that has come to say the same

    def slot(self) -> Slot:
        return self.subject, self.property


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


@dataclass(frozen=True)
class Corrections:
    said: Package  # as its source had it, with the stored package's names for its nodes
    stored: Package
    facts: tuple[Fact, ...] = ()

    @classmethod
    def between(cls, said: Package, stored: Package, known: Mapping[Slot, Fact], revision: int) -> "Corrections":
        """A fact that is not `known` is put down to `revision`."""
        facts: list[Fact] = []
        for fact in differing_facts(said.graph, stored.graph):
            if not (fact.subject == said.iri and fact.property in SET_BY_EACH_BUILD):
                past = known.get(fact.slot(), fact._replace(revision=revision))
                facts.append(fact._replace(revision=past.revision, agreed=past.agreed))
        return cls(said, stored, tuple(facts))

    @classmethod
    def listed(cls, stored: Package, facts: Iterable[Fact]) -> "Corrections":
        """Of those facts that still hold in `stored`."""
        holding = tuple(fact for fact in facts if fact.added.issubset(stored.graph.objects(*fact.slot())))
        said = Package(stored.id, Graph(stored.graph)) if holding else stored
        for fact in holding:
            said.graph.exchange(*fact.slot(), fact.added, fact.removed)
        return cls(said, stored, holding)

    def extend(self, corrected: Package, revision: int) -> "Corrections":
        """With one more correction. An entry that it only moved stays the same entry, and a new one is new."""
        said, stored = self.said, self.stored
        files = {file: file for file in stored.files() if file in corrected.graph}
        names = align((said, stored), corrected, files, is_edited=True)
        for node in (node for graph in (said.graph, stored.graph) for node in graph.all_subjects()):
            if node not in names and node in corrected.graph:
                names[node] = free_name(node, said.graph, stored.graph, corrected.graph)
        if any(old != new for old, new in names.items()):
            said, stored = (rename_nodes(each, names) for each in (said, stored))
        changed = {fact.slot() for fact in differing_facts(stored.graph, corrected.graph)}
        known = {(names.get(fact.subject, fact.subject), fact.property): fact for fact in self.facts}
        return self.between(said, corrected, {slot: known[slot] for slot in known.keys() - changed}, revision)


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
    sequence, listed = _read_last_list(store, last.id, until)
    start = [each for each in revisions if each is source or each.sequence < sequence][-1]
    later = [each for each in revisions if each.number > start.number and each.cause is not Cause.RIGHTS]

    def load(revision: Revision) -> Package:
        return last if revision is [start, *later][-1] else store.package(revision)

    corrections = Corrections.listed(load(start), listed)
    stored = without_added_rights(corrections.stored)
    if corrections.facts:
        known = {fact.slot(): fact for fact in corrections.facts}
        corrections = Corrections.between(without_added_rights(corrections.said), stored, known, start.number)
    else:
        corrections = replace(corrections, said=stored, stored=stored)
    for revision in later:
        package = without_added_rights(load(revision))
        if revision.cause is Cause.CORRECTED or is_same_package(corrections.stored, package):
            corrections = corrections.extend(package, revision.number)
        else:
            corrections, source = Corrections(package, package), revision
    return Decisions(corrections, source, listed)


def _read_last_list(store: Store, package_id: str, until: int | None) -> tuple[int, tuple[Fact, ...]]:
    """Its sequence number and facts. A list that names a source only repeats the revisions after that."""
    for entry in reversed(store.ledger.history(package_id, Kind.CORRECTIONS)):
        if until and entry.sequence >= until:
            continue
        stated = json.loads(store.ledger.document(entry))
        if not stated.get("source"):
            terms = ({side: _read_terms(row[side]) for side in ("removed", "added")} for row in stated["facts"])
            return entry.sequence, tuple(Fact(**row | sides) for row, sides in zip(stated["facts"], terms, strict=True))
    return 0, ()
