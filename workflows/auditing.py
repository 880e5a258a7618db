"""Auditing: reading a package's files again, and recording whether they are intact."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from os import PathLike
from pathlib import Path
from typing import Any

from ..ingest import holds_files, locate, reread
from ..model import InputError, Package, Place, Report, Severity, terms
from ..model.events import event, software
from ..model.findings import violation
from ..model.namespaces import AGENT_ROLE, PROV
from ..model.text import nfc
from ..model.times import format_time
from ..store import Selection, Store
from .provenance import commit_event
from .recording import retried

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
    revision = store.revision(package_id)
    package, holding = store.package(revision), store.holdings.get(revision.id)
    folder = _folder(package, holding and holding.location, Path(root) if root else None)
    if folder is None:
        where = f"None of its files is under {root}." if root else "The store does not know where its files are."
        return AuditResult(
            package.id, 0, None, Report([violation("audit-location", f"{where} Name their folder with --root.")])
        )
    if folder.is_dir():
        located = locate(package, folder, Severity.WARNING)
        found, findings = located.found, [*located.findings, *reread(package, folder, located.found, jobs, progress)]
    else:
        message = f"The folder {folder} is gone, and every file with it. If they have moved, give --root."
        found, findings = (
            {},
            [violation("file-missing", message, *(Place(package.name_of(f)) for f in package.files()))],
        )
    report, events = Report(findings, strict=strict), Package(package.id)
    outcome = (
        terms.FAILURE
        if report.count(Severity.VIOLATION)
        else terms.WARNING
        if report.count(Severity.WARNING)
        else terms.SUCCESS
    )
    faults = [(_WORDS[f.code], place.file) for f in report if f.code in _WORDS for place in f.places if place.file]
    listed = package.files_by_name()
    notes = [f"{word}: {name}" for word, name in faults[:_NAMED_IN_EVENT]]
    notes += [f"and {len(faults) - _NAMED_IN_EVENT} more"] * (len(faults) > _NAMED_IN_EVENT)
    named = [listed[nfc(name)] for _, name in faults[:_NAMED_IN_EVENT] if nfc(name) in listed]
    links = {AGENT_ROLE.exe: [software(events)], PROV.used: [*package.representations(), *named]}
    detail = f"Read {len(found)} of {len(listed)} files again, and compared their sizes and checksums."
    word = store.vocabulary.standard_name(outcome)
    node = event(events, terms.FIXITY_CHECK, outcome, links, detail=detail, notes=notes)
    retried(commit_event)(store, events, node, revision, author, word)
    if root and not any(finding.code == "file-missing" for finding in report):
        store.holdings.relocate(package.id, str(folder.resolve()))
    return AuditResult(package.id, len(found), word, report)
