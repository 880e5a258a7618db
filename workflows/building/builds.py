"""Building: a folder of scans becomes a validated graph, a stored revision and a library package."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from ...base.findings import Remedy, info
from ...base.memory import uncollected
from ...base.progress import Progress
from ...base.text import folded, nfc, several
from ...ingest import BatchRow, Draft, read_folder
from ...mappings.access.rules import match_conditions
from ...model import Report, terms
from ...model.comparison import FileChanges
from ...model.namespaces import MG
from ...store import Cause, Store
from ...store.records import FileTime
from ..storing.facts import FactChanges
from ..storing.own_mets import earlier_mets_files
from ..storing.proposals import Past, Proposal, Scans, Step, read_past
from ..storing.retrying import retry_if_overtaken
from ..storing.submitting import submit
from .accepting import patterns_within
from .delivering import Delivery
from .options import BuildOptions
from .recipes import choose_recipe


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
    facts: FactChanges | None = field(
        default=None, kw_only=True
    )  # the description and the rights, compared as the files are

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
            "facts": self.facts and self.facts.as_json(),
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
    forget: bool = False,
    strict: bool = False,
    dry_run: bool = False,
    jobs: int | None = None,
    author: str | None = None,
    progress: Progress | None = None,
) -> BuildResult:
    """Build one folder. If the report does not conform, nothing was stored or written.

    `accept` has patterns for files that look damaged but are meant. `since` is the revision that a supplement adds to.
    The spreadsheet's row and the defaults that the folder was last built with are used again, unless `forget` is true.
    """
    options = BuildOptions(
        out=Path(out) if out else None,
        defaults=Path(defaults) if defaults else None,
        status=status,
        since=since,
        accept=tuple(several(accept)),
        revise=revise,
        forget=forget,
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
    recipe, remembered = choose_recipe(store, folder, options, row)
    with tempfile.TemporaryDirectory(prefix="metsgraph-") as scratch:
        draft = read_folder(
            folder,
            store.vocabulary,
            Path(scratch),
            defaults=options.defaults or (folder / recipe.defaults if recipe.defaults else None),
            defaults_text=recipe.defaults_text,
            row=row or recipe.as_row(folder),
            rename=options.out is not None,
            skip=[*options.skipped(store), *recipe.list_paths(folder)],
            own_mets=earlier_mets_files(store, folder),
            jobs=options.jobs,
            progress=progress,
        )
        draft.findings += remembered
        if draft.package.iri not in draft.package.graph:
            return BuildResult(folder, None, Report(draft.findings))
        if row and draft.id and is_withdrawn(store, draft.id):
            return left_withdrawn(folder, draft.id)
        options = replace(options, accept=patterns_within(folder, options.accept))
        return _build_draft(store, folder, draft, options, recipe.as_text())


@uncollected()
def _build_draft(store: Store, folder: Path, draft: Draft, options: BuildOptions, recipe: str | None) -> BuildResult:
    package, status = draft.package, folded(options.status or "") or None
    if status == "replacement":
        package.graph.describe(package.iri, {MG.recordStatus: terms.REPLACEMENT})
    match_conditions(package, store.vocabulary)
    scans = Scans(str(folder.resolve()), draft, list(_list_times(draft)))
    proposal = Proposal(
        past=read_past(store, package.id, options) if draft.id else Past(store, package.id, []),
        package=package,
        cause=Cause.BUILT,
        message=f"Built as a {status}" if status else "Built",
        findings=draft.findings,
        place=draft.without_echoes,
        status=status,
        steps=list(_list_steps(draft)),
        scans=scans,
        is_local=True,
    )
    delivery = Delivery(folder, scans, options, recipe)
    done = submit(store, proposal, options, delivery.deliver)
    return BuildResult(
        folder,
        draft.id,
        done.report,
        files=len(delivery.entries),
        revision=done.revision,
        changed=done.changed,
        mets=next(reversed(delivery.written), None),
        written=delivery.written,
        comparison=done.comparison,
        since=delivery.since,
        facts=done.facts,
    )


def _list_times(draft: Draft) -> Iterator[FileTime]:
    for facts in (entry.facts for entry in draft.entries if not entry.generated):
        if checksum := next(iter(facts.checksums.values()), None):
            yield FileTime(nfc(facts.name), facts.size, facts.modified_ns, checksum)


def _list_steps(draft: Draft) -> Iterator[Step]:
    """What reading the folder did, for its events."""
    entries, verified = draft.entries, draft.verified
    names = ", ".join(sorted({name.upper() for entry in entries for name in entry.facts.checksums}))
    yield Step(terms.CHECKSUMMING, f"Calculated {names} of every file.")
    if verified:
        files = [draft.package.below("files", name) for name in verified] if len(verified) < len(entries) else []
        yield Step(terms.FIXITY_CHECK, f"Verified the checksums that came with {len(verified)} files.", files)
    yield Step(terms.IDENTIFICATION, "Identified every file by PRONOM's signatures.")


def is_withdrawn(store: Store, package_id: str) -> bool:
    return any(revision.withdrawn for revision in store.ledger.history(package_id)[-1:])


def left_withdrawn(folder: Path, package_id: str) -> BuildResult:
    message = f"{package_id} has been withdrawn, and a batch leaves it so."
    remedy = Remedy("build", "`metsgraph build` brings it back.")
    return BuildResult(folder, package_id, Report([info("package-withdrawn", message, remedy=remedy)]))
