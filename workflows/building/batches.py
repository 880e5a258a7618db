"""A batch: every folder that a spreadsheet lists. Run again, it does only what is left or changed."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

from ...base.disk import read_bytes
from ...base.findings import violation, warning
from ...base.limits import MAX_TEXT_BYTES
from ...base.processes import cores
from ...base.progress import Progress
from ...base.sheets import write_sheet
from ...base.text import several
from ...ingest import BatchRow, folder_state, read_batch, template_columns
from ...model import InputError, LimitError, Report, Severity
from ...store import Store
from ...store.lists.builds import Build
from ..spreading import spread
from .accepting import drop_ambiguous
from .builds import BuildResult, build_folder, is_withdrawn, left_withdrawn
from .options import BuildOptions

_REPORT_COLUMNS = [
    "row",
    "folder",
    "outcome",
    "id",
    "revision",
    "files",
    "violations",
    "warnings",
    "findings",
    "comparison",
    "facts",
]


@dataclass(frozen=True)
class RowResult(BuildResult):
    row: int = 0
    skipped: bool = False  # nothing has changed since it was built, so no file was read

    @property
    def outcome(self) -> str:
        if not self.report.conforms:
            return "failed"
        if any(finding.code == "package-withdrawn" for finding in self.report):
            return "withdrawn"
        return "unchanged" if not self.changed else "built" if self.revision else "would be built"

    def as_json(self) -> dict[str, Any]:
        return {"row": self.row, "outcome": self.outcome, **super().as_json(), "skipped": self.skipped}


@dataclass(frozen=True)
class BatchResult:
    rows: list[RowResult]
    report: Report  # about the sheet as a whole

    @property
    def conforms(self) -> bool:
        return self.report.conforms and all(row.report.conforms for row in self.rows)

    def as_json(self) -> dict[str, Any]:
        findings = [
            finding.as_json() for report in (self.report, *(row.report for row in self.rows)) for finding in report
        ]
        return {"conforms": self.conforms, "findings": findings, "packages": [row.as_json() for row in self.rows]}

    def sheet(self, format: str = "csv") -> bytes:
        """A line for each row, as `csv`, `tsv` or `xlsx`."""

        def line(row: RowResult) -> list[str]:
            counts = (row.report.count(severity) for severity in (Severity.VIOLATION, Severity.WARNING))
            findings = "\n".join(f"{f.severity} [{f.code}] {f.where}: {f.message}" for f in row.report)
            facts = (row.row, row.folder, row.outcome, row.id or "", row.revision or "", row.files, *counts)
            findings = findings if len(findings) < 30_000 else f"{findings[:30_000]} (and more)"
            return [*map(str, facts), findings, str(row.comparison or ""), str(row.facts or "")]

        return write_sheet([_REPORT_COLUMNS, *map(line, self.rows)], format)


def batch_template(profile: str, format: str = "csv") -> bytes:
    """A header with the usual columns. Any other key of the description can be added."""
    return write_sheet([template_columns(profile)], format)


def batch(
    store: Store,
    sheet: str | PathLike[str],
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
    scheduler: str | None = None,
    author: str | None = None,
    progress: Progress | None = None,
) -> BatchResult:
    """A row that fails does not stop the others. A row's own columns win over its folder's `package.toml`."""
    path = Path(sheet).absolute()
    rows, noticed = read_batch(path)
    accept, unclear = drop_ambiguous(store, [row.folder for row in rows if row.folder], several(accept))
    workers = jobs or cores()
    out, defaults = (Path(given).absolute() if given else None for given in (out, defaults))
    options = BuildOptions(
        out=out,
        defaults=defaults,
        status=status,
        since=since,
        accept=accept,
        revise=revise,
        forget=forget,
        strict=strict,
        dry_run=dry_run,
        jobs=jobs if len(rows) == 1 else 1,
        author=author,
        sheet=path,
    )
    shared = read_bytes(defaults, MAX_TEXT_BYTES) if defaults else b""
    setting = repr(
        (version("metsgraph"), store.vocabulary.digest, store.rules.state, shared, out, status, since, strict, forget)
    )
    results: dict[int, RowResult] = {}
    for row in rows:
        if row.findings:
            results[row.number] = RowResult(row.folder or Path(), None, Report(row.findings), row=row.number)
        elif known := _as_last_built(store, row, options, setting):
            results[row.number] = known
    if progress:
        progress(len(results), len(rows))
    left, work = [row for row in rows if row.number not in results], partial(_build_row, options, setting)
    for row, result in spread(store, work, left, workers=workers, scheduler=scheduler):
        results[row.number] = result
        if progress:
            progress(len(results), len(rows))
    return BatchResult(list(_with_twins_told(rows, results)), Report([*noticed, *unclear], strict=strict))


def _fingerprint(setting: str, row: BatchRow, state: dict[str, tuple[int, ...]]) -> str:
    return hashlib.sha256(repr((setting, row.data, sorted(state.items()))).encode(errors="replace")).hexdigest()


def _state(store: Store, row: BatchRow, options: BuildOptions, mets: Path | None) -> dict[str, tuple[int, ...]]:
    folders = {row.folder or Path(), *([mets.parent] if mets and options.out and mets.parent.is_dir() else [])}
    return {name: facts for folder in folders for name, facts in folder_state(folder, options.skipped(store)).items()}


def _as_last_built(store: Store, row: BatchRow, options: BuildOptions, setting: str) -> RowResult | None:
    last = row.folder and store.builds.of(row.folder)
    if not (row.folder and last):
        return None
    try:
        if last.fingerprint != _fingerprint(setting, row, _state(store, row, options, Path(last.mets))):
            return None
    except InputError:
        return None
    if is_withdrawn(store, last.id):
        return RowResult(**vars(left_withdrawn(row.folder, last.id)), row=row.number)
    holding = store.holdings.get(last.id)
    if not (holding and holding.revision == last.revision):
        return None
    report = Report(map(row.placed, store.ledger.report(store.revision(last.id)).lasting()), strict=options.strict)
    mets = Path(last.mets)
    return RowResult(
        row.folder, last.id, report, holding.files, last.revision, False, mets, row=row.number, skipped=True
    )


def _build_row(options: BuildOptions, setting: str, store: Store, row: BatchRow) -> RowResult:
    folder = row.folder or Path()
    try:
        before = _state(store, row, options, None)
        result = build_folder(store, folder, options, row=row)
        if result.id and result.revision and result.mets:
            # What was read counts as it was before the build, so that a change during it is seen next time.
            ours = {str(path.resolve()) for path in result.written}
            after = {name: facts for name, facts in _state(store, row, options, result.mets).items() if name in ours}
            fingerprint = _fingerprint(setting, row, before | after)
            store.builds.note(folder, Build(result.id, result.revision, str(result.mets), fingerprint))
    except (InputError, LimitError) as error:
        result = BuildResult(folder, None, Report([violation("input-unreadable", str(error))]))
    report = Report(map(row.placed, result.report), strict=options.strict)
    return RowResult(**vars(replace(result, report=report, written=())), row=row.number)


def _with_twins_told(rows: list[BatchRow], results: dict[int, RowResult]) -> Iterator[RowResult]:
    firsts: dict[str, int] = {}
    for row, result in ((row, results[row.number]) for row in rows):
        if result.id and (first := firsts.setdefault(result.id, row.number)) != row.number:
            twin = warning(
                "batch-id-twice", f"Row {first} gives the same id, {result.id}. Correct one.", row.place("id")
            )
            result = replace(result, report=Report([*result.report, twin], strict=result.report.strict))
        yield result
