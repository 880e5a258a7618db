"""What stops a write that would make damage the truth, and what a write says of the files that it drops."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from ...base.findings import info, some, violation, warning
from ...base.patterns import covers, tidy_pattern
from ...base.text import folded
from ...model import Finding, Graph, Package, Place, terms
from ...model.comparison import FileChanges, FileState, file_states
from ...model.events import as_they_happened
from ...model.namespaces import BF, MG, PREMIS, PROV, RDF, RDFS, SCHEMA
from ...store import Revision, Store
from ...store.records import Copy, FileTime
from .commits import last_revision
from .corrections import read_corrections

_RESOLUTIONS = (1, 100, 10**3, 10**6, 10**9)  # nanoseconds: a copy may keep a time less exactly than its original
_CANDIDATES = 4
_WRONG_CHECKSUM = re.compile(f'<{re.escape(MG.wrongChecksum)}> "(\\w+)"'.encode())


@dataclass(frozen=True)
class Suspicion:
    """Files that look damaged or mistaken. They are refused, unless the user says that they are meant."""

    finding: Finding
    files: Sequence[FileState]  # any of whose names `--accept` may give


def matches(patterns: Iterable[str], file: FileState) -> bool:
    """A pattern is a name, with or without its folders; or a folder; or has `*`."""
    names = {folded(name) for path in (file.name, file.source_name) for name in (path, path.rpartition("/")[2])}
    paths = (folded(tidy_pattern(pattern)).rstrip("/") for pattern in patterns)
    return any(covers(path, name) for path in paths for name in names)


def judge(suspicions: Iterable[Suspicion], accept: Sequence[str]) -> tuple[list[Finding], set[str]]:
    """The findings, and the names of the files that were accepted."""
    findings, accepted = list[Finding](), set[str]()
    for suspicion in suspicions:
        if any(matches(accept, file) for file in suspicion.files):
            accepted.update(file.name for file in suspicion.files)
            findings.append(info("file-accepted", "Taken as it is, as --accept says.", *suspicion.finding.places))
        else:
            findings.append(suspicion.finding)
    return findings, accepted


def silent_changes(changes: FileChanges, now: Sequence[FileTime], recorded: Sequence[FileTime]) -> Iterator[Suspicion]:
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
                    "damage, not an edit. Restore the file from another copy, or give --accept with its name."
                )
                yield Suspicion(violation("file-rotten", message, file.place), [file])
                break


def _is_same_time(recorded: int, found: int) -> bool:
    return any(recorded - recorded % resolution == found for resolution in _RESOLUTIONS)


def changes_from_before(changes: FileChanges, now: Sequence[FileTime], built: Revision) -> Iterator[Suspicion]:
    """Where no times were recorded: a file that has changed, yet says that it was last written before it was read."""
    by_name, read_at = {file.name: file for file in now}, datetime.fromisoformat(built.time).timestamp()
    for before, after in changes.changed:
        if (seen := by_name.get(after.source_name)) and before.size == after.size and seen.modified_ns < read_at * 1e9:
            message = (
                f"The content has changed, though the size is the same and the file is older than revision "
                f"{built.number}. That looks like damage. Restore it from another copy, or give --accept with its name."
            )
            yield Suspicion(violation("file-rotten", message, after.place), [after])


def failed_audits(store: Store, stored: Package, changes: FileChanges, source: str | None) -> Iterator[Suspicion]:
    """Files that failed their last audit and are not back. A source that passed its own need not answer for others.

    The very content that an audit has found in a file's place is damage for good, wherever it turns up.
    """
    if not changes.lost:
        return
    copies = store.copies.of(stored.id)
    copies = [copy for copy in copies if copy.location == source and copy.audited] or copies
    faults = {mark for copy in copies if copy.audit == "fail" for mark in _faults(store, stored, copy)}
    successors = {pair.before.iri: pair.after for pair in changes.changed}
    told: set[str] = set()
    for file in changes.lost:
        if faults.intersection(file.marks):
            message = (
                "The file failed its last audit, and is not back to its checksum. Restore it from another copy. "
                "If it has been replaced or is lost for good, give --accept with its name."
            )
            newest = successors.get(file.iri, file)
            yield Suspicion(violation("file-failed-audit", message, newest.place), [file, newest])
            told.add(newest.iri)
    damage = _wrong_checksums(store, stored.id)
    for file in changes.new:
        if file.iri not in told and damage.intersection(file.marks):
            message = (
                "An audit has found this very content in a damaged copy. Restore the file from a copy that passed its "
                "audit. If it is meant, give --accept with its name."
            )
            yield Suspicion(violation("file-failed-audit", message, file.place), [file])


def _wrong_checksums(store: Store, package_id: str) -> set[str]:
    """Years of events are searched as they lie, since parsing them would slow every build."""
    last = last_revision(store.ledger.history(package_id))
    return {checksum.decode() for checksum in _WRONG_CHECKSUM.findall(store.ledger.events(last))} if last else set()


def _faults(store: Store, stored: Package, copy: Copy) -> Iterable[str]:
    if copy.faults is not None:
        return copy.faults
    last = next(revision for revision in reversed(store.history(stored.id)) if not revision.withdrawn)
    events = Graph.stored(store.events(last, in_hindsight=True))
    checks = (event for event in reversed(as_they_happened(events)) if events.has(event, RDF.type, terms.FIXITY_CHECK))
    failed = next((event for event in checks if events.has(event, PREMIS.outcome, terms.FAILURE)), None)
    if (events.text(failed, PREMIS.note) or "").startswith("Read 0 "):  # format 1 failed a place that was out of reach
        return []
    named = set(events.objects(failed, PROV.used))
    return [mark for file in file_states(stored) if file.iri in named for mark in file.marks]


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
            "are here. Give this one an id of its own. If it is the same work, add --accept '*'."
        )
        yield violation("other-work", message, Place(key="id"))
    elif is_all_new:
        message = f"Every scan differs from those of revision {changes.revision}. Is this still '{was}'?"
        yield warning("all-rescanned", message, Place(key="id"))


def _identity(package: Package) -> tuple[str, set[object]]:
    graph = package.graph
    originals = graph.nodes(package.instance, BF.reproductionOf)
    records = {record for original in originals for record in graph.objects(original, SCHEMA.sameAs)}
    return folded(graph.text(package.iri, RDFS.label) or ""), {*records}


def tell_return(history: Sequence[Revision]) -> Iterator[Finding]:
    if history and (last := history[-1]).withdrawn:
        message = f"This brings back {last.id}, which {last.author} withdrew on {last.time[:10]} ({last.message})."
        yield info("withdrawal-undone", message)


def removals(changes: FileChanges, accept: Sequence[str]) -> Iterator[Finding]:
    for file in changes.removed:
        if not (file.is_placeholder or matches(accept, file)):
            message = f"The file was in revision {changes.revision}, and is no longer in the package."
            yield warning("file-removed", message, Place(file.name, file.page))


def same_scans_elsewhere(store: Store, package: Package, changes: FileChanges) -> Iterator[Finding]:
    if not any(file.is_scan for file in changes.new):
        return
    scans = [file for file in (*changes.new, *(pair.after for pair in changes.kept)) if file.is_scan]
    checksums = {checksum for file in scans for checksum in file.checksums.values()}
    candidates = store.checksum_samples.packages_with(checksums, package.profile.name)
    for other_id in [name for name in candidates if name != package.id][:_CANDIDATES]:
        revision = store.ledger.history(other_id)[-1]
        other = store.package(revision)
        theirs = [file for file in file_states(other) if file.is_scan]
        common = sum(not checksums.isdisjoint(file.checksums.values()) for file in theirs)
        if 2 * common > min(len(scans), len(theirs)):
            message = f"The store holds {common} of these scans under the id {other_id} too."
            if corrected := sorted({fact.revision for fact in read_corrections(store, other_id, other).facts}):
                message += f" What was corrected there (revision {some(map(str, corrected), 5)}) is not carried over."
            message += f" If that id was a mistake, withdraw it: metsgraph withdraw {other_id}"
            yield warning("scans-elsewhere", message, Place(key="id"))
