"""Searching the text of every package."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from ...base.text import NOT_XML, nfc
from ...model import InputError
from ...store import Store
from ...store.text.index import TextIndex
from ...store.text.lookup import Lookup, Scope
from ...store.text.terms import Phrase, parse_question
from .hits import Hit, describe_hit

_MOST_TERMS = 50


@dataclass(frozen=True)
class SearchResult:
    query: str
    total: int  # pages
    hits: list[Hit]
    years: dict[str, int]  # of the newspapers' pages among them all
    unread: int  # packages with ALTO files that could not be read
    unread_packages: list[str]  # the first ten
    waiting: int  # packages that are not yet indexed, and so were not searched

    def as_json(self) -> dict[str, Any]:
        return {**vars(self), "hits": [hit.as_json() for hit in self.hits]}


def search(
    store: Store,
    words: str,
    *,
    newspaper: str | None = None,
    profile: str | None = None,
    since: str | None = None,
    until: str | None = None,
    package: str | None = None,
    public: bool = False,
    by_date: bool = False,
    offset: int = 0,
    limit: int = 20,
    wait: float | None = None,
    timeout: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> SearchResult:
    """The pages that have all the words, the best first. `"Two words"` is a phrase, and `wor*` a prefix.

    `public` leaves out the packages whose rights prohibit dissemination today. What is not yet indexed is read first,
    and `progress` is told how many packages are done, of how many. With `wait`, that takes at most so many seconds
    and goes on in a thread. `timeout` bounds the search itself.
    """
    if offset < 0 or limit < 0:
        raise InputError("The offset and the limit cannot be negative.")
    phrases = read_question(words)
    scope = Scope(
        package=store.revision(package).id if package else None,
        profile=_check_text(profile),
        newspaper=_check_text(newspaper),
        since=_check_day(since),
        until=_check_day(until),
        public_on=datetime.now(UTC).date().isoformat() if public else None,
    )
    index = catch_up(store, scope.package, wait, progress)
    with index.engine.reading(timeout) as execute:
        lookup = Lookup(index.engine, execute, phrases, scope)
        counts, coverage = lookup.count_by_year(), lookup.measure_coverage()
        pages = lookup.fetch(offset, limit, ranked=not by_date)
    return SearchResult(
        query=words,
        total=sum(counts.values()),
        hits=[describe_hit(store, page, phrases) for page in pages],
        years=dict(sorted((year, count) for year, count in counts.items() if year)),
        unread=coverage.unread,
        unread_packages=coverage.unread_ids,
        waiting=coverage.waiting,
    )


def read_question(words: str) -> list[Phrase]:
    phrases = parse_question(words)
    if sum(len(phrase.terms) for phrase in phrases) > _MOST_TERMS:
        raise InputError(f"A search may have at most {_MOST_TERMS} words. Leave some out.")
    return phrases


def catch_up(
    store: Store, only: str | None, wait: float | None, progress: Callable[[int, int], None] | None = None
) -> TextIndex:
    """Read the packages that have changed, and those whose files are back; or only the one with this id."""
    index = store.open_text_index()
    if not index.engine.is_writable() or not index.has_work(only):
        return index
    from .background import catch_up_within  # these are slow to import, and most searches have nothing to read
    from .indexing import list_returned, read_packages

    if wait is None:
        read_packages(store, index, [*index.list_waiting(only), *list_returned(store, index, only)], progress=progress)
    else:
        catch_up_within(wait, store, index, only)
    return index


def _check_text(text: str | None) -> str | None:
    if text and NOT_XML.search(text):
        raise InputError(f"A newspaper or a profile has no control characters in its name. Found {text[:80]!a}.")
    return text and nfc(text)


def _check_day(day: str | None) -> str | None:
    if day and not re.fullmatch(r"[0-9]{4}(-[0-9]{2}){0,2}", day):
        raise InputError(f"Give a year, month or day, such as 1876 or 1876-02-03. Found '{day[:80]}'.")
    return day
