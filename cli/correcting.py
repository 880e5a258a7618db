"""The commands that correct what is stored: edit, update, undo, revert, and vocab replace."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from .. import workflows
from ..base.findings import some
from ..base.text import nfc, read_text
from ..model import InputError, Report
from ..store import QueryLimits
from .options import (
    DryRunOption,
    JobsOption,
    JsonOption,
    MessageOption,
    PackageId,
    StoreOption,
    StrictOption,
    open_store,
)
from .output import FAILED, counted, note, print_findings, print_json, print_table, progress_bar, say, tally

if TYPE_CHECKING:
    from ..workflows import CorrectionResult, Difference, UpdateResult

_DIFFERENCES_SHOWN = 12  # for each package of many
_FINDINGS_SHOWN = 50
_VALUE_SHOWN = 200


def edit(
    context: typer.Context,
    package_id: PackageId,
    values: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Such as creators.1.family=Berg. Repeatable.")
    ] = None,
    unset: Annotated[
        list[str] | None, typer.Option("--unset", metavar="KEY", help="A key, or an entry such as creators.2.")
    ] = None,
    message: MessageOption = None,
    strict: StrictOption = False,
    dry_run: DryRunOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Correct a package by its description's keys. Without --set or --unset, list the keys and their values."""
    opened = open_store(context, store)
    if not (values or unset or message):
        keys = workflows.list_keys(opened, package_id)
        if as_json:
            print_json({"id": package_id, "keys": [asdict(key) for key in keys]})
        else:
            print_table(("key", "value"), ((key.key, "; ".join(key.values)) for key in keys))
        return
    _require_message(message, dry_run)
    given = _read_pairs(values or [])
    result = workflows.edit(
        opened, package_id, given, unset=unset or (), message=message, strict=strict, dry_run=dry_run
    )
    _finish_one(result, as_json)


def _read_pairs(pairs: list[str]) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    for pair in pairs:
        key, mark, value = pair.partition("=")
        if not mark:
            raise InputError(f"--set takes KEY=VALUE, such as title=Dikter. Found '{pair}'.")
        values.setdefault(key.strip(), []).append(value)
    return values


def _require_message(message: str | None, dry_run: bool) -> None:
    if not (dry_run or (message and message.strip())):
        raise InputError("Say why with -m TEXT. It is kept in the history.")


