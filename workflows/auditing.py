"""Auditing: reading a package's files again, and recording whether they are intact."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ..ingest import holds_files, locate, reread
from ..model import Finding, InputError, Package, Place, Report, Severity, terms
from ..model.events import event, software
from ..model.findings import violation
from ..model.namespaces import AGENT_ROLE, PROV
from ..model.text import nfc, several
from ..model.times import format_time
from ..store import Revision, Selection, Store
from .events import commit_event
from .recording import retried
from .spreading import spread

_DAYS = {"h": 1 / 24, "d": 1, "w": 7, "m": 30, "y": 365}
_NAMED_IN_EVENT = 100  # files; a lost disk must not cost a copy of the package either
_WORDS = {
    "file-altered": "changed",
    "file-missing": "missing",
    "file-unlisted": "unlisted",
    "file-unreadable": "unreadable",
}


@dataclass(frozen=True)
class AuditResult:
    id: str
    files: int  # that were read
    outcome: str | None  # success, warning or fail; none when no event was recorded
    report: Report

    def as_json(self) -> dict[str, Any]:
        return {"id": self.id, "files": self.files, "outcome": self.outcome, **self.report.as_json()}


def due_for_audit(store: Store, older_than: str) -> list[str]:
    """The packages that have not been audited within an age such as `90d`, `6m` or `1y`."""
    found = re.fullmatch(r"([0-9]{1,4})\s*(?:(h|d|w|m|y)[a-z]*)?", older_than.strip().lower())
    if not found or older_than.strip().lower().endswith(("min", "minute", "minutes")):
        raise InputError(f"An age is hours, days, weeks, months or years, such as 90d, 6m or 1y. Found '{older_than}'.")
    days = min(int(found[1]) * _DAYS[found[2] or "d"], 365_000)
    since = format_time(datetime.now(UTC) - timedelta(days=days))
    return [holding.id for holding in store.holdings.select(Selection(unaudited_since=since))]


def _folder(package: Package, location: str | None, root: Path | None) -> Path | None:
    """Under a root: the folder with its id, or with the end of its old path, or else the root itself."""
    if root is None:
        return Path(location) if location else None
    if not root.is_dir():
        raise InputError(f"{root} is not a folder.")
    parts = Path(location).parts[1:] if location else ()
    candidates = [root / package.id, *(root.joinpath(*parts[start:]) for start in range(len(parts))), root]
    return next((folder for folder in candidates if holds_files(folder, package)), None)


def audit(
    store: Store,
    package_id: str,
    *,
    root: str | PathLike[str] | None = None,
    strict: bool = False,
    jobs: int | None = None,
    author: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> AuditResult:
    """With `root`, the files are looked for there, and the store remembers the place if none is missing."""
    found = _examined(store, package_id, root=root, jobs=jobs, progress=progress)
    return _recorded(store, found, strict, author)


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
    progress: Callable[[int, int], None] | None = None,
) -> Iterator[AuditResult]:
    """Of these packages or of all, each as it is ready. `progress` counts the files of one package at a time.

    Workers only read, and the events are recorded here, so a task that is run twice still gives one event.
    """
    ids = [store.revision(name).id for name in several(package_ids or ())]
    ids = ids or [holding.id for holding in store.holdings.select(Selection())] * (package_ids is None)
    due = set(due_for_audit(store, older_than) if older_than else ids)
    work = partial(_examined, root=root and Path(root).absolute(), jobs=jobs, progress=None if scheduler else progress)
    for _, found in spread(store, work, [name for name in dict.fromkeys(ids) if name in due], scheduler=scheduler):
        yield _recorded(store, found, strict, author)


class _Examined(NamedTuple):
    revision: Revision
    findings: list[Finding]
    read: int = 0
    listed: int = 0
    covers: Sequence[str] = ()  # the representations
    faulty: Mapping[str, str] = {}  # the files that have a finding, by name
    moved_to: str | None = None


def _examined(
    store: Store,
    package_id: str,
    *,
    root: str | PathLike[str] | None,
    jobs: int | None,
    progress: Callable[[int, int], None] | None,
) -> _Examined:
    revision = store.revision(package_id)
    package, holding = store.package(revision), store.holdings.get(revision.id)
    folder = _folder(package, holding and holding.location, Path(root) if root else None)
    if folder is None:
        where = f"None of its files is under {root}." if root else "The store does not know where its files are."
        return _Examined(revision, [violation("audit-location", f"{where} Name their folder with --root.")])
    found, listed = dict[str, str](), package.files_by_name()
    if folder.is_dir():
        located = locate(package, folder, Severity.WARNING)
        found, findings = located.found, [*located.findings, *reread(package, folder, located.found, jobs, progress)]
    else:
        message = f"The folder {folder} is gone, and every file with it. If they have moved, give --root."
        findings = [violation("file-missing", message, *map(Place, listed))]
    names = (place.file or "" for finding in findings for place in finding.places)
    faulty = {name: listed[nfc(name)] for name in names if nfc(name) in listed}
    moved_to = str(folder.resolve()) if root and all(f.code != "file-missing" for f in findings) else None
    return _Examined(revision, findings, len(found), len(listed), package.representations(), faulty, moved_to)


def _recorded(store: Store, found: _Examined, strict: bool, author: str | None) -> AuditResult:
    report, events = Report(found.findings, strict=strict), Package(found.revision.id)
    if any(finding.code == "audit-location" for finding in report):
        return AuditResult(events.id, 0, None, report)
    outcomes = ((Severity.VIOLATION, terms.FAILURE), (Severity.WARNING, terms.WARNING))
    outcome = next((outcome for severity, outcome in outcomes if report.count(severity)), terms.SUCCESS)
    faults = [(_WORDS[f.code], place.file) for f in report if f.code in _WORDS for place in f.places if place.file]
    notes = [f"{word}: {name}" for word, name in faults[:_NAMED_IN_EVENT]]
    notes += [f"and {len(faults) - _NAMED_IN_EVENT} more"] * (len(faults) > _NAMED_IN_EVENT)
    named = [found.faulty[name] for _, name in faults[:_NAMED_IN_EVENT] if name in found.faulty]
    links = {AGENT_ROLE.exe: [software(events)], PROV.used: [*found.covers, *named]}
    detail = f"Read {found.read} of {found.listed} files again, and compared their sizes and checksums."
    word = store.vocabulary.standard_name(outcome)
    node = event(events, terms.FIXITY_CHECK, outcome, links, detail=detail, notes=notes)
    retried(commit_event)(store, events, node, found.revision, author, word)
    if found.moved_to:
        store.holdings.relocate(events.id, found.moved_to)
    return AuditResult(events.id, found.read, word, report)
