"""The commands for preservation managers: audits and reports."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from ..model import InputError
from .options import JobsOption, JsonOption, SchedulerOption, StoreOption, StrictOption, open_store
from .output import counted, finish, note, print_findings, print_json, print_table, progress_bar, say

reports = typer.Typer(no_args_is_help=True, help="Reports on packages and on the store.")


def audit(
    context: typer.Context,
    ids: Annotated[list[str] | None, typer.Argument(metavar="ID", help="The packages to audit.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every package in the store.")] = False,
    older_than: Annotated[
        str | None, typer.Option(metavar="AGE", help="Only those not audited within 90d, 6m, 1y.")
    ] = None,
    root: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the package, or its folder, has moved.")
    ] = None,
    strict: StrictOption = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Read the files again, compare them with their sizes and checksums, and record a fixity check."""
    if (ids and everything) or not (ids or everything or older_than):
        raise InputError("Name the packages to audit, or give --all or --older-than.")
    opened, results = open_store(context, store), list["workflows.AuditResult"]()
    opened.require()
    with progress_bar("Reading files") as progress:
        for result in workflows.audit_all(
            opened,
            ids or None,
            older_than=older_than,
            root=root,
            strict=strict,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        ):
            results.append(result)
            if not as_json:
                print_findings(result.report)
                say(f"{result.id}: {result.outcome or 'not audited'}, {counted(result.files, 'file')} read")
    if not results:
        note("No package is due.")
    finish(results, as_json)


@reports.command()
def conformance(
    context: typer.Context,
    ids: Annotated[list[str] | None, typer.Argument(metavar="ID", help="Default: the whole store.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show which of the dictionary's units are present, where each lives, and the PREMIS level reached."""
    opened = open_store(context, store)
    opened.require()
    found = workflows.conformance(opened, ids or ())
    if as_json:
        print_json(asdict(found))
        return
    rows = (
        (
            u.number,
            u.name,
            "M" if u.mandatory else "O",
            f"{u.present} of {u.applies_to}",
            u.lives_in + "*" * u.our_choice,
            u.place,
        )
        for u in found.units
        if u.applies_to
    )
    print_table(("unit", "name", "", "present", "lives in", "in the graph"), rows)
    say("M is mandatory and O optional. A * marks our choice, where the dictionary does not say.")
    say()
    say(f"Preservation description information, in {counted(found.packages, 'package')}:")
    say("  " + ", ".join(f"{name} {count}" for name, count in found.information.items()))
    say(
        f"Level reached: {found.level}"
        + "".join(f"; {n} at {level}" for level, n in found.levels.items() if found.packages > 1)
    )


@reports.command()
def holdings(context: typer.Context, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Group what the store holds by format, by size and by last audit."""
    found = workflows.holdings_report(open_store(context, store))
    if as_json:
        print_json(asdict(found))
        return
    for columns, groups in (
        (("format", "files"), found.formats),
        (("size", "files"), found.sizes),
        (("last audit", "packages"), found.audits),
    ):
        print_table((*columns, "bytes"), ((group.name, group.count, f"{group.bytes:,}") for group in groups))
        say()
