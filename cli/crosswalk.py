"""The commands with which maintainers keep the crosswalk from other producers' words."""

from dataclasses import asdict
from typing import Annotated

import typer

from .. import workflows
from .options import DryRunOption, JsonOption, MessageOption, StoreOption, StrictOption, open_store
from .output import note, print_json, print_table, say
from .vocabularies.printing import finish_edit

_SCHEME = typer.Argument(metavar="SCHEME", help="As `metsgraph vocab list` shows it.")


def unmapped(
    context: typer.Context,
    scheme: Annotated[str | None, _SCHEME] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """List other producers' words that match no term, the most widespread first."""
    words = workflows.unmapped_words(open_store(context, store), scheme)
    if as_json:
        print_json({"words": list(map(asdict, words))})
    elif words:
        rows = ((each.scheme, each.word, each.packages, each.uses, each.nearest) for each in words)
        print_table(("scheme", "word", "packages", "uses", "nearest term"), rows)
        note("`metsgraph vocab map SCHEME WORD TERM` says what a word means.")
    else:
        say("Every word in the imported packages is known.")


def map_word(
    context: typer.Context,
    scheme: Annotated[str, _SCHEME],
    word: Annotated[str, typer.Argument(metavar="WORD", help="The producer's. Case and punctuation do not count.")],
    term: Annotated[str, typer.Argument(metavar="TERM", help="Ours, by its notation.")],
    message: MessageOption = None,
    dry_run: DryRunOption = False,
    strict: StrictOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Say that another producer's word means one of our terms."""
    options = workflows.EditOptions(message, None, dry_run, strict)
    result = workflows.map_word(open_store(context, store), scheme, word, term, options=options)
    finish_edit(result, as_json)
