"""Building: a folder of scans becomes a validated graph, a stored revision and a KB package."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

from ..ingest import BatchRow, Draft, Progress, carry_over, read_folder
from ..model import Finding, Graph, InputError, Literal, Package, Place, Report, terms
from ..model.errors import OvertakenError
from ..model.findings import violation
from ..model.memory import uncollected
from ..model.namespaces import DCT, MG, XSD
from ..model.text import folded
from ..model.times import format_time
from ..store import Revision, Store
from ..store.ledger import digest_of
from .delivery import Assembly, InPlace
from .recording import Origin, last_content, own_events, record, retried
from .validating import checked_mets, graph_findings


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

    def as_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "revision": self.revision,
            "files": self.files,
            **self.report.as_json(),
            "changed": self.changed,
            "folder": str(self.folder),
            "mets": self.mets and str(self.mets),
        }


@dataclass(frozen=True)
class BuildOptions:
    out: Path | None
    defaults: Path | None
    status: str | None
    revise: bool
    strict: bool
    dry_run: bool
    jobs: int | None
    author: str | None
    skip: tuple[Path, ...] = ()

    def __post_init__(self) -> None:
        _status(self.status)

    def skipped(self, store: Store) -> list[Path]:
        """What may lie in the folder without being part of it."""
        return [store.folder, *self.skip, *filter(None, [self.out])]


def build(
    store: Store,
    folder: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    defaults: str | PathLike[str] | None = None,
    status: str | None = None,
    revise: bool = False,
    strict: bool = False,
    dry_run: bool = False,
    jobs: int | None = None,
    author: str | None = None,
    progress: Progress | None = None,
) -> BuildResult:
    """Build one folder. If the report does not conform, nothing was stored or written."""
    paths = Path(out) if out else None, Path(defaults) if defaults else None
    options = BuildOptions(*paths, status, revise, strict, dry_run, jobs, author)
    return build_folder(store, Path(folder), options, progress=progress)


@retried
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
            jobs=options.jobs,
            progress=progress,
        )
        if draft.package.iri not in draft.package.graph:
            return BuildResult(folder, None, Report(draft.findings))
        return _built(store, folder, draft, options)


@uncollected()
def _built(store: Store, folder: Path, draft: Draft, options: BuildOptions) -> BuildResult:
    package, findings, rules, status = draft.package, list(draft.findings), store.rules, _status(options.status)
    package.graph.describe(package.iri, {MG.recordStatus: status if status == terms.REPLACEMENT else None})
    history = store.ledger.history(package.id) if draft.id else []
    if stored := last_content(store, history):
        findings += carry_over(stored, package)
    changed = not (stored and _is_unchanged(package, stored, history[-1]))
    if changed:
        _stamp(package, draft)
    if changed and history and not (status or options.revise):
        findings += _other_origin(history, folder)
    findings += draft.news(graph_findings(rules, package, stored))

    number = len(history) + changed
    events = own_events(package, number, Report(findings), _steps(draft)) if changed else Graph()
    mets, report = checked_mets(_with_events(store, package, history, events), rules.vocabulary, findings, store.base)
    entries, findings = draft.entries, list(report)
    if mets and status == terms.SUPPLEMENT:
        from .supplementing import supplement  # which brings the METS reader

        mets, entries, faults = supplement(store, package, history, changed, entries)
        findings += faults
    earlier = (store.package(revision) for revision in reversed(history) if not revision.withdrawn)
    out = options.out
    delivery = Assembly(entries, package.id, out, folder, earlier) if out else InPlace(entries, package.id, folder)
    report = Report([*findings, *delivery.check()], strict=options.strict)
    if not mets or not report.conforms or options.dry_run:
        return BuildResult(folder, draft.id, report, len(entries), changed=changed and report.conforms)

    # The files get their final names only once the revision is safe, and are ready before it is written.
    with delivery.staged(mets):
        # A supplement's folder holds only some of the files.
        location = None if status == terms.SUPPLEMENT and out else str(delivery.folder.resolve())
        if changed:
            message = f"Built as a {folded(options.status)}" if options.status else "Built"
            origin = Origin(message, options.author, mets, str(folder.resolve()), location)
            record(store, rules, package, len(history), report, origin, events)
        elif len(store.ledger.history(package.id)) != number:
            raise OvertakenError(f"Someone else stored a revision of {package.id} meanwhile. Try again.")
        elif location:
            store.holdings.relocate(package.id, location)
    return BuildResult(folder, package.id, report, len(entries), number, changed, delivery.mets_path, delivery.paths)


def _status(status: str | None) -> str | None:
    concept = {"replacement": terms.REPLACEMENT, "supplement": terms.SUPPLEMENT}.get(folded(status or ""))
    if status and not concept:
        raise InputError(f"The status is replacement or supplement. Found '{status}'.")
    return concept


def _steps(draft: Draft) -> list[tuple[str, str]]:
    """What reading the folder did, for its events."""
    names = ", ".join(sorted({name.upper() for entry in draft.entries for name in entry.facts.checksums}))
    return [
        (terms.CHECKSUMMING, f"Calculated {names} of every file."),
        *[(terms.FIXITY_CHECK, f"Verified the checksums that came with {draft.verified} files.")]
        * bool(draft.verified),
        (terms.IDENTIFICATION, "Identified every file by PRONOM's signatures."),
    ]


def _with_events(store: Store, package: Package, history: list[Revision], new: Graph) -> Package:
    if package.profile.delivery:  # KB's METS has none
        return package
    earlier = Graph.stored(store.ledger.events(history[-1])) if history else ()
    return Package(package.id, Graph(chain(package.graph, earlier, new)))


def _is_unchanged(package: Package, stored: Package, newest: Revision) -> bool:
    package.graph.replace(package.iri, DCT.created, stored.graph.value(stored.iri, DCT.created))
    return digest_of(package.graph.ntriples()) == newest.digest


def _stamp(package: Package, draft: Draft) -> None:
    package.graph.replace(package.iri, DCT.created, Literal(format_time(datetime.now(draft.timezone)), XSD.dateTime))


def _other_origin(history: list[Revision], folder: Path) -> Iterator[Finding]:
    last = next(revision for revision in reversed(history) if not revision.withdrawn)
    if last.origin != str(folder.resolve()):
        message = (
            f"The store already holds {last.id} with other content, from {last.origin or 'elsewhere'}. If this is the "
            "same package, add --revise, or --status replacement if it has been delivered. If not, correct the id."
        )
        yield violation("id-taken", message, Place(key="id"))
