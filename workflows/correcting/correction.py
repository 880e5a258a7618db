"""The way of every correction: compare, validate, and commit all the packages together or none."""

import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import IO, Any, NamedTuple

from ...base.errors import OvertakenError
from ...base.memory import uncollected
from ...base.processes import cores
from ...base.progress import Progress
from ...base.text import NOT_XML
from ...model import Finding, Graph, InputError, Package, Place, Report, terms
from ...model.events import describe_agent, event, software
from ...model.graph import literal
from ...model.namespaces import AGENT_ROLE, EVENT_TYPE, MG, PROV
from ...store import Revision, Store
from ...store.ledger import PackedChange, pack_change
from ..repository.browsing import Difference, differences
from ..spreading import spread
from ..storing.commits import Origin, check_expected, current_user, last_revision, revision_changes
from ..storing.corrections import read_corrections
from ..storing.derived import derive
from ..storing.export_gaps import added_statements, export_gaps
from ..storing.validating import checked_mets
from .checks import check_graph, check_same_files, file_warnings, protect_measured

SAMPLES = 5  # packages whose differences are kept, of many
_WORTH_PROCESSES = 200  # packages
_OWN_MESSAGES = ("Built", "Imported ", "Reread ")  # which say that this program has read the files


class Task(NamedTuple):
    package_id: str
    change: Callable[[Store, Package], None]  # works on a copy of the stored package. It must be picklable
    expected: int | None = None  # the revision that the user saw
    as_of: int | None = None  # the sequence number of the store that the change was worked out from
    is_earlier_state: bool = False  # so it is whole: nothing is derived, and the files' facts may differ


class Options(NamedTuple):
    message: str
    author: str | None
    strict: bool
    dry_run: bool


@dataclass(frozen=True)
class CorrectionResult:
    id: str
    report: Report
    revision: int | None = None  # none when it was refused, or only tried
    changed: bool = False  # whether it is, or in a dry run would be, a new revision
    differences: list[Difference] = field(default_factory=list[Difference])
    follows: int = 0  # the revision that it was made on

    def as_json(self) -> dict[str, Any]:
        facts = {"id": self.id, "revision": self.revision, "changed": self.changed, **self.report.as_json()}
        return {**facts, "changes": [asdict(difference) for difference in self.differences]}


@dataclass(frozen=True)
class UpdateResult:
    packages: list[CorrectionResult]  # those that it touches, by id. Only the first few have their differences
    report: Report  # all their findings, each placed in its packages
    stored: bool = False

    def as_json(self) -> dict[str, Any]:
        packages = [package.as_json() for package in self.packages]
        counts = {"changed": sum(package.changed for package in self.packages), "stored": self.stored}
        return {**counts, **self.report.as_json(), "packages": packages}


def correct_one(store: Store, task: Task, options: Options) -> CorrectionResult:
    result, changes = _prepare(_check_options(options), store, task)
    if not result.report.conforms or options.dry_run:
        return result
    return replace(result, revision=store.ledger.append_packed(changes)[0].number if changes else result.follows)


def correct_many(
    store: Store, tasks: Sequence[Task], options: Options, jobs: int | None = None, progress: Progress | None = None
) -> UpdateResult:
    """The revisions wait in a temporary file until the last package has passed, and go in as one transaction."""
    tasks = sorted(tasks, key=lambda task: task.package_id)
    workers = jobs or (cores() if len(tasks) >= _WORTH_PROCESSES else 1)
    results, work = list[CorrectionResult](), partial(_prepare, _check_options(options))
    with tempfile.TemporaryFile() as waiting:
        for done, (_, (result, changes)) in enumerate(spread(store, work, tasks, workers=workers), 1):
            if result.differences or not result.report.conforms:
                results.append(result if len(results) < SAMPLES else replace(result, differences=[]))
            for change in changes:
                pickle.dump(change, waiting)
            if progress:
                progress(done, len(tasks))
        results.sort(key=lambda result: result.id)
        report = Report((found for result in results for found in _in_package(result)), strict=options.strict)
        if not (report.conforms and results) or options.dry_run:
            return UpdateResult([replace(r, changed=report.conforms) for r in results], report)
        revisions = store.ledger.append_packed(_unpickle(waiting))
    numbers = {revision.id: revision.number for revision in revisions if revision.kind == "package"}
    return UpdateResult([replace(result, revision=numbers[result.id]) for result in results], report, stored=True)