def update(
    context: typer.Context,
    sparql: Annotated[
        str, typer.Argument(metavar="SPARQL_OR_@FILE", help="An update, or @ and a file that holds one.")
    ],
    message: MessageOption = None,
    timeout: Annotated[
        float | None, typer.Option(min=0.1, metavar="SECONDS", help="For the WHERE. Default: none.")
    ] = None,
    strict: StrictOption = False,
    dry_run: DryRunOption = False,
    jobs: JobsOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Correct many packages by SPARQL Update: all of them, or none. The common prefixes are predeclared."""
    _require_message(message, dry_run)
    text, limits = _read_update(sparql), QueryLimits(timeout, None, None)
    with progress_bar("Checking packages") as progress:
        result = workflows.update(
            open_store(context, store),
            text,
            message=message,
            limits=limits,
            strict=strict,
            dry_run=dry_run,
            jobs=jobs,
            progress=progress,
        )
    _finish_many(result, as_json)


def _read_update(sparql: str) -> str:
    """Spaces are left as they are, since a text that is to be deleted may have odd ones."""
    if sparql.startswith("@"):
        sparql, findings = read_text(Path(sparql[1:]))
        print_findings(Report(findings))
    elif re.fullmatch(r"[^{}]+\.(ru|rq|sparql|txt)", sparql, re.IGNORECASE):
        raise InputError(f"To read the update from a file, put @ in front: @{sparql}")
    return nfc(sparql)


def revert(
    context: typer.Context,
    package_id: PackageId,
    revision: Annotated[int, typer.Argument(metavar="REVISION", help="As `metsgraph history` numbers it.")],
    message: MessageOption = None,
    strict: StrictOption = False,
    dry_run: DryRunOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make an earlier state of a package its next revision. The files must be the same, and added rights stay."""
    opened = open_store(context, store)
    result = workflows.revert(opened, package_id, revision, message=message, strict=strict, dry_run=dry_run)
    _finish_one(result, as_json)


def undo(
    context: typer.Context,
    package_id: PackageId,
    revision: Annotated[int, typer.Argument(metavar="REVISION", help="As `metsgraph history` numbers it.")],
    everywhere: Annotated[bool, typer.Option("--all", help="In every package that the same command changed.")] = False,
    skip_conflicts: Annotated[
        bool, typer.Option("--skip-conflicts", help="Leave what has been changed again, and take back the rest.")
    ] = False,
    message: MessageOption = None,
    strict: StrictOption = False,
    dry_run: DryRunOption = False,
    jobs: JobsOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take back one correction, and keep what came later."""
    arguments = (open_store(context, store), package_id, revision)
    if not everywhere:
        _finish_one(
            workflows.undo(*arguments, message=message, skip_conflicts=skip_conflicts, strict=strict, dry_run=dry_run),
            as_json,
        )
    with progress_bar("Checking packages") as progress:
        result = workflows.undo_all(
            *arguments,
            message=message,
            skip_conflicts=skip_conflicts,
            strict=strict,
            dry_run=dry_run,
            jobs=jobs,
            progress=progress,
        )
    _finish_many(result, as_json)


def replace_term(
    context: typer.Context,
    scheme: Annotated[str, typer.Argument(metavar="SCHEME", help="As `metsgraph vocab list` names it.")],
    term: Annotated[str, typer.Argument(metavar="TERM", help="A deprecated term that has a successor.")],
    message: MessageOption = None,
    strict: StrictOption = False,
    dry_run: DryRunOption = False,
    jobs: JobsOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Move the packages that use a deprecated term to its successor: all of them, or none."""
    opened = open_store(context, store)
    with progress_bar("Checking packages") as progress:
        result = workflows.replace_term(
            opened, scheme, term, message=message, strict=strict, dry_run=dry_run, jobs=jobs, progress=progress
        )
    _finish_many(result, as_json)


def _print_differences(differences: Sequence["Difference"], most: int) -> None:
    for node, changes in groupby(differences[:most], lambda difference: difference.node):
        say(f"  {node}")
        for change in changes:
            for sign, values in (("-", change.removed), ("+", change.added)):
                for value in values:
                    shown = value if len(value) <= _VALUE_SHOWN else f"({len(value):,} characters)"
                    say(f"    {sign} {change.property} {shown}")
    if differences[most:]:
        say(f"  and {counted(len(differences) - most, 'more change')}")


def _finish_one(result: "CorrectionResult", as_json: bool) -> NoReturn:
    if as_json:
        print_json(result.as_json())
    else:
        print_findings(result.report)
        if not result.report.conforms:
            note(f"{result.id}: not corrected: {tally(result.report)}. Nothing was stored.")
        elif not result.changed:
            say(f"{result.id}: revision {result.follows} (unchanged)")
        else:
            state = f"revision {result.revision}" if result.revision else "would be a new revision"
            say(f"{result.id}: {state}, {tally(result.report)}{'' if result.revision else ' (dry run)'}")
            say(f"  Facts, {result.facts}")
            _print_differences(result.differences, 5 * _DIFFERENCES_SHOWN)
    raise typer.Exit(0 if result.report.conforms else FAILED)


def _finish_many(result: "UpdateResult", as_json: bool) -> NoReturn:
    if as_json:
        print_json(result.as_json())
        raise typer.Exit(0 if result.report.conforms else FAILED)
    findings, packages = result.report.findings, counted(len(result.packages), "package")
    print_findings(findings[:_FINDINGS_SHOWN])
    if findings[_FINDINGS_SHOWN:]:
        note(f"And {counted(len(findings) - _FINDINGS_SHOWN, 'more finding')}. --json gives them all.")
    if not result.report.conforms:
        failed = sum(not package.report.conforms for package in result.packages)
        note(
            f"{f'{failed} of {packages} failed' if failed else 'Refused'}: {tally(result.report)}. Nothing was stored."
        )
        raise typer.Exit(FAILED)
    samples = [package for package in result.packages if package.differences]
    for package in samples:
        say(f"{package.id}: revision {package.revision}" if package.revision else package.id)
        say(f"  Facts, {package.facts}")
        _print_differences(package.differences, _DIFFERENCES_SHOWN)
    if len(result.packages) > len(samples):
        names = (change.name for each in result.packages if each.facts for change in each.facts.changes)
        say(f"and {counted(len(result.packages) - len(samples), 'more package')}")
        say(f"Facts that change in any package: {some(names, _DIFFERENCES_SHOWN) or 'none'}")
    if not result.packages:
        say("0 packages changed: nothing matches, or all is already so.")
    else:
        say(f"{packages} changed." if result.stored else f"{packages} would change (dry run).")
    raise typer.Exit
