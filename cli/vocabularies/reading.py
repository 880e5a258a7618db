"""The commands that show, export, check and compare vocabularies."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ... import workflows
from ...model import Report
from ...store import Store
from ..options import (
    RDF_SUFFIXES,
    JsonOption,
    OutputOption,
    RevisionOption,
    StoreOption,
    StrictOption,
    format_named,
    open_store,
)
from ..output import FAILED, counted, print_findings, print_json, print_table, say, tally, write_output
from .arguments import IntoScheme, Replace, SchemeName, Untagged
from .printing import finish_edit, print_changes, print_report

_FORMATS = {**RDF_SUFFIXES, ".xml": "rdfxml"}
_LISTED_WHOLE = 1000  # terms
_LISTED_OF_MORE = 50


def list_schemes(context: typer.Context, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """List the schemes."""
    opened = open_store(context, store)
    schemes = workflows.list_schemes(opened)
    if as_json:
        print_json({"schemes": list(map(asdict, schemes))})
    else:
        rows = ((s.name, s.terms, s.revision or None, "closed" if s.closed else "", s.label) for s in schemes)
        print_table(("scheme", "terms", "revision", "", "label"), rows)
    print_findings(Report(opened.rules.clashes))


def show(
    context: typer.Context,
    scheme: SchemeName,
    notation: Annotated[str | None, typer.Argument(metavar="NOTATION", help="Only this term.")] = None,
    search: Annotated[str, typer.Option(metavar="WORDS", help="In notations and labels of any language.")] = "",
    language: Annotated[str, typer.Option(metavar="LANG", help="Of the labels.")] = "en",
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show a scheme's terms and history, or one term and its use."""
    opened = open_store(context, store)
    if notation:
        _show_term(opened, scheme, notation, language, as_json)
    else:
        _show_scheme(opened, scheme, search, language, as_json)


def _show_term(store: Store, scheme: str, notation: str, language: str, as_json: bool) -> None:
    term = workflows.show_term(store, scheme, notation, language)
    count, ids = workflows.term_use(store, scheme, notation)
    if as_json:
        print_json({**asdict(term), "packages": count})
        return
    facts = {
        "Notation": term.notation,
        "IRI": term.iri,
        **{f"Label@{tag}": text for tag, text in term.labels.items()},
        **{f"Definition@{tag}": text for tag, text in term.definitions.items()},
        "Broader": ", ".join(term.broader),
        "Status": _status(term),
        "Used by": " ".join((counted(count, "package"), *ids)),
    }
    for name, value in facts.items():
        if value:
            say(f"{name:17}{value}")


def _show_scheme(store: Store, scheme: str, search: str, language: str, as_json: bool) -> None:
    limit = None if as_json else _LISTED_WHOLE + 1
    terms = workflows.list_terms(store, scheme, search=search, language=language, limit=limit)
    history = workflows.scheme_history(store, scheme)
    if as_json:
        print_json({"scheme": scheme, "terms": list(map(asdict, terms)), "revisions": [r.as_json() for r in history]})
        return
    shown = terms[:_LISTED_OF_MORE] if len(terms) == limit else terms
    rows = ((term.notation or term.key, term.label, ", ".join(term.broader), _status(term)) for term in shown)
    print_table(("notation", "label", "broader", ""), rows)
    if len(shown) < len(terms):
        say(f"These are the first of more than {_LISTED_WHOLE}. Narrow them with --search, or list all with --json.")
    if history:
        say()
        revisions = ((each.number, each.time, each.author, each.message) for each in history)
        print_table(("revision", "time", "author", "message"), revisions)


def _status(term: "workflows.Concept") -> str:
    status = "deprecated" if term.deprecated else ""
    return f"{status}; use {term.successor}" if term.successor else status


def export(
    context: typer.Context,
    scheme: SchemeName,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="turtle, jsonld, rdfxml, ntriples, csv, xlsx or xsd. Default: by -o, else turtle."
        ),
    ] = None,
    revision: RevisionOption = None,
    output: OutputOption = None,
    store: StoreOption = None,
) -> None:
    """Write a scheme to edit, or to use elsewhere."""
    suffix = output.suffix.lower() if output else ""
    by_name = suffix[1:] if suffix[1:] in workflows.VOCABULARY_FORMATS else _FORMATS.get(suffix, "turtle")
    wanted = format_named(format or by_name)
    opened = open_store(context, store)
    write_output(
        opened, workflows.export_scheme(opened, scheme, _FORMATS.get(f".{wanted}", wanted), revision=revision), output
    )


def check(
    context: typer.Context,
    names: Annotated[list[str] | None, typer.Argument(metavar="SCHEME_OR_FILE", help="Default: every scheme.")] = None,
    strict: StrictOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check stored schemes, or what importing a file would bring."""
    opened, trial = open_store(context, store), workflows.EditOptions(dry_run=True)
    files = [name for name in names or () if name not in opened.vocabulary.schemes and Path(name).is_file()]
    schemes = [name for name in names or () if name not in files]
    findings = [finding for file in files for finding in workflows.import_scheme(opened, file, options=trial).report]
    if schemes or not files:
        findings += workflows.check_schemes(opened, *schemes)
    report = Report(findings, strict=strict)
    if as_json:
        print_json(report.as_json())
    else:
        print_report(report)
        say(f"{'Conforms' if report.conforms else 'Does not conform'}, {tally(report)}")
    raise typer.Exit(0 if report.conforms else FAILED)


def diff(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="FILE_OR_SCHEME")],
    before: Annotated[int | None, typer.Argument(metavar="A", help="A revision. Default: 0, as shipped.")] = None,
    after: Annotated[int | None, typer.Argument(metavar="B", help="Default: as it is now.")] = None,
    scheme: IntoScheme = None,
    language: Untagged = None,
    replace: Replace = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what a file would change, or what changed between revisions, and how many packages use each term."""
    opened = open_store(context, store)
    if name not in opened.vocabulary.schemes and (Path(name).suffix or Path(name).exists()):
        trial = workflows.EditOptions(dry_run=True)
        finish_edit(
            workflows.import_scheme(opened, name, scheme=scheme, language=language, replace=replace, options=trial),
            as_json,
        )
    changes = workflows.diff_scheme(opened, name, before, after)
    if as_json:
        print_json({"changes": list(map(asdict, changes))})
    elif changes:
        print_changes(changes)
    else:
        say("Nothing differs.")
