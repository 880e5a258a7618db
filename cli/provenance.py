"""The commands for events, rights and migrations."""

from dataclasses import asdict
from typing import Annotated

import typer

from .. import workflows
from ..model import InputError
from ..store import Revision, Store
from . import output
from .options import DryRunOption, JsonOption, PackageId, RevisionOption, StoreOption, open_store
from .output import FAILED, print_json, print_table, say

events = typer.Typer(no_args_is_help=True, help="What has happened to a package.")
rights = typer.Typer(no_args_is_help=True, help="What may be done with a package.")

Text = Annotated[str | None, typer.Option(metavar="TEXT")]
Date = Annotated[str | None, typer.Option(metavar="DATE", help="Such as 2016, 2016-05-01 or 1961?.")]


@events.command("add")
def add_event(
    context: typer.Context,
    package_id: PackageId,
    kind: Annotated[str | None, typer.Argument(metavar="TYPE", help="Such as 'virus check' or migration.")] = None,
    by_option: Annotated[str | None, typer.Option("--type", metavar="TYPE", help="The same, as an option.")] = None,
    outcome: Annotated[str | None, typer.Option(metavar="WORD", help="success, warning or fail.")] = None,
    time: Annotated[str | None, typer.Option("--time", "--date", metavar="WHEN", help="Default: now.")] = None,
    detail: Annotated[str | None, typer.Option(metavar="TEXT", help="What was done.")] = None,
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="On the outcome.")] = None,
    agent: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Who did it. Repeat it for more.")] = None,
    agent_type: Annotated[
        list[str] | None, typer.Option(metavar="WORD", help="person or organization, once or for each agent.")
    ] = None,
    software: Annotated[list[str] | None, typer.Option(metavar="NAME", help="What did it.")] = None,
    software_version: Annotated[list[str] | None, typer.Option(metavar="TEXT", help="One for each --software.")] = None,
    files: Annotated[
        list[str] | None,
        typer.Option("--file", metavar="PATTERN", help="A name, a folder or such as '*.wav'. Default: all files."),
    ] = None,
    sources: Annotated[list[str] | None, typer.Option("--source", metavar="NAME", help="A file that went in.")] = None,
    results: Annotated[list[str] | None, typer.Option("--result", metavar="NAME", help="A file that came out.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Record an event. It is never changed or dropped, and makes no revision."""
    if bool(kind) == bool(by_option):
        raise InputError("Name the event's type once. `metsgraph vocab show event-type` lists them.")
    event = workflows.add_event(
        open_store(context, store),
        package_id,
        kind or by_option or "",
        outcome=outcome,
        time=time,
        detail=detail,
        note=note,
        agent=agent,
        agent_type=agent_type,
        software=software,
        software_version=software_version,
        files=files or (),
        sources=sources or (),
        results=results or (),
    )
    if as_json:
        print_json(asdict(event))
    else:
        say(f"{package_id}: recorded {event.type} at {event.time} as {event.id}")


@events.command("list")
def list_events(
    context: typer.Context,
    package_id: PackageId,
    file: Annotated[str | None, typer.Option(metavar="NAME", help="Only this file's life.")] = None,
    revision: RevisionOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """List a package's events, oldest first."""
    found = workflows.list_events(open_store(context, store), package_id, revision=revision, file=file)
    if as_json:
        print_json({"id": package_id, "events": list(map(asdict, found))})
    else:
        rows = (
            (e.time, e.type, e.outcome, ", ".join(e.agents), e.objects, " ".join((*e.detail, *e.notes))) for e in found
        )
        print_table(("time", "type", "outcome", "agents", "files", "detail"), rows)


@rights.command("add")
def add_rights(
    context: typer.Context,
    package_id: PackageId,
    basis: Annotated[str, typer.Option(metavar="WORD", help="copyright, license, statute, policy or other.")],
    acts: Annotated[list[str] | None, typer.Option("--act", metavar="ACT", help="Allowed, such as migrate.")] = None,
    prohibited: Annotated[list[str] | None, typer.Option("--prohibit", metavar="ACT")] = None,
    restrictions: Annotated[list[str] | None, typer.Option("--restriction", metavar="TEXT")] = None,
    start: Date = None,
    end: Date = None,
    status: Annotated[
        str | None, typer.Option(metavar="WORD", help="Of copyright: copyrighted, public domain, unknown.")
    ] = None,
    jurisdiction: Annotated[str | None, typer.Option(metavar="CODE", help="Of copyright or a statute.")] = None,
    citation: Annotated[str | None, typer.Option(metavar="TEXT", help="Of a statute.")] = None,
    terms: Annotated[str | None, typer.Option(metavar="TEXT", help="Of a licence.")] = None,
    holder: Text = None,
    note: Text = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add a rights statement, as the package's next revision. It holds for every file."""
    rules = {"acts": acts, "prohibited": prohibited, "restrictions": restrictions, "start": start, "end": end}
    facts = {"status": status, "jurisdiction": jurisdiction, "citation": citation, "terms": terms, "holder": holder}
    before = (opened := open_store(context, store)).revision(package_id)
    revision = workflows.add_rights(opened, package_id, basis, author=None, note=note, **rules, **facts)
    if as_json:
        print_json(revision.as_json())
    else:
        _print_change(opened, before, revision)


def _print_change(store: Store, before: Revision, after: Revision) -> None:
    say(f"{after.id}: revision {after.number}{' (unchanged)' if after == before else ''}")
    if after != before:
        say(f"  Facts, {workflows.diff_facts(store, after.id, after.number - 1, after.number)}")
    say(f"  A visitor without a token gets {workflows.show_access(store, after.id).today}.")


@rights.command("list")
def list_rights(
    context: typer.Context, package_id: PackageId, store: StoreOption = None, as_json: JsonOption = False
) -> None:
    """List a package's rights statements."""
    found = workflows.list_rights(opened := open_store(context, store), package_id)
    access = workflows.show_access(opened, package_id)
    if as_json:
        print_json({"id": package_id, "rights": list(map(asdict, found)), "access": asdict(access)})
    else:
        rows = (
            (s.id, s.basis, "; ".join(map(str, s.rules)), "; ".join(f"{k}: {v}" for k, v in s.facts.items()))
            for s in found
        )
        print_table(("statement", "basis", "acts", "facts"), rows)
        for line in access.other_rights:
            output.note(f"Also, {line}.")
        output.note(f"A visitor without a token gets {access.today}.")


@rights.command("remove")
def remove_rights(
    context: typer.Context,
    package_id: PackageId,
    statement: Annotated[str, typer.Argument(metavar="STATEMENT", help="As `metsgraph rights list` shows it.")],
    store: StoreOption = None,
) -> None:
    """Take back a statement that `rights add` made. Earlier revisions keep it."""
    before = (opened := open_store(context, store)).revision(package_id)
    _print_change(opened, before, workflows.remove_rights(opened, package_id, statement))


def compare(
    context: typer.Context,
    package_id: PackageId,
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="The file, or DPX sequence, that was migrated.")],
    result: Annotated[str, typer.Argument(metavar="RESULT", help="The file that came from it.")],
    dry_run: DryRunOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show two files' significant and technical properties side by side, and record the outcome."""
    comparison = workflows.compare(open_store(context, store), package_id, source, result, dry_run=dry_run)
    if as_json:
        print_json(asdict(comparison))
    else:
        words = {True: "same", False: "differs", None: "only one has it"}
        print_table(
            ("property", source, result, ""),
            ((p.name, p.source, p.result, words[p.same]) for p in comparison.properties),
        )
        say(f"Outcome: {comparison.outcome}{'' if dry_run else ', recorded as a validation event'}")
    raise typer.Exit(FAILED if comparison.outcome == "fail" else 0)
