"""The command for a spreadsheet of folders."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from ..model import InputError
from .options import (
    AcceptOption,
    DefaultsOption,
    DryRunOption,
    ForgetOption,
    JobsOption,
    JsonOption,
    OutOption,
    ReviseOption,
    SchedulerOption,
    SinceOption,
    StatusOption,
    StoreOption,
    StrictOption,
    open_store,
)
from .output import FAILED, check_output, counted, print_findings, print_json, progress_bar, say, tally, write_output


def _format_of(path: Path) -> str:
    if (suffix := path.suffix.lower()[1:]) not in ("csv", "tsv", "xlsx"):
        raise InputError(f"A sheet is written as .csv, .tsv or .xlsx. Found {path}.")
    return suffix


def batch(
    context: typer.Context,
    sheet: Annotated[Path, typer.Argument(metavar="SHEET", help="CSV, TSV or XLSX, with a column named folder.")],
    out: OutOption = None,
    defaults: DefaultsOption = None,
    status: StatusOption = None,
    since: SinceOption = None,
    accept: AcceptOption = None,
    revise: ReviseOption = False,
    forget: ForgetOption = False,
    strict: StrictOption = False,
    dry_run: DryRunOption = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Write each row's outcome to a sheet.")] = None,
    template: Annotated[str | None, typer.Option(metavar="PROFILE", help="Only make SHEET, blank.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Build a folder for each row of a spreadsheet. Run again, it does only what is left or changed."""
    opened = open_store(context, store)
    if template:
        if sheet.exists():
            raise InputError(f"{sheet} is already there. Give the template another name.")
        write_output(opened, workflows.batch_template(template.lower(), _format_of(sheet)), sheet)
        say(f"Wrote {sheet}. Add a row for each folder; any other key of the description can be a column too.")
        return
    if report and _format_of(report) and (report.resolve() == sheet.resolve() or not report.parent.is_dir()):
        raise InputError(f"The report needs a name of its own, in a folder that exists. Found {report}.")
    if report:
        check_output(opened, report)
    with progress_bar(f"Building {sheet.name[:40]}") as progress:
        result = workflows.batch(
            opened,
            sheet,
            out=out,
            defaults=defaults,
            status=status,
            since=since,
            accept=accept or (),
            revise=revise,
            forget=forget,
            strict=strict,
            dry_run=dry_run,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    if as_json:
        print_json(result.as_json())
    else:
        _print(result)
    if report:
        write_output(opened, result.sheet(_format_of(report)), report)
    raise typer.Exit(0 if result.conforms else FAILED)


def _print(result: "workflows.BatchResult") -> None:
    print_findings(result.report)
    for row in (row for row in result.rows if not row.skipped):
        print_findings(row.report)
        revision = f", revision {row.revision}" if row.revision else ""
        say(f"row {row.row}: {row.id or row.folder.name}: {row.outcome}{revision}, {tally(row.report)}")
        if row.comparison:
            say(f"  Files, {row.comparison}")
        if row.facts and row.report.conforms:
            say(f"  Facts, {row.facts}")
    outcomes = Counter({"built": 0, "unchanged": 0, "failed": 0})
    outcomes.update(row.outcome for row in result.rows)
    say(f"{counted(len(result.rows), 'row')}: {', '.join(f'{n} {outcome}' for outcome, n in outcomes.items())}.")
