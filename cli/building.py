"""The commands that check and change packages."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from ..base.text import nfc
from ..model import InputError, Report
from ..store import Store
from .options import (
    AcceptOption,
    DefaultsOption,
    DryRunOption,
    ForgetOption,
    JobsOption,
    JsonOption,
    OutOption,
    PackageId,
    ReviseOption,
    SchedulerOption,
    SinceOption,
    StatusOption,
    StoreOption,
    StrictOption,
    open_store,
)
from .output import (
    FAILED,
    counted,
    finish,
    print_findings,
    print_json,
    print_written,
    progress_bar,
    say,
    tally,
    unreadable,
)


def describe(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Scans that have no package.toml yet.")],
    profile: Annotated[
        str | None,
        typer.Option(metavar="P", help="digitised, preservation or one of KB's. Default: as the files tell."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a first package.toml, with what the files and their names tell."""
    result = workflows.describe(folder, profile=profile)
    if as_json:
        print_json(result.as_json())
    else:
        pages = f", {counted(result.pages, 'page')}" if result.pages else ""
        say(f"{result.path}: written for the profile {result.profile}; {counted(result.files, 'file')}{pages}")
        say(f"  Check it, and then run: metsgraph build {shlex.quote(str(folder))}")


def build(
    context: typer.Context,
    folders: Annotated[list[Path], typer.Argument(metavar="FOLDER", help="Scans, ALTO files and package.toml.")],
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
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Turn folders of scans into stored graphs and library packages."""
    opened, results = open_store(context, store), list[workflows.BuildResult]()
    if accept:
        from ..workflows.building.accepting import drop_ambiguous  # which is slow to import

        accept, unclear = drop_ambiguous(opened, folders, accept)
        print_findings(unclear)
    for folder in folders:
        try:
            with progress_bar(f"Reading {folder.resolve().name[:40]}") as progress:
                result = workflows.build(
                    opened,
                    folder,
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
                    progress=progress,
                )
        except InputError as error:
            result = workflows.BuildResult(folder, None, unreadable(error, folder))
        else:
            if not as_json:
                print_build(result)
        results.append(result)
    finish(results, as_json)


def print_build(result: "workflows.BuildResult") -> None:
    print_written(result, result.folder, "built")
    if result.mets:
        say(f"  {result.mets}")


def _is_stored(store: Store, package_id: str) -> bool:
    return store.exists and bool(store.ledger.history(nfc(package_id)))


def validate(
    context: typer.Context,
    ids: Annotated[list[str] | None, typer.Argument(metavar="ID", help="The packages to check.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every package in the store.")] = False,
    engine: Annotated[str | None, typer.Option(metavar="NAME", help="pyshacl, or shacl, which is faster.")] = None,
    strict: StrictOption = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check stored packages against the shapes, vocabularies and schemas."""
    if bool(ids) == everything:
        raise InputError("Name the packages to validate, or give --all.")
    opened, reports = open_store(context, store), dict[str, Report]()
    if everything:
        opened.require()
    if path := next((name for name in ids or () if Path(name).exists() and not _is_stored(opened, name)), None):
        raise InputError(f"{path} is not a stored package's id. A folder or METS file is for `metsgraph check`.")
    for package_id, report in workflows.validate_all(
        opened, ids, engine=engine, strict=strict, jobs=jobs, scheduler=scheduler
    ):
        reports[package_id] = report
        if not as_json:
            print_findings(report)
            say(f"{package_id}: {'conforms' if report.conforms else 'does not conform'}, {tally(report)}")
    conforms = all(report.conforms for report in reports.values())
    whole = Report((finding for report in reports.values() for finding in report), strict=strict and not conforms)
    if as_json:
        packages = [{"id": package_id, **report.as_json()} for package_id, report in sorted(reports.items())]
        print_json({**whole.as_json(), "packages": packages})
    raise typer.Exit(0 if whole.conforms else FAILED)


def withdraw(
    context: typer.Context,
    package_id: PackageId,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Kept in the history.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take a package out of the lists and the index. Its history and files stay."""
    revision = workflows.withdraw(open_store(context, store), package_id, reason=reason)
    if as_json:
        print_json(revision.as_json())
    else:
        say(f"{revision.id}: withdrawn in revision {revision.number}")
