"""Building: a folder of scans becomes a validated graph, a stored revision and a library package."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from ...base.findings import info
from ...base.memory import uncollected
from ...base.progress import Progress
from ...base.text import several
from ...ingest import BatchRow, Draft, read_folder
from ...model import Report
from ...model.comparison import FileChanges
from ...store import Store
from ..storing.commits import retry_if_overtaken
from ..storing.own_mets import earlier_mets_files
from .steps import Build, BuildOptions


@dataclass(frozen=True)
class BuildResult:
    folder: Path
    id: str | None  # none when the description does not give one
    report: Report
    files: int = 0
    revision: int | None = None  # none when nothing is stored
    changed: bool = False  # whether the package is, or in a dry run would be, a new revision
    mets: Path | None = None
    written: tuple[Path, ...] = field(default=(), repr=False)
    comparison: FileChanges | None = None  # of the files with the stored revision's
    since: int | None = None  # the revision that a supplement adds to

    def as_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "revision": self.revision,
            "files": self.files,
            **self.report.as_json(),
            "changed": self.changed,
            "folder": str(self.folder),
            "mets": self.mets and str(self.mets),
            "since": self.since,
            "comparison": self.comparison and self.comparison.as_json(),
        }


def build(
    store: Store,
    folder: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    defaults: str | PathLike[str] | None = None,
    status: str | None = None,
    since: int | None = None,
    accept: Sequence[str] = (),
    revise: bool = False,
    strict: bool = False,
    dry_run: bool = False,
    jobs: int | None = None,
    author: str | None = None,
    progress: Progress | None = None,
) -> BuildResult:
    """Build one folder. If the report does not conform, nothing was stored or written.

    `accept` has patterns for files that look damaged but are meant. `since` is the revision that a supplement adds to.
    """
    options = BuildOptions(
        out=Path(out) if out else None,
        defaults=Path(defaults) if defaults else None,
        status=status,
        since=since,
        accept=tuple(several(accept)),
        revise=revise,
        strict=strict,
        dry_run=dry_run,
        jobs=jobs,
        author=author,
    )
    return build_folder(store, Path(folder), options, progress=progress)


@retry_if_overtaken
def build_folder(
    store: Store, folder: Path, options: BuildOptions, *, row: BatchRow | None = None, progress: Progress | None = None
) -> BuildResult:
    with tempfile.TemporaryDirectory(prefix="metsgraph-") as scratch:
        draft = read_folder(
            folder,
            store.vocabulary,
            Path(scratch),
            defaults=options.defaults,
            row=row,
            rename=options.out is not None,
            skip=options.skipped(store),
            own_mets=earlier_mets_files(store, folder),
            jobs=options.jobs,
            progress=progress,
        )
        if draft.package.iri not in draft.package.graph:
            return BuildResult(folder, None, Report(draft.findings))
        if row and draft.id and is_withdrawn(store, draft.id):
            return left_withdrawn(folder, draft.id)
        return _build_draft(store, folder, draft, options)


@uncollected()
def _build_draft(store: Store, folder: Path, draft: Draft, options: BuildOptions) -> BuildResult:
    build = Build(store, folder, draft, options)
    build.compare_with_stored()
    build.refuse_damage()
    build.validate()
    build.write_mets()
    if build.status == "supplement":
        build.cut_to_supplement()
    report = build.check_destination()

    is_done = report.conforms and not options.dry_run
    if is_done:
        build.store_and_deliver()
    return BuildResult(
        folder,
        draft.id,
        report,
        files=len(build.entries),
        revision=build.number if is_done else None,
        changed=build.is_changed and report.conforms,
        mets=build.destination.mets_path if is_done else None,
        written=build.destination.paths(build.entries) if is_done else (),
        comparison=build.changes,
        since=build.since,
    )


def is_withdrawn(store: Store, package_id: str) -> bool:
    return any(revision.withdrawn for revision in store.ledger.history(package_id)[-1:])


def left_withdrawn(folder: Path, package_id: str) -> BuildResult:
    message = f"{package_id} has been withdrawn, and a batch leaves it so. `metsgraph build` brings it back."
    return BuildResult(folder, package_id, Report([info("package-withdrawn", message)]))
