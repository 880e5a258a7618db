"""The one way into the ledger: compare, keep decisions, safeguard, validate, commit."""

import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import IO

from ...base.memory import uncollected
from ...base.processes import cores
from ...base.progress import Progress
from ...model import Finding, Graph, Package, Report
from ...model.comparison import FileChanges, compare_files, file_states
from ...store import Cause, Store
from ...store.ledger import PackedChange, pack_change
from ...store.records import Change, Kind, Placement
from ...store.rules import Rules
from ..decisions.corrections import Fact, write_list
from ..spreading import spread
from .differences import Difference, differences
from .events import earlier_events, event_change, find_new_events, record_events
from .facts import FactChanges, compare_facts
from .keeping import keep_decisions
from .places import place_import
from .proposals import Options, Proposal
from .reviewing import check_package, list_known_warnings
from .safeguards import safeguard
from .stamping import stamp
from .twins import find_twins
from .validating import checked_mets

SAMPLES = 5  # packages whose differences are kept, of many
_WORTH_PROCESSES = 200  # packages

Propose = Callable[[Store], Proposal]  # it must be picklable


@dataclass(frozen=True)
class Review:
    """A proposal as it would be stored."""

    proposal: Proposal
    rules: Rules
    package: Package
    report: Report = field(default_factory=Report)
    is_changed: bool = True
    files: FileChanges = field(default_factory=FileChanges)
    facts: FactChanges | None = None
    events: Graph = field(default_factory=Graph)  # those to be recorded
    corrections: Sequence[Fact] | None = None  # those to be listed
    source: bytes | None = None  # the METS to be kept with it
    placement: Placement | None = None
    about_output: Sequence[Finding] = ()  # findings that are not stored with the revision

    @property
    def number(self) -> int:
        """The revision that the package is, or will be."""
        return len(self.proposal.past.history) + self.is_changed

    @property
    def whole_report(self) -> Report:
        return Report([*self.report, *self.about_output], strict=self.report.strict)


@dataclass(frozen=True)
class Outcome:
    id: str
    report: Report
    follows: int  # the revision that it was made on
    revision: int | None = None  # none when it was refused, or only tried
    changed: bool = False  # whether it is, or in a dry run would be, a new revision
    created: bool = False  # the store did not hold it just before
    has_events: bool = False  # that were recorded
    files: int = 0
    comparison: FileChanges | None = None
    facts: FactChanges | None = None
    differences: list[Difference] = field(default_factory=list[Difference])  # only of a change made in the store

    @property
    def is_skipped(self) -> bool:
        return not self.changed and any(finding.code == "undo-skipped" for finding in self.report)


def submit(
    store: Store,
    proposal: Proposal,
    options: Options,
    deliver: Callable[[Review], AbstractContextManager[Review]] = nullcontext,
) -> Outcome:
    """Store the proposal, unless its report does not conform. `deliver` writes files around the commit."""
    with deliver(_review(store, proposal, options)) as review:
        outcome = _sum_up(review)
        if not outcome.report.conforms or options.dry_run:
            return outcome
        if changes := _list_changes(review, options):
            store.commit(*changes)
        if review.placement and not review.is_changed:
            store.ledger.place(proposal.past.history[-1], review.placement)
    return replace(outcome, revision=review.number)


def submit_all(
    store: Store, tasks: Sequence[Propose], options: Options, jobs: int | None, progress: Progress | None
) -> list[Outcome]:
    """All of them in one transaction, or none. Returns those that change, fail or are skipped, by their ids."""
    workers, outcomes = jobs or (cores() if len(tasks) >= _WORTH_PROCESSES else 1), list[Outcome]()
    with tempfile.TemporaryFile() as waiting:  # until the last has passed, since they need not fit in memory
        prepared = spread(store, partial(_prepare, options), tasks, workers=workers)
        for done, (_, (outcome, changes)) in enumerate(prepared, 1):
            if outcome.changed or outcome.is_skipped or not outcome.report.conforms:
                outcomes.append(outcome if len(outcomes) < SAMPLES else replace(outcome, differences=[]))
            for change in changes:
                pickle.dump(change, waiting)
            if progress:
                progress(done, len(tasks))
        outcomes.sort(key=lambda outcome: outcome.id)
        conforms = all(outcome.report.conforms for outcome in outcomes)
        if not (conforms and outcomes) or options.dry_run:
            return [replace(outcome, changed=conforms and outcome.changed) for outcome in outcomes]
        store.ledger.append_packed(_unpickle(waiting))
    return [replace(outcome, revision=outcome.follows + outcome.changed) for outcome in outcomes]


def _prepare(options: Options, store: Store, propose: Propose) -> tuple[Outcome, list[PackedChange]]:
    review = _review(store, propose(store), options)
    outcome = replace(_sum_up(review), comparison=None)
    is_due = outcome.changed and not options.dry_run
    return outcome, list(map(pack_change, _list_changes(review, options))) if is_due else []


def _unpickle(stream: IO[bytes]) -> Iterator[PackedChange]:
    end = stream.tell()
    stream.seek(0)
    while stream.tell() < end:
        yield pickle.load(stream)