def _unpickle(stream: IO[bytes]) -> Iterator[PackedChange]:
    end = stream.tell()
    stream.seek(0)
    while stream.tell() < end:
        yield pickle.load(stream)


def _in_package(result: CorrectionResult) -> Iterator[Finding]:
    for finding in result.report:
        places = (place._replace(file="/".join(filter(None, (result.id, place.file)))) for place in finding.places)
        yield replace(finding, places=tuple(places) or (Place(result.id),), results=())


def _check_options(options: Options) -> Options:
    if bad := NOT_XML.search(options.message):
        raise InputError(f"The message holds the character U+{ord(bad[0]):04X}, which XML cannot. Remove it.")
    message = options.message.strip()
    if message.startswith(_OWN_MESSAGES):
        message = f"Corrected: {message}"
    return options._replace(message=message or "Corrected", author=options.author or current_user())


@uncollected()
def _prepare(options: Options, store: Store, task: Task) -> tuple[CorrectionResult, list[PackedChange]]:
    """Everything but the commit."""
    rules, history = store.rules, store.history(task.package_id)
    if task.as_of is not None and history[-1].sequence > task.as_of:
        raise OvertakenError(f"Someone else stored revision {len(history)} of {task.package_id} meanwhile. Try again.")
    check_expected(task.package_id, history, task.expected)
    current = last_revision(history) if task.is_earlier_state else store.revision(task.package_id, len(history))
    assert current
    stored = store.package(current)
    package = Package(stored.id, Graph(stored.graph))
    task.change(store, package)
    written, findings = added_statements(stored, package), list[Finding]()
    if not task.is_earlier_state:
        findings += derive(stored, package, rules.vocabulary)
    changed = differences(stored, package, rules.vocabulary)
    if not (changed or history[-1].withdrawn):
        return CorrectionResult(stored.id, Report(), follows=len(history)), []

    refusals = [] if task.is_earlier_state else list(protect_measured(stored, package))
    findings += refusals or check_same_files(stored, package)
    if Report(findings).conforms:
        findings += check_graph(rules, stored, package, is_history=task.is_earlier_state)
    if Report(findings).conforms and not task.is_earlier_state:
        findings += export_gaps(package, written, rules.vocabulary)
    report = checked_mets(package, rules.vocabulary, findings, strict=options.strict)[1]
    result = CorrectionResult(stored.id, report, changed=report.conforms, differences=changed, follows=len(history))
    if not report.conforms or options.dry_run:
        return result, []

    number, origin = len(history) + 1, Origin(options.message, options.author)
    kept = Report([*report, *file_warnings(store, current, stored, report)])
    revision, events = revision_changes(rules, package, len(history), kept, origin, _event(package, number, options))
    listed = _list_correction(store, current, number, stored, package, options)
    return result, [pack_change(replace(revision, keeps_source=True)), pack_change(events), listed]


def _list_correction(
    store: Store, current: Revision, number: int, stored: Package, package: Package, options: Options
) -> PackedChange:
    standing = read_corrections(store, stored.id, stored).extend(stored, package, current, number)
    return pack_change(standing.as_change(options.author, store.vocabulary.digest))


def _event(package: Package, number: int, options: Options) -> Graph:
    events = Package(package.id)
    links = {
        AGENT_ROLE.exe: [software(events)],
        AGENT_ROLE.imp: [describe_agent(events, options.author or "", terms.PERSON)],
        PROV.used: package.representations(),
    }
    detail = f"Corrected in revision {number}: {options.message}"
    node = event(events, EVENT_TYPE.mem, terms.SUCCESS, links, detail=detail)
    events.graph.describe(node, {MG.revision: literal(number), MG.order: literal(1)})
    return events.graph
