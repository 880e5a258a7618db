"""Proposing a correction of one stored package or of many, and what the user gets back."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from ...base.errors import OvertakenError
from ...base.progress import Progress
from ...base.text import NOT_XML
from ...model import Finding, Graph, InputError, Package, Place, Report
from ...store import Cause, Store
from ..storing.differences import Difference
from ..storing.facts import FactChanges
from ..storing.proposals import Options, Proposal, read_current
from ..storing.submitting import Outcome, Propose, submit, submit_all


class Correction(NamedTuple):
    """Called with a store, it gives its proposal."""

    package_id: str
    change: Callable[[Store, Package], None]  # works on a copy of the stored package. It must be picklable
    message: str
    options: Options
    as_of: int | None = None  # the sequence number of the store that the change was worked out from

    def __call__(self, store: Store) -> Proposal:
        try:
            past, stored = read_current(store, self.package_id, self.options)
        finally:  # also if it has just been withdrawn
            if self.as_of is not None and (last := store.history(self.package_id)[-1]).sequence > self.as_of:
                raise OvertakenError(f"Someone else stored revision {last.number} of {last.id} meanwhile. Try again.")
        package = Package(stored.id, Graph(stored.graph))
        self.change(store, package)
        return Proposal(past=past, package=package, cause=Cause.CORRECTED, message=self.message)


@dataclass(frozen=True)
class CorrectionResult:
    id: str
    report: Report
    revision: int | None = None  # none when it was refused, or only tried
    changed: bool = False  # whether it is, or in a dry run would be, a new revision
    differences: list[Difference] = field(default_factory=list[Difference])
    follows: int = 0  # the revision that it was made on
    facts: FactChanges | None = None  # which descriptive facts and rights it changes

    def as_json(self) -> dict[str, Any]:
        facts = {"id": self.id, "revision": self.revision, "changed": self.changed, **self.report.as_json()}
        changes = [asdict(difference) for difference in self.differences]
        return {**facts, "changes": changes, "facts": self.facts and self.facts.as_json()}


@dataclass(frozen=True)
class UpdateResult:
    packages: list[CorrectionResult]  # those that it touches, by id. Only the first few have their differences
    report: Report  # all their findings, each placed in its packages
    stored: bool = False

    def as_json(self) -> dict[str, Any]:
        packages = [package.as_json() for package in self.packages]
        counts = {"changed": sum(package.changed for package in self.packages), "stored": self.stored}
        return {**counts, **self.report.as_json(), "packages": packages}


def check_message(message: str | None, otherwise: str) -> str:
    if bad := NOT_XML.search(text := (message or "").strip() or otherwise):
        raise InputError(f"The message holds the character U+{ord(bad[0]):04X}, which XML cannot. Remove it.")
    return text


def correct_one(store: Store, propose: Propose, options: Options) -> CorrectionResult:
    return _as_result(submit(store, propose(store), options))


def correct_many(
    store: Store, tasks: Sequence[Propose], options: Options, jobs: int | None = None, progress: Progress | None = None
) -> UpdateResult:
    outcomes = submit_all(store, tasks, options, jobs, progress)
    results = list(map(_as_result, outcomes))
    conforms = all(result.report.conforms for result in results)
    report = Report(
        (found for result in results for found in _in_package(result)), strict=options.strict and not conforms
    )
    touched = [result for result, done in zip(results, outcomes, strict=True) if not done.is_skipped]
    return UpdateResult(touched, report, stored=any(result.revision for result in touched))


def _as_result(done: Outcome) -> CorrectionResult:
    return CorrectionResult(
        done.id, done.report, done.revision, done.changed, done.differences, done.follows, done.facts
    )


def _in_package(result: CorrectionResult) -> Iterator[Finding]:
    for finding in result.report:
        places = (place._replace(file="/".join(filter(None, (result.id, place.file)))) for place in finding.places)
        yield replace(finding, places=tuple(places) or (Place(result.id),), results=())
