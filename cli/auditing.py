"""The commands for preservation managers: audits and reports."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from ..model import InputError
from ..store import Store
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
        Path | None, typer.Option(metavar="DIR", help="Read the copy here: a new place, or one more copy.")
    ] = None,
    forget: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Read nothing, but take this copy off the package's list.")
    ] = None,
    strict: StrictOption = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Read each copy's files again, compare them with their sizes and checksums, and record a fixity check."""
    if (ids and everything) or not (ids or everything or older_than):
        raise InputError("Name the packages to audit, or give --all or --older-than.")
    opened, results = open_store(context, store), list["workflows.AuditResult"]()
    opened.require()
    if forget:
        _forget(opened, ids, forget, as_json)
        return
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
                _print_audit(result)
    if not results:
        note("No package is due.")
    finish(results, as_json)


def _print_audit(result: "workflows.AuditResult") -> None:
    print_findings(result.report)
    for copy in result.copies:
        where = " with ".join((copy.location, *copy.supplements))
        say(f"{result.id}: {copy.outcome or 'not audited'}, {counted(copy.files, 'file')} read in {where}")
    if not result.copies:
        say(f"{result.id}: not audited, 0 files read")


def _forget(store: Store, ids: list[str] | None, location: Path, as_json: bool) -> None:
    if not ids or len(ids) > 1:
        raise InputError("--forget is for one package at a time. Name it.")
    copy = workflows.forget_copy(store, ids[0], location)
    if as_json:
        print_json({"id": ids[0], "forgotten": copy.location})
    else:
        say(f"{ids[0]}: the copy in {copy.location} will no longer be audited")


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
