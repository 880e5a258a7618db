"""Accepting a package that was not built here, and withdrawing one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ... import mappings
from ...base.findings import soften, violation
from ...ingest import keep_added_rights, keep_history
from ...model import Finding, Graph, Package, Place, Report, terms
from ...model.comparison import FileChanges, compare_files, file_states
from ...model.events import split_events
from ...model.fuller_facts import keep_fuller_facts
from ...model.namespaces import MG, STORED_BASE
from ...shapes import validate_events
from ...store import Revision, Store
from ...store.ledger import digest_of
from ...store.records import Change, Kind, Placement
from ..storing import safeguards
from ..storing.commits import (
    Origin,
    check_expected,
    current_user,
    event_change,
    last_content,
    last_revision,
    own_events,
    record,
    retry_if_overtaken,
)
from ..storing.corrections import read_corrections
from ..storing.delivery_order import out_of_order
from ..storing.export_gaps import added_statements, export_gaps, unusual_statements
from ..storing.file_events import file_events
from ..storing.merging import Merge, tell_overwritten
from ..storing.places import places_left
from ..storing.validating import checked_mets, graph_findings
from .new_events import find_new_events, find_new_matches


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
    is_reread: bool = False  # the documents that the store has kept, read anew as one whole package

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


@retry_if_overtaken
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
    receipt = _Receipt(store, arrival)
    check_expected(arrival.package.id, receipt.history, expected)
    if refusal := receipt.add_to_supplemented():
        report = Report([*arrival.findings, refusal])
        return WriteResult(arrival.package.id, report, len(receipt.package.files()))
    receipt.compare_with_stored(revise)
    receipt.refuse_damage(accept, revise=revise, replaces=replaces)
    report = receipt.validate(strict)

    result = WriteResult(arrival.package.id, report, len(receipt.package.files()), comparison=receipt.changes)
    if not report.conforms or dry_run:
        return replace(result, changed=report.conforms and not receipt.is_held)
    if receipt.is_held:
        receipt.add_to_held()
        return replace(result, revision=receipt.history[-1].number, changed=bool(receipt.news.all_subjects()))
    is_new = not receipt.history or receipt.history[-1].withdrawn
    return replace(result, revision=receipt.store_revision(report).number, changed=True, created=is_new)


class _Receipt:
    """Each public method is a step, in their order. Only the last two write."""

    def __init__(self, store: Store, arrival: Arrival) -> None:
        self.store, self.rules, self.arrival, self.origin = store, store.rules, arrival, arrival.origin
        package = arrival.package
        self.history = store.ledger.history(package.id)
        self.earlier, self.stored = last_revision(self.history), last_content(store, self.history)
        self.corrections = self.standing = read_corrections(store, package.id, self.stored)
        self.said = self.stored and self.corrections.undo(self.stored)
        self.package, self.events = split_events(Package(package.id, Graph(package.graph)) if self.stored else package)
        is_part = arrival.status == terms.SUPPLEMENT and package.profile.delivery is not None
        self.is_supplement = is_part and not arrival.is_reread
        self.findings, self.changes, self.news = list(arrival.findings), FileChanges(), Graph()
        self.accepted, self.is_held = set[str](), False

    def add_to_supplemented(self) -> Finding | None:
        if not self.is_supplement:
            return None
        if self.said and self.said.profile is self.package.profile:
            self.package = mappings.merged(self.said, self.package)
            return None
        message = f"This supplements {self.package.id}, which the store does not hold. Import the whole package first."
        return violation("supplement-alone", message)

    def compare_with_stored(self, revise: bool) -> None:
        """What became of each file, what the package keeps of its past, and whether it is a new revision at all."""
        package, stored, said, earlier = self.package, self.stored, self.said, self.earlier
        before = file_states(stored) if stored else []
        self.changes = compare_files(before, file_states(package), earlier and earlier.number)
        if not (stored and said):
            return
        newest, source = self.history[-1], self.origin.source
        self.findings += keep_history(said if source else stored, package, self.changes)
        if source and (package.profile.delivery or self.arrival.is_reread):
            keep_added_rights(said, package)
        if source and package.profile.delivery:
            self._keep_fuller_facts(said)
        if source and not self.arrival.is_reread and _is_same_document(self.store, newest, stored, source):
            self.is_held = True
            return
        if source and self.corrections.facts:
            merge = Merge(self.corrections, self.history, said, stored, package, self.rules.vocabulary, "METS")
            self.standing, findings = merge.run(self.changes, source_wins=revise)
            self.findings += findings
        elif not source:
            self.findings += tell_overwritten(self.corrections, self.history, package)
        self.is_held = newest.digest == digest_of(package.graph.ntriples())

    def _keep_fuller_facts(self, said: Package) -> None:
        """KB's METS has no place for subjects or chapters, so one that lacks them does not take them back."""
        moved = {old.page: new.page for old, new in self.changes.kept if old.page and new.page}
        keep_fuller_facts(said, self.package, moved)

    def refuse_damage(self, accept: Sequence[str], *, revise: bool, replaces: bool) -> None:
        """The sender has read the files and we have not, so only what failed our own audit is refused."""
        store, stored, package, changes = self.store, self.stored, self.package, self.changes
        if self.arrival.is_reread:  # the documents are those that were accepted, so no file is lost
            return
        if stored and not (self.is_held or revise):
            self.findings += _check_right_to_replace(store, self.history, stored, self.arrival, replaces)
        self.findings += safeguards.same_scans_elsewhere(store, package, changes)
        if stored:
            refusals, self.accepted = safeguards.judge(safeguards.failed_audits(store, stored, changes, None), accept)
            self.findings += [*refusals, *soften(safeguards.other_work(stored, package, changes, accept))]
            self.findings += [*safeguards.removals(changes, accept), *safeguards.tell_return(self.history)]

    def validate(self, strict: bool) -> Report:
        package, findings, vocabulary = self.package, self.findings, self.rules.vocabulary
        self.news = find_new_events(self.store, self.history, self.events, findings, is_rdf=not self.origin.source)
        if self.arrival.is_reread:
            self.news.update(find_new_matches(self.store, self.history, self.events))
            self.is_held = self.is_held and not self.news.all_subjects()
        about_events = validate_events(Package(package.id, self.news), vocabulary, lenient=package.profile.is_lenient)
        about_graph = graph_findings(self.rules, package, self.stored)
        findings += self.arrival.placed([*about_graph, *about_events], self.store.base)
        if self.origin.source:  # which has itself been checked against the schemas
            return Report(findings, strict=strict)
        if Report(findings).conforms and not self.is_held:
            corrected = self.stored if self._is_correction() else None
            written = added_statements(corrected, package) if corrected else unusual_statements(package)
            findings += export_gaps(package, written, vocabulary)
        return checked_mets(package, vocabulary, findings, strict=strict)[1]

    def _is_correction(self) -> bool:
        """RDF that says something else of the same files is one, and outlasts a rebuild like any other."""
        is_same_kind = self.stored is not None and self.stored.profile is self.package.profile
        return is_same_kind and not (self.origin.source or self.changes.any)

    def add_to_held(self) -> None:
        """The package is as it is stored, but it may bring events, and may lie in another place."""
        store, origin, revision = self.store, self.origin, self.history[-1]
        changes = self.corrections.changes_to(self.standing, origin.author, self.rules.vocabulary.digest)
        if self.news.all_subjects():
            changes.insert(0, event_change(self.rules, revision.id, self.news, origin.message, origin.author))
        if changes:
            store.commit(*(replace(change, concerns=revision.number) for change in changes))
        if placement := self._placement():
            store.ledger.place(revision, placement)

    def store_revision(self, report: Report) -> Revision:
        package, earlier, vocabulary, number = self.package, self.earlier, self.rules.vocabulary, len(self.history) + 1
        self.news.update(own_events(package, number, report, self.changes))
        if earlier:
            self.news.update(file_events(self.changes, earlier, number, self.accepted, vocabulary))
        if self.stored and earlier and self._is_correction():
            standing = self.corrections.extend(self.stored, package, earlier, number)
        else:
            standing = replace(self.standing, facts=self.standing.facts if self.origin.source else (), source=None)
        listed = self.corrections.changes_to(standing, self.origin.author, vocabulary.digest)
        origin = replace(self.origin, placement=self._placement())
        return record(self.store, self.rules, package, number - 1, report, origin, self.news, *listed)

    def _placement(self) -> Placement | None:
        location = self.arrival.location
        if location is None:
            return None
        leaves = () if self.is_supplement else places_left(self.store, self.stored, location, self.changes)
        return Placement(location, is_supplement=self.is_supplement, leaves=leaves)