@uncollected()
def _review(store: Store, proposal: Proposal, options: Options) -> Review:
    """Every step but the commit."""
    past, rules, cause = proposal.past, store.rules, proposal.cause
    if cause is Cause.WITHDRAWN:  # which has no content to check, and must work for a damaged package too
        return Review(proposal, rules, proposal.package)

    files = _compare_files(proposal)
    twins = [] if cause.is_amendment or cause is Cause.REREAD else list(find_twins(store, past.id, files))
    package, findings, corrections = keep_decisions(proposal, files, twins, options, rules.vocabulary)
    arrived = find_new_events(proposal)
    is_changed = stamp(proposal, package) or (cause is Cause.REREAD and bool(arrived.graph.all_subjects()))
    facts = compare_facts(past.package, package, files, rules.vocabulary)
    review = Review(proposal, rules, package, Report(), is_changed, files, facts, arrived.graph, corrections)
    if cause.is_amendment and not is_changed:
        return replace(
            review,
            report=Report([*proposal.findings, *findings], strict=options.strict).with_known(
                list_known_warnings(proposal, files, rules, is_changed=False)
            ),
        )

    findings = [*proposal.findings, *findings, *arrived.findings]
    accepted: set[str] = set()
    if is_changed:
        refusals, accepted = safeguard(proposal, package, files, facts, twins, options)
        findings += refusals
    findings += check_package(proposal, package, arrived.graph, rules, Report(findings), is_changed=is_changed)

    events = Graph(arrived.graph)
    if is_changed:
        events.update(record_events(proposal, package, files, accepted, Report(findings), options, rules.vocabulary))
    mets, report = _project(proposal, package, files, events, findings, rules, options)
    report = report.with_known(list_known_warnings(proposal, files, rules, is_changed=is_changed))
    source = mets if proposal.scans else proposal.source
    return replace(review, report=report, events=events, source=source, placement=place_import(proposal, files))


def _compare_files(proposal: Proposal) -> FileChanges:
    past = proposal.past
    before = file_states(past.package) if past.package else []
    after = proposal.scans.draft.file_states(before) if proposal.scans else file_states(proposal.package)
    return compare_files(before, after, past.revision and past.revision.number)


def _project(
    proposal: Proposal,
    package: Package,
    files: FileChanges,
    events: Graph,
    findings: Sequence[Finding],
    rules: Rules,
    options: Options,
) -> tuple[bytes | None, Report]:
    """The METS, checked against the schemas. One that arrived has been checked, and rights must never be held up."""
    if proposal.source or proposal.cause is Cause.RIGHTS:
        return None, Report(findings, strict=options.strict)
    if proposal.scans and not package.profile.delivery:  # KB's METS has no events, and the archival one has them all
        package = Package(package.id, Graph(chain(package.graph, earlier_events(proposal.past, files), events)))
    return checked_mets(package, rules.vocabulary, findings, proposal.past.store.base, strict=options.strict)


def _sum_up(review: Review) -> Outcome:
    past, report = review.proposal.past, review.whole_report
    stored = past.package if review.proposal.cause.is_amendment else None
    return Outcome(
        past.id,
        report,
        follows=len(past.history),
        changed=review.is_changed and report.conforms,
        created=report.conforms and (past.is_withdrawn or not past.history),
        has_events=bool(review.events.all_subjects()),
        files=len(review.package.files()),
        comparison=review.files,
        facts=review.facts,
        differences=differences(stored, review.package, review.rules.vocabulary) if stored else [],
    )


def _list_changes(review: Review, options: Options) -> list[Change]:
    """The revision first. An unchanged package may still bring events, or have come to agree with a correction."""
    proposal, rules, package = review.proposal, review.rules, review.package
    past, cause = proposal.past, proposal.cause
    about = (options.user, proposal.message, rules.vocabulary.digest)
    if cause is Cause.WITHDRAWN:
        return [Change(Kind.PACKAGE, past.id, len(past.history), None, *about, cause=cause)]
    changes: list[Change] = []
    if review.is_changed:
        folder = past.history[-1].origin if cause is Cause.RIGHTS else proposal.scans and proposal.scans.folder
        revision = Change(
            Kind.PACKAGE,
            past.id,
            len(past.history),
            package.graph.ntriples(),
            *about,
            summary=package.summary(),
            report=review.report,
            source=review.source,
            keeps_source=cause.is_amendment,
            origin=folder,
            placement=review.placement,
            terms=rules.vocabulary.used_in(package.graph),
            rules=rules.state,
            cause=cause,
            is_local=proposal.is_local,
            source_name=proposal.source_name,
        )
        changes.append(revision)
    beside: list[Change] = []
    if review.events.all_subjects():
        beside.append(event_change(rules, past.id, review.events, "" if changes else proposal.message, options.user))
    if _is_new_list(review):
        document = write_list(review.corrections or ())
        beside.append(Change(Kind.CORRECTIONS, past.id, None, document, options.user, "", rules.vocabulary.digest))
    return [*changes, *(replace(change, concerns=review.number) for change in beside)]


def _is_new_list(review: Review) -> bool:
    """After a source, a list that is as the last one holds for the new revision too, and need not be written again."""
    past = review.proposal.past
    if review.corrections is None or not past.decisions:
        return False
    return tuple(review.corrections) != past.decisions.listed if review.proposal.cause.has_source else review.is_changed
