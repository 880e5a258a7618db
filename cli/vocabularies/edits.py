"""The commands that change a vocabulary."""

import re
from pathlib import Path
from typing import Annotated

import typer

from ... import workflows
from ...model import InputError
from ..options import DryRunOption, JsonOption, MessageOption, StoreOption, StrictOption, open_store
from .arguments import Broader, Definitions, IntoScheme, Labels, Notation, Replace, SchemeName, Untagged
from .printing import finish_edit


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
    finish_edit(
        workflows.import_scheme(
            opened, file, scheme=scheme, language=language, replace=replace, repair=repair, options=options
        ),
        as_json,
    )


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
    finish_edit(result, as_json)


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
    finish_edit(
        workflows.edit_term(open_store(context, store), scheme, notation, **texts, broader=broader, options=options),
        as_json,
    )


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
    finish_edit(
        workflows.deprecate_term(open_store(context, store), scheme, notation, successor=successor, options=options),
        as_json,
    )


def revert(
    context: typer.Context,
    scheme: SchemeName,
    revision: Annotated[int, typer.Argument(metavar="REVISION", help="The one to go back to; 0 is as shipped.")],
    message: MessageOption = None,
    dry_run: DryRunOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make an earlier revision of a scheme the next one."""
    options = workflows.EditOptions(message, dry_run=dry_run)
    finish_edit(workflows.revert_scheme(open_store(context, store), scheme, revision, options=options), as_json)