def _check_right_to_replace(
    store: Store, history: list[Revision], stored: Package, arrival: Arrival, replaces: bool
) -> Iterator[Finding]:
    source, last, is_withdrawn = arrival.origin.source, last_revision(history), history[-1].withdrawn
    is_as_withdrawn = is_withdrawn and last is not None and source == store.ledger.source(last)
    if source and not is_as_withdrawn and (older := out_of_order(store, history, stored, arrival.package, source)):
        yield older
        return
    if replaces or (arrival.status in (terms.REPLACEMENT, terms.SUPPLEMENT) and not is_as_withdrawn):
        return
    if is_withdrawn:
        yield violation("id-taken", f"{stored.id} has been withdrawn. To bring it back as this, add --revise.")
    else:
        message = f"The store already holds {stored.id} with other content. If this is the same package, add --revise."
        yield violation("id-taken", message)


def _is_same_document(store: Store, newest: Revision, stored: Package, source: bytes) -> bool:
    """The one that it came from, or that it exports: a build knows more of its files than their METS says."""
    if newest.withdrawn:
        return False
    if source == store.ledger.source(newest):
        return True
    return stored.profile.delivery is not None and source == mappings.mets_document(stored, store.vocabulary)


@retry_if_overtaken
def withdraw(
    store: Store, package_id: str, *, reason: str | None = None, expected: int | None = None, author: str | None = None
) -> Revision:
    """Take a package out of the lists and the index. Its history stays, and no file is touched."""
    current = store.revision(package_id)
    check_expected(current.id, [current], expected)
    message = f"Withdrawn: {reason}" if reason else "Withdrawn"
    about = (author or current_user(), message, store.vocabulary.digest)
    return store.commit(Change(Kind.PACKAGE, current.id, current.number, None, *about))[0]
