"""Accepting a package that was not built here, and withdrawing one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ... import mappings
from ...base.findings import info, softened, violation
from ...ingest import keep_added_rights, keep_history
from ...model import ConflictError, Finding, Graph, Package, Place, Report, terms
from ...model.comparison import FileChanges, compare_files, file_states
from ...model.events import split_events
from ...model.namespaces import MG, STORED_BASE
from ...shapes import validate_events
from ...store import Revision, Store
from ...store.ledger import digest_of
from ...store.records import Change, Kind, Placement
from ...store.rules import Rules
from ..storing import safeguards
from ..storing.commits import (
    Origin,
    current_user,
    event_change,
    last_content,
    last_revision,
    own_events,
    record,
    retried,
)
from ..storing.delivery_order import out_of_order
from ..storing.file_events import file_events
from ..storing.places import places_left
from ..storing.validating import checked_mets, graph_findings


@dataclass(frozen=True)
class WriteResult:
    id: str
    report: Report
    files: int = 0
    revision: int | None = None  # none when nothing is stored
    changed: bool = False
    created: bool = False  # the store did not hold it just before
    comparison: FileChanges | None = None  # of the files with the stored revision's

    def as_json(self) -> dict[str, Any]:
        facts = {"id": self.id, "revision": self.revision, "files": self.files}
        comparison = self.comparison and self.comparison.as_json()
        return {**facts, **self.report.as_json(), "changed": self.changed, "comparison": comparison}


@dataclass(frozen=True)
class Arrival:
    """A package with its events, as it was read."""

    package: Package
    origin: Origin
    findings: list[Finding] = field(default_factory=list[Finding])
    name: str = ""  # of the METS document that it came from
    lines: dict[str, int] = field(default_factory=dict[str, int])  # of its nodes in that
    location: str | None = None  # the folder in which its files lie

    @property
    def status(self) -> str | None:
        return self.package.graph.node(self.package.iri, MG.recordStatus) if self.origin.source else None

    def placed(self, findings: Iterable[Finding], base: str) -> Iterator[Finding]:
        """In the sender's terms: lines of their XML, and IRIs under the store's base."""
        for finding in findings:
            places = [
                place._replace(node=place.node and place.node.replace(STORED_BASE, base)) for place in finding.places
            ]
            if self.lines:
                lines = [self.lines[focus] for _, focus in finding.results if focus in self.lines]
                of_files = [place._replace(key=None) for place in places if place.file or place.page]
                places = [*(Place(self.name, line=line) for line in lines), *of_files] or [Place(self.name)]
            yield replace(finding, message=finding.message.replace(STORED_BASE, base), places=tuple(places))


@retried
def receive(
    store: Store,
    arrival: Arrival,
    *,
    revise: bool,
    replaces: bool = False,
    accept: Sequence[str] = (),
    expected: int | None = None,
    strict: bool = False,
    dry_run: bool = False,
) -> WriteResult:
    """`replaces` lets other content take a stored id, and `revise` also lets an older delivery do so."""
    if not dry_run:
        store.ledger.upgrade()
    rules, history, origin = store.rules, store.ledger.history(arrival.package.id), arrival.origin
    _check_expected(arrival.package.id, history, expected)
    earlier, stored, findings = last_revision(history), last_content(store, history), list(arrival.findings)
    package, events = split_events(
        Package(arrival.package.id, Graph(arrival.package.graph)) if stored else arrival.package
    )
    is_supplement = arrival.status == terms.SUPPLEMENT and package.profile.delivery is not None
    if is_supplement:
        if not (stored and stored.profile is package.profile):
            message = f"This supplements {package.id}, which the store does not hold. Import the whole package first."
            report = Report([*findings, violation("supplement-alone", message)])
            return WriteResult(package.id, report, len(package.files()))
        package = mappings.merged(stored, package)

    changes = compare_files(file_states(stored) if stored else [], file_states(package), earlier and earlier.number)
    if stored:
        findings += keep_history(stored, package, changes)
        if origin.source and package.profile.delivery:
            keep_added_rights(stored, package)
    is_held = bool(history) and _is_held(store, history[-1], package, origin)
    if stored and not (is_held or revise):
        findings += _check_right_to_replace(store, history, stored, arrival, replaces)
    refusals, accepted = _refuse_damage(store, stored, package, changes, accept)
    findings += refusals

    news = _new_events(store, history, events, findings, is_rdf=not origin.source)
    findings += _validate(rules, arrival, package, stored, news, store.base)
    if origin.source:  # which has itself been checked against the schemas
        report = Report(findings, strict=strict)
    else:
        report = checked_mets(package, rules.vocabulary, findings, strict=strict)[1]
    result = WriteResult(package.id, report, len(package.files()), comparison=changes)
    if not report.conforms or dry_run:
        return replace(result, changed=report.conforms and not is_held)

    placement = _placement(store, stored, arrival.location, changes, is_supplement)
    if is_held:
        _add_to_held(store, history[-1], news, origin, placement)
        return replace(result, revision=history[-1].number, changed=bool(news.all_subjects()))
    news.update(own_events(package, len(history) + 1, report, changes))
    if earlier:
        news.update(file_events(changes, earlier, len(history) + 1, accepted, rules.vocabulary))
    revision = record(store, rules, package, len(history), report, replace(origin, placement=placement), news)
    return replace(result, revision=revision.number, changed=True, created=not history or history[-1].withdrawn)


def _check_right_to_replace(
    store: Store, history: list[Revision], stored: Package, arrival: Arrival, replaces: bool
) -> Iterator[Finding]:
    source = arrival.origin.source
    older = out_of_order(store, history, stored, arrival.package, source) if source else None
    if older:
        yield older
    elif not (replaces or arrival.status in (terms.REPLACEMENT, terms.SUPPLEMENT)):
        message = f"The store already holds {stored.id} with other content. If this is the same package, add --revise."
        yield violation("id-taken", message)


def _refuse_damage(
    store: Store, stored: Package | None, package: Package, changes: FileChanges, accept: Sequence[str]
) -> tuple[list[Finding], set[str]]:
    """The sender has read the files and we have not, so only what failed our own audit is refused."""
    findings, accepted = list(safeguards.same_scans_elsewhere(store, package, changes)), set[str]()
    if stored:
        refusals, accepted = safeguards.judge(safeguards.failed_audits(store, stored, changes, None), accept)
        findings += [*refusals, *softened(safeguards.other_work(stored, package, changes, accept))]
        findings += safeguards.removals(changes, accept)
    return findings, accepted


def _validate(
    rules: Rules, arrival: Arrival, package: Package, stored: Package | None, events: Graph, base: str
) -> Iterator[Finding]:
    about_events = validate_events(Package(package.id, events), rules.vocabulary, lenient=package.profile.is_lenient)
    return arrival.placed([*graph_findings(rules, package, stored), *about_events], base)


def _placement(
    store: Store, stored: Package | None, location: str | None, changes: FileChanges, is_supplement: bool
) -> Placement | None:
    if location is None:
        return None
    leaves = () if is_supplement else places_left(store, stored, location, changes)
    return Placement(location, is_supplement=is_supplement, leaves=leaves)


def _add_to_held(store: Store, revision: Revision, events: Graph, origin: Origin, placement: Placement | None) -> None:
    """The package is as it is stored, but it may bring events, and may lie in another place."""
    if events.all_subjects():
        change = event_change(store.rules, revision.id, events, origin.message, origin.author)
        store.commit(replace(change, concerns=revision.number))
    if placement:
        store.ledger.place(revision, placement)


def _is_held(store: Store, newest: Revision, package: Package, origin: Origin) -> bool:
    """The same graph, or the same METS: a build knows more of its files than their METS says."""
    if newest.withdrawn or newest.digest == digest_of(package.graph.ntriples()):
        return not newest.withdrawn
    if not origin.source:
        return False
    held = store.package(newest)
    exported = held.profile.delivery and mappings.mets_document(held, store.vocabulary)
    return origin.source in (store.ledger.source(newest), exported)


def _new_events(
    store: Store, history: list[Revision], events: dict[str, Graph], findings: list[Finding], is_rdf: bool
) -> Graph:
    last = last_revision(history)
    known, news = Graph.stored(store.events(last)) if last and events else Graph(), Graph()
    for node, graph in events.items():
        if node not in known:
            news.update(graph)
        elif is_rdf and set(graph.about(node)) != set(known.about(node)):
            message = (
                "An event that is recorded cannot be changed, so it stays as it was. Record another to correct it."
            )
            findings.append(info("event-kept", message, Place(node=f"events/{node.rpartition('/')[2]}")))
    return news


@retried
def withdraw(
    store: Store, package_id: str, *, reason: str | None = None, expected: int | None = None, author: str | None = None
) -> Revision:
    """Take a package out of the lists and the index. Its history stays, and no file is touched."""
    current = store.revision(package_id)
    _check_expected(current.id, [current], expected)
    message = f"Withdrawn: {reason}" if reason else "Withdrawn"
    about = (author or current_user(), message, store.vocabulary.digest)
    return store.commit(Change(Kind.PACKAGE, current.id, current.number, None, *about))[0]


def _check_expected(package_id: str, history: list[Revision], expected: int | None) -> None:
    current = history[-1].number if history and not history[-1].withdrawn else 0
    if expected not in (None, current):
        state = f"is at revision {current}" if current else "is not in the store"
        raise ConflictError(f"The package {package_id} {state}, which is not what the change was made from.")
