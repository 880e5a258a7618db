"""Auditing: reading each copy of a package again, and recording whether its files are intact."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ...base.errors import OvertakenError, ReadOnlyError
from ...base.findings import Remedy, some, violation, warning
from ...base.progress import Progress
from ...base.text import several
from ...base.times import format_time
from ...model import Finding, InputError, Literal, NotFoundError, Package, Report, Severity, terms
from ...model.coverage import describe_file_set
from ...model.events import event, software
from ...model.namespaces import AGENT_ROLE, MG, PROV
from ...store import Copy, Revision, Selection, Store
from ..spreading import spread
from ..storing.retrying import retry_if_overtaken
from .events import commit_event
from .locating import Found, copy_under, short_name
from .rereading import Rereading, reread_copy
from .unplaced import add_unplaced

_DAYS = {"h": 1 / 24, "d": 1, "w": 7, "m": 30, "y": 365}
_NAMED_IN_EVENT = 100  # files; a lost disk must not cost a copy of the package either
_OUTCOMES = {"fail": terms.FAILURE, "warning": terms.WARNING, "success": terms.SUCCESS}  # the worst first
_WORDS = {
    "file-altered": "changed",
    "file-missing": "missing",
    "file-unlisted": "unlisted",
    "file-unreadable": "unreadable",
}


@dataclass(frozen=True)
class CopyAudit:
    location: str
    supplements: tuple[str, ...]
    files: int  # that were read
    outcome: str | None  # none if it could not be reached


@dataclass(frozen=True)
class AuditResult:
    id: str
    files: int  # that were read, in all its copies
    outcome: str | None  # success, warning or fail; none when no event was recorded
    report: Report
    copies: Sequence[CopyAudit] = ()

    def as_json(self) -> dict[str, Any]:
        facts = {"id": self.id, "files": self.files, "outcome": self.outcome}
        return {**facts, **self.report.as_json(), "copies": [asdict(copy) for copy in self.copies]}


class _Examined(NamedTuple):
    revision: Revision
    representations: list[str]
    copies: list[tuple[Found, Rereading | None]]
    root: Path | None


def list_copies(store: Store, package_id: str) -> list[Copy]:
    """Where the package's files lie, and each place's last audit. The main copy comes first."""
    return store.copies.of(store.revision(package_id).id)


def forget_copy(store: Store, package_id: str, location: str | PathLike[str]) -> Copy:
    """Take a place off the list that audits read. No file is touched, and its recorded audits stay."""
    package_id, copies = store.revision(package_id).id, list_copies(store, package_id)
    names = (str(location), str(Path(location).resolve()), str(Path(location, package_id).resolve()))
    if not (copy := next((copy for copy in copies if copy.location in names), None)):
        known = some((copy.location for copy in copies), 5) or "none"
        raise NotFoundError(f"{package_id} has no copy at {location}. Its copies: {known}.")
    store.copies.forget(package_id, copy.location)
    return copy


def _time_ago(age: str) -> str:
    found = re.fullmatch(r"([0-9]{1,4})\s*(?:(h|d|w|m|y)[a-z]*)?", age.strip().lower())
    if not found or age.strip().lower().endswith(("min", "minute", "minutes")):
        raise InputError(f"An age is hours, days, weeks, months or years, such as 90d, 6m or 1y. Found '{age}'.")
    days = min(int(found[1]) * _DAYS[found[2] or "d"], 365_000)
    return format_time(datetime.now(UTC) - timedelta(days=days))


def due_for_audit(store: Store, older_than: str) -> list[str]:
    """The packages with a copy that has not been audited within an age such as `90d`, `6m` or `1y`."""
    return [holding.id for holding in store.holdings.select(Selection(unaudited_since=_time_ago(older_than)))]


@retry_if_overtaken
def audit(
    store: Store,
    package_id: str,
    *,
    root: str | PathLike[str] | None = None,
    strict: bool = False,
    jobs: int | None = None,
    author: str | None = None,
    progress: Progress | None = None,
) -> AuditResult:
    """Of every copy. With `root`, of the one there: a move if the main copy is gone, and otherwise one more copy."""
    examined = _examine(store, package_id, root=Path(root) if root else None, since=None, jobs=jobs, progress=progress)
    return _record(store, examined, strict, author)


def audit_all(
    store: Store,
    package_ids: Sequence[str] | None = None,
    *,
    older_than: str | None = None,
    root: str | PathLike[str] | None = None,
    strict: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    author: str | None = None,
    progress: Progress | None = None,
) -> Iterator[AuditResult]:
    """Of these packages or of all, each as it is ready. `progress` counts the files of one copy at a time.

    Workers only read, and the events are recorded here, so a task that is run twice still gives one event.
    """
    since = _time_ago(older_than) if older_than else None
    due = Selection(unaudited_since=since)
    if package_ids is None:
        ids = [holding.id for holding in store.holdings.select(due)]
    else:
        ids = list(dict.fromkeys(store.revision(name).id for name in several(package_ids)))
        if since:
            due_ids = {holding.id for holding in store.holdings.select(due)}
            ids = [name for name in ids if name in due_ids]
    place = Path(root).absolute() if root else None
    work = partial(_examine, root=place, since=since, jobs=jobs, progress=None if scheduler else progress)
    for package_id, examined in spread(store, work, ids, scheduler=scheduler):
        try:
            yield _record(store, examined, strict, author)
        except OvertakenError:  # it was built again while it was read
            yield audit(store, package_id, root=root, strict=strict, jobs=jobs, author=author)


def _examine(
    store: Store, package_id: str, *, root: Path | None, since: str | None, jobs: int | None, progress: Progress | None
) -> _Examined:
    revision = store.revision(package_id)
    package, copies = store.package(revision), store.copies.of(revision.id)
    if root:
        found = add_unplaced(store, package, root, copy_under(root, package, copies), next(iter(copies), None))
        wanted = [found] if found else []
    else:
        wanted = [Found(copy) for copy in copies if not since or (copy.audited or "") <= since]
    results: list[tuple[Found, Rereading | None]] = []
    for found in wanted:
        is_main = not copies or copies[0].location in (found.copy.location, found.moved_from)
        results.append((found, reread_copy(store, revision, package, found.copy, is_main, jobs, progress)))
    return _Examined(revision, package.representations(), results, root)


def _record(store: Store, examined: _Examined, strict: bool, author: str | None) -> AuditResult:
    package_id, findings, audits = examined.revision.id, list[Finding](), list[CopyAudit]()
    if not examined.copies:
        root = examined.root
        where = f"None of its files is under {root}." if root else "The store does not know where its files are."
        findings.append(violation("audit-location", where, remedy=Remedy("--root", "Name their folder with --root.")))
    is_any_read = any(rereading for _, rereading in examined.copies)
    is_recorded = is_any_read
    for found, rereading in examined.copies:
        if rereading:
            outcome = _outcome(Report(rereading.findings))
            try:
                _record_copy(store, examined, found, rereading, author)
            except ReadOnlyError:
                is_recorded = False
                message = "The store can only be read, so this audit is not recorded and the package stays due."
                findings.append(warning("audit-not-recorded", message))
            start = f"In {found.copy.location}: " if len(examined.copies) > 1 else ""
            findings += (replace(finding, message=start + finding.message) for finding in rereading.findings)
            audits.append(CopyAudit(found.copy.location, rereading.copy.supplements, rereading.read, outcome))
        else:
            findings.append(_out_of_reach(found.copy, is_any_read))
            audits.append(CopyAudit(found.copy.location, found.copy.supplements, 0, None))
    report = Report(findings, strict=strict)
    outcome = _outcome(report) if is_recorded else None
    return AuditResult(package_id, sum(each.files for each in audits), outcome, report, audits)


def _out_of_reach(copy: Copy, has_another: bool) -> Finding:
    message = (
        f"{' with '.join(copy.folders)} cannot be reached, so it was not audited and stays due. Mount it, and audit "
        "again."
    )
    remedy = Remedy("--root", "If the files have moved, give --root; if this copy is gone for good, give --forget.")
    return (warning if has_another else violation)("audit-location", message, remedy=remedy)


def _outcome(report: Report) -> str:
    if report.count(Severity.VIOLATION):
        return "fail"
    return "warning" if report.count(Severity.WARNING) else "success"


def _record_copy(store: Store, examined: _Examined, found: Found, rereading: Rereading, author: str | None) -> None:
    """One fixity check. A new place that lacks most of the files is not remembered as a copy."""
    report, events, copy = Report(rereading.findings), Package(examined.revision.id), rereading.copy
    faults = [f"{_WORDS[f.code]}: {p.file}" for f in report if f.code in _WORDS for p in f.places if p.file]
    notes = faults[:_NAMED_IN_EVENT]
    if len(faults) > len(notes):
        notes.append(f"and {len(faults) - len(notes)} more")
    known = [folder for each in (copy, *store.copies.of(events.id)) for folder in each.folders]
    where = " with ".join(short_name(folder, known) for folder in copy.folders)
    which = "" if copy.revision == examined.revision.number else f" of revision {copy.revision}"
    detail = f"Read {rereading.read} of {rereading.listed} files{which} in {where}, and compared sizes and checksums."
    named = [file.iri for file in rereading.faulty[:_NAMED_IN_EVENT]]
    links = {AGENT_ROLE.exe: [software(events)], PROV.used: [*examined.representations, *named]}
    outcome = _outcome(report)
    node = event(events, terms.FIXITY_CHECK, _OUTCOMES[outcome], links, detail=detail, notes=notes)
    unchecked = describe_file_set(events, node.rpartition("/")[2], list(rereading.unchecked))
    wrong = [Literal(checksum) for checksum in rereading.wrong_checksums[:_NAMED_IN_EVENT]]
    events.graph.describe(node, {MG.excludes: unchecked, MG.wrongChecksum: wrong})

    audited = replace(copy, audit=outcome, faults=tuple(mark for file in rereading.faulty for mark in file.marks))
    is_copy = found.is_known or 2 * rereading.read > rereading.listed or rereading.is_intact
    commit_event(store, events, node, examined.revision, author, audited if is_copy else None, found.moved_from)
