"""The commands for vocabulary maintainers."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from .. import workflows
from ..model import InputError, Report
from .options import (
    RDF_SUFFIXES,
    DryRunOption,
    JsonOption,
    MessageOption,
    OutputOption,
    StoreOption,
    StrictOption,
    format_named,
    open_store,
)
from .output import FAILED, counted, note, print_findings, print_json, print_table, say, tally, write_output

app = typer.Typer(no_args_is_help=True, help="The SKOS vocabularies.")

SchemeName = Annotated[str, typer.Argument(metavar="SCHEME", help="As `metsgraph vocab list` shows it.")]
Notation = Annotated[str, typer.Argument(metavar="NOTATION", help="The term, as it is typed in a description.")]
Labels = Annotated[list[str] | None, typer.Option("--label", metavar="TEXT@LANG", help="One for each language.")]
Definitions = Annotated[list[str] | None, typer.Option("--definition", metavar="TEXT@LANG")]
Broader = Annotated[list[str] | None, typer.Option(metavar="NOTATION", help="The term that it lies beneath.")]
IntoScheme = Annotated[str | None, typer.Option("--scheme", metavar="NAME", help="When the file does not tell.")]
Untagged = Annotated[str | None, typer.Option("--language", metavar="LANG", help="For labels that have none.")]
Replace = Annotated[
    bool | None,
    typer.Option("--replace/--merge", help="Remove or keep the terms that the file lacks.", show_default=False),
]

_FORMATS = {**RDF_SUFFIXES, ".xml": "rdfxml"}


def _by_language(texts: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or ():
        tagged = re.fullmatch(r"(.*)@([A-Za-z]{2,8}(?:-[A-Za-z0-9]+)*)", text, re.DOTALL)
        language = tagged[2].lower() if tagged else ""
        if language in found:
            raise InputError(
                f"A term has one preferred label and one definition in each language. Found a second: {text}"
            )
        found[language] = tagged[1] if tagged else text
    return found


def _print_changes(changes: "list[workflows.TermChange]") -> None:
    for change in changes:
        say(f"{change.change:11}{change.scheme}/{change.term}  (used by {counted(change.packages, 'package')})")
        for value in change.values if change.change != "removed" else ():
            for sign, texts in (("-", value.removed), ("+", value.added)):
                for text in texts:
                    say(f"  {sign} {value.property}  {text}")


def _finish(result: "workflows.EditResult", as_json: bool) -> None:
    if as_json:
        print_json(result.as_json())
    else:
        _print_changes(result.changes)
        print_findings(result.report)
        for scheme, revision in result.revisions.items():
            say(f"{scheme}: revision {revision}, {tally(result.report)}")
        if not result.report.conforms:
            note(f"Not stored: {tally(result.report)}.")
        elif not result.revisions:
            say("Nothing was stored (dry run)." if result.changes else "Nothing changes.")
    raise typer.Exit(0 if result.report.conforms else FAILED)


@app.command("list")
def list_schemes(context: typer.Context, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """List the schemes."""
    opened = open_store(context, store)
    schemes = workflows.list_schemes(opened)
    if as_json:
        print_json({"schemes": list(map(asdict, schemes))})
    else:
        rows = ((s.name, s.terms, s.revision or None, "closed" * s.closed, s.label) for s in schemes)
        print_table(("scheme", "terms", "revision", "", "label"), rows)
    print_findings(Report(opened.rules.clashes))


@app.command()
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
        term, (count, ids) = (
            workflows.show_term(opened, scheme, notation, language),
            workflows.term_use(opened, scheme, notation),
        )
        if as_json:
            print_json({**asdict(term), "packages": count})
            return
        texts = {
            f"{kind}@{tag}": text
            for kind, by in (("Label", term.labels), ("Definition", term.definitions))
            for tag, text in by.items()
        }
        facts = {
            "Notation": term.notation,
            "IRI": term.iri,
            **texts,
            "Broader": ", ".join(term.broader),
            "Status": _status(term),
        }
        for name, value in {**facts, "Used by": " ".join((counted(count, "package"), *ids))}.items():
            if value:
                say(f"{name:17}{value}")
        return
    terms, history = (
        workflows.list_terms(opened, scheme, search=search, language=language),
        workflows.scheme_history(opened, scheme),
    )
    if as_json:
        print_json({"scheme": scheme, "terms": list(map(asdict, terms)), "revisions": [r.as_json() for r in history]})
        return
    print_table(
        ("notation", "label", "broader", ""),
        ((t.notation or t.key, t.label, ", ".join(t.broader), _status(t)) for t in terms),
    )
    if history:
        say()
        print_table(
            ("revision", "time", "author", "message"), ((r.number, r.time, r.author, r.message) for r in history)
        )


def _status(term: "workflows.Concept") -> str:
    return "deprecated" * term.deprecated + (f"; use {term.successor}" if term.successor else "")


@app.command()
def export(
    context: typer.Context,
    scheme: SchemeName,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="turtle, jsonld, rdfxml, ntriples, csv, xlsx or xsd. Default: by -o, else turtle."
        ),
    ] = None,
    output: OutputOption = None,
    store: StoreOption = None,
) -> None:
    """Write a scheme to edit, or to use elsewhere."""
    suffix = output.suffix.lower() if output else ""
    by_name = suffix[1:] if suffix[1:] in workflows.VOCABULARY_FORMATS else _FORMATS.get(suffix, "turtle")
    wanted = format_named(format or by_name)
    write_output(
        workflows.export_scheme(open_store(context, store), scheme, _FORMATS.get(f".{wanted}", wanted)), output
    )


@app.command("import")
def import_scheme(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Turtle, JSON-LD, RDF/XML, CSV, TSV or XLSX.")],
    scheme: IntoScheme = None,
    language: Untagged = None,
    replace: Replace = None,
    repair: Annotated[bool, typer.Option("--repair", help="Mend labels and links that break SKOS.")] = False,
    message: MessageOption = None,
    dry_run: DryRunOption = False,
    strict: StrictOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Bring in an edited or a new scheme."""
    opened, options = open_store(context, store), workflows.EditOptions(message, None, dry_run, strict)
    _finish(
        workflows.import_scheme(
            opened, file, scheme=scheme, language=language, replace=replace, repair=repair, options=options
        ),
        as_json,
    )


