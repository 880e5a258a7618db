"""The commands for what already exists: check, import and reread."""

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
from .output import counted, finish, note, print_findings, print_written, progress_bar, say, tally, unreadable

ReadAs = Annotated[str | None, typer.Option("--profile", metavar="NAME", help="Default: the one that the METS shows.")]


def _verdict(result: "workflows.CheckResult") -> str:
    """It claims nothing for files that were not verified."""
    profile, files = f" to {result.profile}" if result.profile else "", counted(result.files, "file")
    if not result.report.conforms:
        return f"does not conform{profile}, {files}"
    if result.verified < result.files:
        return f"the METS conforms{profile}, but {result.files - result.verified} of {files} could not be verified"
    return f"conforms{profile}, {files}"


def check(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH", help="A folder, bag, ZIP or TAR, or a METS file.")],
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
            say(f"{path}: {_verdict(result)}, {tally(result.report)}")
    finish(results, as_json)


def import_files(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="METS, its folder or archive, or RDF.")],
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
            if files[1:] and result.report.conforms:  # the id may tell nothing of the file
                say(f"  From {file}")
    finish(results, as_json)


def reread(
    context: typer.Context,
    ids: Annotated[list[str] | None, typer.Argument(metavar="ID", help="Imported packages.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every package in the store.")] = False,
    revise: Annotated[bool, typer.Option("--revise", help="Let the source undo a correction of it.")] = False,
    dry_run: DryRunOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Read the kept sources of imported packages again, under today's mappings and vocabularies."""
    if bool(ids) == everything:
        raise InputError("Name the packages to read again, or give --all.")
    results = list["workflows.WriteResult"]()
    for result in workflows.reread_all(open_store(context, store), ids or None, revise=revise, dry_run=dry_run):
        results.append(result)
        if not as_json:
            _print_reread(result, dry_run)
    if len(results) != 1 and not as_json:
        changed = sum(result.changed for result in results)
        say(f"{changed} of {counted(len(results), 'package')} {'would change' if dry_run else 'changed'}.")
    finish(results, as_json)


def _print_reread(result: "workflows.WriteResult", dry_run: bool) -> None:
    """The findings of an unchanged package were told when it was imported."""
    skipped = next((finding for finding in result.report if finding.code == "reread-skipped"), None)
    if skipped:
        say(f"{result.id}: left alone. {skipped.message}")
    elif not result.report.conforms:
        print_findings(result.report)
        note(f"{result.id}: not read again: {tally(result.report)}. Nothing was stored.")
    elif result.changed:
        print_written(result, Path(result.id), "read again")
    else:
        print_findings(finding for finding in result.report if finding.code == "file-altered")
        say(
            f"{result.id}: would be unchanged (dry run)"
            if dry_run
            else f"{result.id}: revision {result.revision} (unchanged)"
        )
