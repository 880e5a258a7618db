"""The command that searches the text."""

import time
from collections.abc import Callable, Generator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .. import workflows
from ..base.text import did_you_mean
from .options import JsonOption, StoreOption, open_store
from .output import counted, note, print_json, printable, progress_bar, say

if TYPE_CHECKING:
    from ..store import Store
    from ..workflows import Hit, SearchResult

_SECONDS_BETWEEN_NOTES = 10
_WORTH_A_NOTE = 50  # packages

Words = Annotated[list[str], typer.Argument(metavar="WORDS", help="""Words, '"a phrase"' or 'prefix*'.""")]


def search(
    context: typer.Context,
    words: Words,
    newspaper: Annotated[str | None, typer.Option(metavar="TITLE", help="Only this newspaper.")] = None,
    profile: Annotated[str | None, typer.Option(metavar="NAME", help="Such as kb-newspaper.")] = None,
    since: Annotated[str | None, typer.Option(metavar="DATE", help="A year, month or day.")] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="Likewise, and included.")] = None,
    package: Annotated[str | None, typer.Option(metavar="ID", help="Only this package.")] = None,
    public: Annotated[bool, typer.Option("--public", help="Only what a visitor without a token finds.")] = False,
    by_date: Annotated[bool, typer.Option("--by-date", help="The oldest first, and not the best.")] = False,
    limit: Annotated[int, typer.Option(min=0, metavar="N", help="Show this many pages.")] = 20,
    offset: Annotated[int, typer.Option(min=0, metavar="N", help="Skip this many.")] = 0,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the pages whose OCR text has all the words. What is not yet indexed is read first."""
    opened = open_store(context, store)
    with indexing_progress("the text") as progress:
        result = workflows.search(
            opened,
            " ".join(words),
            newspaper=newspaper,
            profile=profile,
            since=since,
            until=until,
            package=package,
            public=public,
            by_date=by_date,
            offset=offset,
            limit=limit,
            progress=progress,
        )
    if as_json:
        print_json(result.as_json())
    else:
        for hit in result.hits:
            _print_hit(hit)
        shown = f", of which {len(result.hits)} shown" if len(result.hits) < result.total else ""
        say(f"Found on {counted(result.total, 'page')}{shown}.")
    _note_gaps(result)
    if not result.total:
        _note_unknown_filter(opened, "newspaper", newspaper)
        _note_unknown_filter(opened, "profile", profile)


@contextmanager
def indexing_progress(what: str) -> Generator[Callable[[int, int], None]]:
    """A bar on a terminal, and elsewhere a line now and then."""
    noted_at = time.monotonic()

    def note_progress(done: int, total: int) -> None:
        nonlocal noted_at
        if (done == 0 and total >= _WORTH_A_NOTE) or time.monotonic() - noted_at > _SECONDS_BETWEEN_NOTES:
            note(f"Indexing {what}: {done} of {counted(total, 'package')}.")
            noted_at = time.monotonic()

    with progress_bar(f"Indexing {what}") as bar:
        yield bar or note_progress


def _print_hit(hit: "Hit") -> None:
    where = f"page {hit.page}" if hit.page else hit.file
    say(f"{hit.package}, {where}: {hit.label}" if hit.label else f"{hit.package}, {where}")
    pieces = (typer.style(printable(text), bold=True) if is_match else printable(text) for text, is_match in hit.pieces)
    typer.echo(f"    {''.join(pieces)}")


def _note_unknown_filter(store: "Store", kind: Literal["newspaper", "profile"], name: str | None) -> None:
    """Otherwise a slip in the name would look as if the words were not there."""
    if not name:
        return
    known = [each.name for each in store.holdings.tallies(kind)]
    if name not in known:
        note(f"No package in the store has the {kind} '{name}'.{did_you_mean(name, known)}")


def _note_gaps(result: "SearchResult") -> None:
    if result.unread:
        more = result.unread - len(result.unread_packages)
        names = ", ".join(result.unread_packages) + (f" and {more} more" if more else "")
        note(
            f"Could not read all the text of {counted(result.unread, 'package')}: {names}. "
            "`metsgraph audit ID` shows which files are gone or changed. They are searched when they are back."
        )
    if result.waiting:
        note(f"Not searched: {counted(result.waiting, 'package')} that changed just now. Search again.")
