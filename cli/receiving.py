"""The commands for what already exists: check and import."""

from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from ..model import InputError
from .options import (
    AcceptOption,
    DryRunOption,
    JobsOption,
    JsonOption,
    ReviseOption,
    StoreOption,
    StrictOption,
    open_store,
)
from .output import counted, finish, print_findings, print_written, progress_bar, say, tally, unreadable

ReadAs = Annotated[str | None, typer.Option("--profile", metavar="NAME", help="Default: the one that the METS shows.")]


def check(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH", help="A delivered folder, or a METS file.")],
    profile: ReadAs = None,
    strict: StrictOption = False,
    jobs: JobsOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check delivered packages, from any supplier's software. Nothing is stored."""
    opened, results = open_store(context, store), list["workflows.CheckResult"]()
    for path in paths:
        try:
            with progress_bar(f"Reading {path.resolve().name[:40]}") as progress:
                result = workflows.check(opened, path, profile=profile, strict=strict, jobs=jobs, progress=progress)
        except InputError as error:
            results.append(workflows.CheckResult(str(path), None, None, 0, unreadable(error, path)))
            continue
        results.append(result)
        if not as_json:
            print_findings(result.report)
            verdict = "conforms" if result.report.conforms else "does not conform"
            verdict += f" to {result.profile}" if result.profile else ""
            say(f"{path}: {verdict}, {counted(result.files, 'file')}, {tally(result.report)}")
    finish(results, as_json)


def import_files(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="METS, its folder, or a package's RDF.")],
    revise: ReviseOption = False,
    accept: AcceptOption = None,
    profile: ReadAs = None,
    package_id: Annotated[str | None, typer.Option("--id", metavar="ID", help="In place of the OBJID.")] = None,
    strict: StrictOption = False,
    dry_run: DryRunOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Bring existing packages into the store."""
    if package_id and files[1:]:
        raise InputError("--id is for one file at a time.")
    opened, results = open_store(context, store), list["workflows.WriteResult"]()
    for file in files:
        try:
            result = workflows.import_file(
                opened,
                file,
                profile=profile,
                package_id=package_id,
                revise=revise,
                accept=accept or (),
                strict=strict,
                dry_run=dry_run,
            )
        except InputError as error:
            results.append(workflows.WriteResult(str(file), unreadable(error, file)))
            continue
        results.append(result)
        if not as_json:
            print_written(result, file, "imported")
    finish(results, as_json)
