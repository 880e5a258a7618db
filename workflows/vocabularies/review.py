"""Editing the vocabularies. Every edit is compared, checked and weighed against the packages before it is stored."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cache
from typing import Any

from ...base.findings import violation
from ...model import PROFILES, ConflictError, Finding, Graph, Literal, NotFoundError, Place, Report, Term, terms
from ...model.namespaces import SKOS, STORED_BASE, compact
from ...shapes.catalogue import load_shapes
from ...shapes.schemes import check_scheme
from ...store import Store
from ...store.records import Change, Kind
from ...vocab import Vocabulary, shipped
from ...vocab.merging import compared
from ..storing.commits import current_user, retried

# Given the vocabularies as they are, the schemes that change, each whole, and what was noticed on the way.
Proposal = Callable[[Vocabulary], tuple[Mapping[str, Graph], Sequence[Finding]]]


@dataclass(frozen=True)
class ValueChange:
    property: str
    removed: list[str]
    added: list[str]


@dataclass(frozen=True)
class TermChange:
    scheme: str
    term: str
    change: str  # added, changed, deprecated or removed
    packages: int  # that use it now
    values: list[ValueChange]


@dataclass(frozen=True)
class EditResult:
    changes: list[TermChange]
    report: Report
    revisions: dict[str, int] = field(default_factory=dict[str, int])  # by scheme; empty when nothing is stored

    def as_json(self) -> dict[str, Any]:
        return {**self.report.as_json(), "changes": list(map(asdict, self.changes)), "revisions": self.revisions}


@dataclass(frozen=True)
class EditOptions:
    message: str | None = None
    author: str | None = None
    dry_run: bool = False
    strict: bool = False
    expected: Mapping[str, str] = field(default_factory=dict[str, str])  # by scheme, the state that was edited


def scheme_state(store: Store, scheme: str) -> str:
    """Changes whenever the scheme does. A scheme that is not there has the state `none`."""
    return _state(store.vocabulary, scheme)


def _state(vocabulary: Vocabulary, scheme: str) -> str:
    graph = vocabulary.schemes.get(scheme)
    return hashlib.sha256(graph.ntriples()).hexdigest()[:12] if graph else "none"


@retried
def apply(store: Store, proposal: Proposal, what: str, options: EditOptions) -> EditResult:
    rules = store.rules
    before = rules.vocabulary
    for scheme, state in options.expected.items():
        if state != _state(before, scheme):
            raise ConflictError(f"Someone else has changed {scheme} since you read it. Look at it again.")
    graphs, findings = proposal(before)
    edited = {name: graph for name, graph in graphs.items() if set(graph) != set(before.schemes.get(name, ()))}
    after = Vocabulary({**before.schemes, **edited})
    changes = [change for name in edited for change in term_changes(store, before, after, name)]
    redefined = _redefined(before, after)
    findings = [*findings, *_guarded(store, before, after, redefined), *_new_findings(before, after, list(edited))]
    report = Report(findings, strict=options.strict)
    if options.dry_run or not report.conforms or not edited:
        return EditResult(changes, report)
    revisions = store.commit(
        *(
            Change(
                kind=Kind.VOCABULARY,
                id=name,
                follows=len(store.ledger.history(name, Kind.VOCABULARY)),
                document=graph.ntriples(),
                author=options.author or current_user(),
                message=options.message or what,
                vocabulary=after.digest,
                report=report,
                source=shipped().schemes.get(name, Graph()).ntriples(),
                unused=redefined,
                rules=rules.state,
            )
            for name, graph in edited.items()
        )
    )
    return EditResult(changes, report, {revision.id: revision.number for revision in revisions})


def term_changes(store: Store, before: Vocabulary, after: Vocabulary, scheme: str) -> Iterator[TermChange]:
    old, new, base = before.schemes.get(scheme, Graph()), after.schemes.get(scheme, Graph()), store.base

    def shown(value: Term) -> str:
        if isinstance(value, Literal):
            return value.text
        return after.notation(value) or before.notation(value) or compact(value.replace(STORED_BASE, base, 1))

    for subject, slots in compared(old, new).items():
        is_retired = after.is_deprecated(subject) and not before.is_deprecated(subject)
        change = "added" if subject not in old else "removed" if subject not in new else "changed"
        values = [
            ValueChange(slot.property, list(map(shown, slot.removed)), list(map(shown, slot.added)))
            for slot in slots
            if change == "changed" or slot.property not in ("rdf:type", "inScheme")
        ]
        name = (before if subject in old else after).name(subject)
        packages = store.uses.of(subject).packages if subject in before.graph else 0
        yield TermChange(scheme, name, "deprecated" if is_retired and subject in old else change, packages, values)


def diff_scheme(store: Store, scheme: str, before: int | None = None, after: int | None = None) -> list[TermChange]:
    """Between two revisions of a scheme. Revision 0 is as shipped; by default, from that to now."""
    now, history = store.vocabulary, store.ledger.history(scheme, Kind.VOCABULARY)
    now.scheme(scheme)

    def at(number: int) -> Vocabulary:
        if not 0 <= number <= len(history):
            raise NotFoundError(f"The vocabulary {scheme} has revisions 0 to {len(history)}. Found {number}.")
        graph = Graph.stored(store.ledger.document(history[number - 1])) if number else shipped().schemes.get(scheme)
        return Vocabulary({**now.schemes, scheme: graph or Graph()})

    return list(term_changes(store, at(before or 0), now if after is None else at(after), scheme))


def _redefined(before: Vocabulary, after: Vocabulary) -> list[str]:
    """The terms that would leave a scheme, or be written otherwise in XML."""
    members = {scheme: set(after.concepts(scheme)) for scheme in before.schemes}

    def written(vocabulary: Vocabulary, concept: str) -> tuple[object, ...]:
        return set(vocabulary.graph.objects(concept, SKOS.notation)), vocabulary.standard_name(concept)

    return [
        concept
        for scheme in before.schemes
        for concept in before.concepts(scheme)
        if concept not in members[scheme] or written(before, concept) != written(after, concept)
    ]


@cache
def _named_by_profiles() -> set[Term]:
    shapes = (load_shapes(profile.shapes) for profile in PROFILES.values())
    in_code = (value for value in vars(terms).values() if isinstance(value, str))
    return {*in_code, *(value for graph in shapes for _, _, value in graph)}


def _guarded(store: Store, before: Vocabulary, after: Vocabulary, redefined: list[str]) -> Iterator[Finding]:
    closed = {name: set(shipped().concepts(name)) for name in shipped().schemes if shipped().is_closed(name)}
    rule = "so it cannot be removed or get another notation or standard name. Deprecate it instead."
    for concept in redefined:
        place, usage = Place(node=before.name(concept)), store.uses.of(concept)
        if usage.ever:
            users = f"{usage.packages} package{'s' * (usage.packages != 1)}" if usage.packages else "earlier revisions"
            yield violation("term-in-use", f"The term is used by {users}, {rule}", place)
        elif concept in _named_by_profiles() or any(concept in members for members in closed.values()):
            yield violation("term-in-use", f"The term is part of a profile or an XML schema, {rule}", place)
    for scheme, members in closed.items():
        for concept in sorted(set(after.concepts(scheme)) - members):
            message = f"The scheme {scheme} is closed: it mirrors an XML schema, where a new term would be invalid."
            yield violation("scheme-closed", message, Place(node=f"{scheme}/{after.name(concept)}"))


def _new_findings(before: Vocabulary, after: Vocabulary, edited: list[str]) -> Iterator[Finding]:
    """What the edit brings. `vocab check` shows the rest."""
    touched = {
        subject for name in edited for subject in compared(before.schemes.get(name, Graph()), after.schemes[name])
    }
    for scheme in (name for name in after.schemes if name in edited or touched.intersection(after.concepts(name))):
        if found := list(check_scheme(after, scheme)):
            known = set(check_scheme(before, scheme)) if scheme in before.schemes else set[Finding]()
            yield from (finding for finding in found if finding not in known)
