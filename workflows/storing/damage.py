"""What stops a write that would make damage or a mistake in the files the truth."""

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import count

from ...base.findings import Remedy, info, violation, warning
from ...base.patterns import covers, tidy_pattern
from ...base.text import folded
from ...ingest.digitised.roles import parse_name
from ...model import Finding, Package, Place, terms
from ...model.comparison import FileChanges, FileState
from ...model.namespaces import BF, MG, RDFS, SCHEMA
from ...store import Cause, Revision
from ...store.records import FileTime
from .proposals import Past, Proposal

_RESOLUTIONS = (1, 100, 10**3, 10**6, 10**9)  # nanoseconds: a copy may keep a time less exactly than its original
_ACCEPT = Remedy("--accept", "If it is meant, give --accept with its name.")
_WRONG_CHECKSUM = re.compile(f'<{re.escape(MG.wrongChecksum)}> "(\\w+)"'.encode())


@dataclass(frozen=True)
class Suspicion:
    """Files that look damaged or mistaken. They are refused, unless the user says that they are meant."""

    finding: Finding
    files: Sequence[FileState]  # any of whose names `--accept` may give


def matches_name(patterns: Iterable[str], name: str) -> bool:
    """A pattern is a name, with or without its folders; or a folder; or has `*`."""
    paths = (folded(tidy_pattern(pattern)).rstrip("/") for pattern in patterns)
    return any(covers(path, folded(each)) for path in paths for each in (name, name.rpartition("/")[2]))


def matches(patterns: Sequence[str], file: FileState) -> bool:
    return matches_name(patterns, file.name) or matches_name(patterns, file.source_name)


def judge(suspicions: Iterable[Suspicion], accept: Sequence[str]) -> tuple[list[Finding], set[str]]:
    """The findings, and the names of the files that were accepted."""
    findings, accepted = list[Finding](), set[str]()
    for suspicion in suspicions:
        if any(matches(accept, file) for file in suspicion.files):
            accepted.update(file.name for file in suspicion.files)
            findings.append(info("file-accepted", "Taken as it is, as was asked.", *suspicion.finding.places))
        else:
            findings.append(suspicion.finding)
    return findings, accepted


def find_suspicions(proposal: Proposal, stored: Package, package: Package, changes: FileChanges) -> Iterator[Suspicion]:
    """Only a build has read the files. Of any other write, the files that failed our own audit are suspected."""
    past, scans = proposal.past, proposal.scans
    if scans and (recorded := past.store.file_times.of(past.id)):
        yield from _find_silent_changes(changes, scans.times, recorded)
    elif scans and (read := [r for r in past.history if r.is_local and r.cause in (Cause.BUILT, Cause.IMPORTED)]):
        yield from _find_changes_from_before(changes, scans.times, read[-1])
    yield from _find_failed_audits(past, changes, scans.folder if scans else None)
    if scans:
        yield from _find_pages_turned_up(stored, package, changes)


