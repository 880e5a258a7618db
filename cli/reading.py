"""The commands that read the store."""

from dataclasses import asdict
from itertools import groupby
from typing import Annotated

import typer

from .. import workflows
from ..base.text import did_you_mean
from ..model import PROFILES, InputError
from ..store import Selection
from .options import (
    RDF_SUFFIXES,
    JsonOption,
    OutputOption,
    PackageId,
    RevisionOption,
    StoreOption,
    format_named,
    open_store,
)
from .output import counted, note, print_findings, print_json, print_table, say, write_output


def export(
    context: typer.Context,
    package_id: PackageId,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="mets, aip, mets2, mods, dc, premis, mix, didl, turtle, ntriples, jsonld, rdfxml or source. "
            "Default: RDF if -o has its ending, else mets.",
        ),
    ] = None,
    revision: RevisionOption = None,
    file: Annotated[
        str | None, typer.Option(metavar="NAME", help="The image for mix; a linked document for source.")
    ] = None,
    output: OutputOption = None,
    store: StoreOption = None,
) -> None:
    """Write a stored package as XML or RDF."""
    wanted = format_named(format) if format else RDF_SUFFIXES.get(output.suffix.lower() if output else "", "mets")
    document = workflows.export(opened := open_store(context, store), package_id, wanted, revision=revision, file=file)
    write_output(opened, document, output)


def list_packages(
    context: typer.Context,
    words: Annotated[str | None, typer.Argument(metavar="WORDS", help="Only those with these in id or label.")] = None,
    profile: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the stored packages."""
    if profile and profile not in PROFILES:
        known = ", ".join(PROFILES)
        raise InputError(f"The profile is one of {known}. Found '{profile}'.{did_you_mean(profile, PROFILES)}")
    opened = open_store(context, store)
    holdings = workflows.list_packages(opened, Selection(words, profile))
    if not holdings:
        note(f"The store {opened} {'holds no such packages' if opened.exists else 'does not exist yet'}.")
    if as_json:
        print_json({"packages": [asdict(holding) for holding in holdings]})
    elif holdings:
        columns = ("id", "revision", "profile", "pages", "files", "warnings", "label")
        print_table(columns, ([getattr(holding, column) for column in columns] for holding in holdings))


def show(
    context: typer.Context,
    package_id: PackageId,
    revision: RevisionOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show a package: what it is, its files, and the findings that it was accepted with."""
    overview = workflows.show(open_store(context, store), package_id, revision=revision)
    if as_json:
        print_json(overview.as_json())
        return
    summary, stored = overview.summary, overview.revision
    facts = {
        "Id": stored.id,
        "Label": summary.label,
        "Profile": summary.profile,
        "Date": summary.date,
        "Status": overview.status,
        "Revision": f"{stored.number}, {stored.time}, by {stored.author}",
        "Holds": f"{counted(summary.pages, 'page')}, {counted(summary.files, 'file')}, {summary.size:,} bytes",
        "Graph": overview.iri,
    }
    for name, value in facts.items():
        if value:
            say(f"{name:10}{value}")
    for number, copy in enumerate(overview.copies):
        audit = f"audited {copy.audited[:10]}: {copy.audit}" if copy.audited else "never audited"
        say(f"{'Copy' if number else 'Location':10}{' with '.join(copy.folders)} ({audit})")
    say()
    columns = ("page", "name", "use", "format", "size", "checksum", "label")
    print_table(columns, ([getattr(line, column) for column in columns] for line in overview.contents))
    print_findings(overview.report)


def history(
    context: typer.Context, package_id: PackageId, store: StoreOption = None, as_json: JsonOption = False
) -> None:
    """List a package's revisions, oldest first."""
    revisions = workflows.history(open_store(context, store), package_id)
    if as_json:
        print_json({"id": package_id, "revisions": [revision.as_json() for revision in revisions]})
    else:
        rows = ((r.number, r.time, r.author, r.cause, r.message, r.origin) for r in revisions)
        print_table(("revision", "time", "author", "cause", "message", "from"), rows)


def diff(
    context: typer.Context,
    package_id: PackageId,
    before: Annotated[int, typer.Argument(metavar="A", help="A revision's number.")],
    after: Annotated[int, typer.Argument(metavar="B", help="The revision to compare it with.")],
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what changed from one revision to another."""
    differences = workflows.diff(open_store(context, store), package_id, before, after)
    if as_json:
        print_json({"id": package_id, "from": before, "to": after, "changes": [asdict(d) for d in differences]})
        return
    if not differences:
        note("The revisions are the same.")
    for node, changes in groupby(differences, lambda difference: difference.node):
        say(node)
        for change in changes:
            for sign, values in (("-", change.removed), ("+", change.added)):
                for value in values:
                    say(f"  {sign} {change.property}  {value}")