@app.command()
def add(
    context: typer.Context,
    scheme: SchemeName,
    notation: Notation,
    labels: Labels = None,
    definitions: Definitions = None,
    broader: Broader = None,
    standard_name: Annotated[
        str | None, typer.Option(metavar="TEXT", help="For PREMIS. Default: the notation.")
    ] = None,
    message: MessageOption = None,
    dry_run: DryRunOption = False,
    strict: StrictOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add a term. It can be used at once."""
    result = workflows.add_term(
        open_store(context, store),
        scheme,
        notation,
        labels=_by_language(labels),
        definitions=_by_language(definitions),
        broader=broader or (),
        standard_name=standard_name,
        options=workflows.EditOptions(message, None, dry_run, strict),
    )
    _finish(result, as_json)


@app.command()
def edit(
    context: typer.Context,
    scheme: SchemeName,
    notation: Notation,
    labels: Labels = None,
    definitions: Definitions = None,
    broader: Broader = None,
    message: MessageOption = None,
    dry_run: DryRunOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Change or translate a term. What is not given stays; `--label @de` removes that label."""
    texts = {"labels": _by_language(labels), "definitions": _by_language(definitions)}
    options = workflows.EditOptions(message, None, dry_run)
    _finish(
        workflows.edit_term(open_store(context, store), scheme, notation, **texts, broader=broader, options=options),
        as_json,
    )


@app.command()
def deprecate(
    context: typer.Context,
    scheme: SchemeName,
    notation: Notation,
    successor: Annotated[str | None, typer.Option("--successor", "--replaced-by", metavar="NOTATION")] = None,
    message: MessageOption = None,
    dry_run: DryRunOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Retire a term. Packages that have it stay valid; new use is refused."""
    options = workflows.EditOptions(message, None, dry_run)
    _finish(
        workflows.deprecate_term(open_store(context, store), scheme, notation, successor=successor, options=options),
        as_json,
    )


@app.command()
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
    report = Report(
        [*findings, *(workflows.check_schemes(opened, *schemes) if schemes or not files else ())], strict=strict
    )
    if as_json:
        print_json(report.as_json())
    else:
        print_findings(report)
        say(f"{'Conforms' if report.conforms else 'Does not conform'}, {tally(report)}")
    raise typer.Exit(0 if report.conforms else FAILED)


@app.command()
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
        _finish(
            workflows.import_scheme(opened, name, scheme=scheme, language=language, replace=replace, options=trial),
            as_json,
        )
    changes = workflows.diff_scheme(opened, name, before, after)
    if as_json:
        print_json({"changes": list(map(asdict, changes))})
    elif changes:
        _print_changes(changes)
    else:
        say("Nothing differs.")