def _find_silent_changes(
    changes: FileChanges, now: Sequence[FileTime], recorded: Sequence[FileTime]
) -> Iterator[Suspicion]:
    """An edit moves a file's time. Other content with the same size and time is rot, even under a new name."""
    by_name, by_size = {file.name: file for file in now}, dict[tuple[int, int], list[FileTime]]()
    for file in recorded:
        by_size.setdefault((file.size, file.modified_ns // 10**9), []).append(file)
    present = {mark for file in (*changes.new, *(pair.after for pair in changes.kept)) for mark in file.marks}
    earlier = {pair.after.iri: pair.before for pair in changes.changed}
    for file in changes.new:
        if not (seen := by_name.get(file.source_name)):
            continue
        for old in by_size.get((seen.size, seen.modified_ns // 10**9), ()):
            is_its_past = old.checksum not in present or (file.iri in earlier and old.name == seen.name)
            if is_its_past and old.checksum not in file.marks and _is_same_time(old.modified_ns, seen.modified_ns):
                message = (
                    "The content has changed, though the size and the modification time are as they were. That is "
                    "damage, not an edit. Restore the file from another copy."
                )
                yield Suspicion(violation("file-rotten", message, file.place, remedy=_ACCEPT), [file])
                break


def _is_same_time(recorded: int, found: int) -> bool:
    return any(recorded - recorded % resolution == found for resolution in _RESOLUTIONS)


def _find_changes_from_before(changes: FileChanges, now: Sequence[FileTime], built: Revision) -> Iterator[Suspicion]:
    """Where no times were recorded: a file that has changed, yet says that it was last written before it was read."""
    by_name, read_at = {file.name: file for file in now}, datetime.fromisoformat(built.time).timestamp()
    for before, after in changes.changed:
        if (seen := by_name.get(after.source_name)) and before.size == after.size and seen.modified_ns < read_at * 1e9:
            message = (
                f"The content has changed, though the size is the same and the file is older than revision "
                f"{built.number}. That looks like damage. Restore it from another copy."
            )
            yield Suspicion(violation("file-rotten", message, after.place, remedy=_ACCEPT), [after])


def _find_failed_audits(past: Past, changes: FileChanges, source: str | None) -> Iterator[Suspicion]:
    """Files that failed their last audit and are not back. A source that passed its own need not answer for others.

    The very content that an audit has found in a file's place is damage for good, wherever it turns up.
    """
    if not changes.lost:
        return
    copies = past.store.copies.of(past.id)
    copies = [copy for copy in copies if copy.location == source and copy.audited] or copies
    failed = [copy.faults for copy in copies if copy.audit == "fail"]
    faults = {mark for marks in failed for mark in marks or ()}
    successors = {pair.before.iri: pair.after for pair in changes.changed}
    told: set[str] = set()
    for file in changes.lost:
        if None in failed or faults.intersection(file.marks):  # where the audit named no files, any may be meant
            message = "The file failed its last audit, and is not back to its checksum. Restore it from another copy."
            remedy = Remedy("--accept", "If it has been replaced or is lost for good, give --accept with its name.")
            newest = successors.get(file.iri, file)
            yield Suspicion(violation("file-failed-audit", message, newest.place, remedy=remedy), [file, newest])
            told.add(newest.iri)
    damage = _read_wrong_checksums(past)
    for file in changes.new:
        if file.iri not in told and damage.intersection(file.marks):
            message = (
                "An audit has found this very content in a damaged copy. Restore the file from a copy that passed its "
                "audit."
            )
            yield Suspicion(violation("file-failed-audit", message, file.place, remedy=_ACCEPT), [file])


def _read_wrong_checksums(past: Past) -> set[str]:
    """Years of events are searched as they lie, since parsing them would slow every build."""
    events = past.store.ledger.events(past.revision) if past.revision else b""
    return {checksum.decode() for checksum in _WRONG_CHECKSUM.findall(events)}


def _find_pages_turned_up(stored: Package, package: Package, changes: FileChanges) -> Iterator[Suspicion]:
    """Scans go round a missing page, so its real scan would push every later page one on."""
    missing = _list_missing_pages(package)
    if len(package.pages()) <= len(stored.pages()):
        return
    scans = {file.page: file for file in changes.new if file.is_scan}
    for page in sorted(missing & _list_missing_pages(stored)):
        scan = scans.get(next(number for number in count(page) if number not in missing))
        if scan and (scan.source_name != scan.name or not package.profile.delivery):  # KB's names say their pages
            message = (
                f"A new scan has become page {scan.page}, while page {page} is still declared missing. "
                "If it is the missing page, remove the label and any placeholder."
            )
            place = Place(page=page, key=f"pages.{page}.label")
            if parse_name(scan.source_name).number == page and not package.profile.delivery:
                yield Suspicion(violation("missing-but-present", message, place, scan.place, remedy=_ACCEPT), [scan])
            else:
                yield Suspicion(warning("missing-but-present", message, place), [scan])


def _list_missing_pages(package: Package) -> set[int]:
    graph = package.graph
    return {graph.number(page, MG.imageNumber) or 0 for page in graph.subjects(MG.divisionLabel, terms.MISSING_PAGE)}


def find_outdated_files(past: Past, changes: FileChanges) -> Iterator[Suspicion]:
    """Content that a later revision replaced has come back, as from an old backup of the folder.

    That is as it should be if what replaced it was accepted although it looked like damage.
    """
    ledger = past.store.ledger
    pending = [
        (old, new) for old, new in changes.changed if new.checksums and not (new.is_placeholder or old.is_placeholder)
    ]
    accepted: set[str | None] = set()
    for revision in reversed(past.history):
        if not pending or revision.withdrawn or (revision.cause and revision.cause.is_amendment):
            continue
        document = ledger.document(revision) if revision != past.revision else b""
        for old, new in [pair for pair in pending if any(f'"{mark}"'.encode() in document for mark in pair[1].marks)]:
            pending.remove((old, new))
            if old.source_name not in accepted:
                message = (
                    f"This is the content that revision {revision.number} had, and that has been replaced since. "
                    "Is it from an old copy?"
                )
                yield Suspicion(violation("file-outdated", message, new.place, remedy=_ACCEPT), [new])
        accepted.update(
            place.file for each in ledger.report(revision) if each.code == "file-accepted" for place in each.places
        )


def other_work(stored: Package, package: Package, changes: FileChanges, accept: Sequence[str]) -> Iterator[Finding]:
    """Most scans are new, and so is the description or the number of pages: the id was probably not changed."""
    kept = sum(pair.before.is_scan for pair in changes.kept)
    lost, new = ([file for file in files if file.is_scan] for files in (changes.lost, changes.new))
    if kept >= min(len(lost), len(new)):
        return
    if any(folded(pattern) == folded(package.id) for pattern in accept) or any(
        all(matches(accept, file) for file in files) for files in (lost, new)
    ):
        return
    is_all_new, was = not kept and min(len(lost), len(new)) > 1, stored.graph.text(stored.iri, RDFS.label)
    if _identity(stored) != _identity(package) or (is_all_new and len(lost) != len(new)):
        message = (
            f"This looks like another work: {package.id} is '{was}', and only {kept} of its {kept + len(lost)} scans "
            "are here. Give this one an id of its own."
        )
        remedy = Remedy("--accept", f"If it is the same work, add --accept {shlex.quote(package.id)}.")
        yield violation("other-work", message, Place(key="id"), remedy=remedy)
    elif is_all_new:
        message = f"Every scan differs from those of revision {changes.revision}. Is this still '{was}'?"
        yield warning("all-rescanned", message, Place(key="id"))


def _identity(package: Package) -> tuple[str, set[object]]:
    graph = package.graph
    originals = graph.nodes(package.instance, BF.reproductionOf)
    records = {record for original in originals for record in graph.objects(original, SCHEMA.sameAs)}
    return folded(graph.text(package.iri, RDFS.label) or ""), {*records}


def removals(changes: FileChanges, accept: Sequence[str]) -> Iterator[Finding]:
    for file in changes.removed:
        if not (file.is_placeholder or matches(accept, file)):
            message = f"The file was in revision {changes.revision}, and is no longer in the package."
            yield warning("file-removed", message, Place(file.name, file.page))
