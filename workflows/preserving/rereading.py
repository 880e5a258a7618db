"""Reading one copy of a package again. Nothing is written, so this can run on any machine and more than once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...base.findings import Remedy, warning
from ...base.progress import Progress
from ...base.text import nfc
from ...ingest.files.fixity import locate_in_layers, verify_files
from ...model import Finding, InputError, Package, Report
from ...model.comparison import FileState, compare_files, file_states
from ...store import Copy, Revision, Store
from .locating import is_reachable
from .unplaced import revision_in, unplaced_supplements


@dataclass(frozen=True)
class Rereading:
    copy: Copy  # as it was found, with the revision that it holds
    findings: list[Finding]
    read: int = 0
    listed: int = 0
    faulty: Sequence[FileState] = ()
    unchecked: Sequence[str] = ()  # files of the newest revision of which it says nothing
    wrong_checksums: Sequence[str] = ()  # that the changed files have now

    @property
    def is_intact(self) -> bool:
        return Report(self.findings).conforms


def reread_copy(
    store: Store,
    revision: Revision,
    package: Package,
    copy: Copy,
    is_main: bool,
    jobs: int | None,
    progress: Progress | None,
) -> Rereading | None:
    """Nothing if it cannot be reached. A copy may still hold an earlier revision, and is told so.

    The main one may only if the later files came in a supplement that lies elsewhere.
    """
    present = replace(copy, supplements=tuple(filter(is_reachable, copy.supplements)), revision=revision.number)
    if not is_reachable(copy.location):
        return None
    try:
        found = _reread(store, package, present, jobs, progress)
        if not found.is_intact and present.supplements != copy.supplements:
            return None  # the supplements have not been merged into it, so they are only out of reach
        if found.is_intact:
            return found
        lacks_supplement = bool(unplaced_supplements(store, package.id, present))
        if (lacks_supplement or not is_main) and (earlier := _earlier(store, revision, copy)):
            older = _reread(store, store.package(earlier), replace(present, revision=earlier.number), jobs, progress)
            if len(older.faulty) < len(found.faulty):
                return _as_outdated(older, store.package(earlier), package, lacks_supplement)
    except InputError:  # a folder in it cannot be listed
        return None
    return found


def _reread(store: Store, package: Package, copy: Copy, jobs: int | None, progress: Progress | None) -> Rereading:
    revisions = store.ledger.history(package.id) if copy.supplements else ()
    superseded = {name for r in revisions if not r.withdrawn for name in store.package(r).files_by_name()}
    layers, findings = locate_in_layers(package, list(map(Path, copy.folders)), superseded)
    wrong: list[str] = []
    for folder, files in layers.items():
        for verdict in verify_files(package, folder, files, jobs, progress):
            findings += verdict.findings
            wrong += verdict.wrong_checksums

    def files_with(*codes: str) -> list[FileState]:
        names = {nfc(place.file or "") for finding in findings if finding.code in codes for place in finding.places}
        return [file for file in file_states(package) if file.name in names] if names else []

    faulty = files_with("file-altered", "file-missing", "file-unreadable")
    unchecked = [file.iri for file in files_with("file-elsewhere", "file-unverifiable")]
    return Rereading(copy, findings, sum(map(len, layers.values())), len(package.files()), faulty, unchecked, wrong)


def _earlier(store: Store, newest: Revision, copy: Copy) -> Revision | None:
    """The earlier revision that the copy holds: by the METS in it, or else as it was last known."""
    history = [revision for revision in store.ledger.history(newest.id) if not revision.withdrawn]
    number = revision_in(store, newest.id, copy.folders[-1]) or copy.revision
    return next((revision for revision in history if revision.number == number < newest.number), None)


def _as_outdated(found: Rereading, earlier: Package, package: Package, lacks_supplement: bool) -> Rereading:
    """What it says of the earlier revision's files, in terms of the newest."""
    changes = compare_files(file_states(earlier), file_states(package), found.copy.revision)
    successors = {old.iri: new for old, new in changes.kept}
    message = f"This copy holds revision {found.copy.revision}, and the files have changed since."
    if lacks_supplement:
        remedy = Remedy("--root", "The supplements were not read: name their folder with --root.")
    else:
        remedy = Remedy("--forget", "Bring it up to date, or take it off the list with --forget.")
    return replace(
        found,
        findings=[*found.findings, warning("copy-outdated", message, remedy=remedy)],
        faulty=[successors[file.iri] for file in found.faulty if file.iri in successors],
        unchecked=[
            *(file.iri for file in changes.new),
            *(successors[f].iri for f in found.unchecked if f in successors),
        ],
    )
