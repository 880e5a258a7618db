"""The corrections that stand in a package: how it differs from what its folder or METS last said."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

from ...model import Graph, Literal, Package, Term
from ...model.comparison import compare_files, file_states
from ...model.namespaces import DCT, MG
from ...store import Revision, Store
from ...store.records import Change, Kind
from .commits import current_user
from .derived import Slot

_SET_BY_EACH_BUILD = (DCT.created, MG.recordStatus)


class Fact(NamedTuple):
    """One property of one node that differs between two graphs."""

    subject: str
    property: str
    removed: frozenset[Term]
    added: frozenset[Term]
    revision: int = 0  # that made it so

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


def change_values(graph: Graph, slot: Slot, removed: frozenset[Term], added: frozenset[Term]) -> None:
    subject, name = slot
    kept = [value for value in graph.objects(subject, name) if value not in removed]
    graph.replace(subject, name, None)
    graph.describe(subject, {name: [*kept, *sorted(added, key=str)]})
    if not graph.properties(subject):
        graph.remove(subject)


@dataclass(frozen=True)
class Corrections:
    package_id: str
    facts: tuple[Fact, ...] = ()
    source: int | None = None  # the revision that was built or imported, if corrections have come after it
    number: int = 0  # of this list in the ledger

    def undo(self, stored: Package) -> Package:
        """The package as its source has it."""
        if not self.facts:
            return stored
        graph = Graph(stored.graph)
        for fact in self.facts:
            change_values(graph, fact.slot(), fact.added, fact.removed)
        return Package(stored.id, graph)

    def between(self, said: Package, corrected: Package, made_in: Mapping[Slot, int], otherwise: int) -> "Corrections":
        """The list for these two states. `made_in` gives the revisions of the facts that are known."""
        facts = (
            fact._replace(revision=made_in.get(fact.slot(), otherwise))
            for fact in differing_facts(said.graph, corrected.graph)
            if not (fact.subject == said.iri and fact.property in _SET_BY_EACH_BUILD)
        )
        return replace(self, facts=tuple(facts))

    def extend(self, stored: Package, corrected: Package, follows: Revision, number: int) -> "Corrections":
        """With one more correction, which turns the revision `follows` into revision `number`."""
        changed = {fact.slot() for fact in differing_facts(stored.graph, corrected.graph)}
        made_in = {fact.slot(): fact.revision for fact in self.facts if fact.slot() not in changed}
        extended = self.between(self.undo(stored), corrected, made_in, number)
        return replace(extended, source=self.source or follows.number)

    def as_change(self, author: str | None, vocabulary: str) -> Change:
        facts = [
            {**fact._asdict(), "removed": sorted(fact.removed, key=str), "added": sorted(fact.added, key=str)}
            for fact in self.facts
        ]
        document = json.dumps({"source": self.source, "facts": facts}, ensure_ascii=False).encode()
        about = author or current_user(), "", vocabulary
        return Change(Kind.CORRECTIONS, self.package_id, self.number, document, *about)

    def changes_to(self, standing: "Corrections", author: str | None, vocabulary: str) -> list[Change]:
        """What to write so that `standing` takes this list's place. A package without corrections needs none."""
        return [] if standing == self else [standing.as_change(author, vocabulary)]


def _read_terms(values: list[Any]) -> frozenset[Term]:
    return frozenset(value if isinstance(value, str) else Literal(*value) for value in values)


def _read_list(store: Store, package_id: str) -> Corrections:
    lists = store.ledger.history(package_id, Kind.CORRECTIONS)
    if not lists:
        return Corrections(package_id)
    stated = json.loads(store.ledger.document(lists[-1]))
    facts = (
        Fact(**fact | {"removed": _read_terms(fact["removed"]), "added": _read_terms(fact["added"])})
        for fact in stated["facts"]
    )
    return Corrections(package_id, tuple(facts), stated["source"], lists[-1].number)


def _infer_list(store: Store, stored: Package) -> Corrections:
    """Version 0.1.0 kept no list. Its corrections are the graphs that were sent whole, with the same files."""
    history = [revision for revision in store.ledger.history(stored.id) if not revision.withdrawn]
    start = len(history) - 1
    while start and not (history[start].origin or store.ledger.source(history[start])):
        start -= 1
    inferred = Corrections(stored.id)
    for earlier, later in pairwise(history[start:]):
        before, after = store.package(earlier), store.package(later)
        if is_same_package(before, after):
            inferred = inferred.extend(before, after, earlier, later.number)
        else:
            inferred = Corrections(stored.id)
    return inferred


def is_same_package(before: Package, after: Package) -> bool:
    """With the same profile and files, so that a correction could lead from one to the other."""
    return before.profile is after.profile and not compare_files(file_states(before), file_states(after), None).any


def read_corrections(store: Store, package_id: str, stored: Package | None) -> Corrections:
    """Those that still hold in `stored`: a rights statement may have been removed since it was corrected."""
    if not stored:
        return Corrections(package_id)
    listed = _read_list(store, package_id)
    if not listed.number:
        return _infer_list(store, stored)
    holding = (fact for fact in listed.facts if fact.added.issubset(stored.graph.objects(*fact.slot())))
    return replace(listed, facts=tuple(holding))


def correcting_revisions(store: Store, package_id: str) -> set[int]:
    """The numbers of the revisions that were corrections, and so had no source of their own."""
    lists = (json.loads(store.ledger.document(each)) for each in store.ledger.history(package_id, Kind.CORRECTIONS))
    return {fact["revision"] for stated in lists for fact in stated["facts"]}
