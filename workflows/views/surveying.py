"""The holdings as a whole: at a glance, as a list, and as a newspaper's calendar. No graph is opened."""

import re
from calendar import Calendar
from dataclasses import dataclass
from datetime import date

from ...store import Holding, Revision, Selection, Store
from ...store.lists.holdings import Order, Tally
from ...store.records import Kind
from .paging import Slice, fetch_slice

_RECENT = 8
_FLAGGED = 6
_ISSUES_A_YEAR = 20_000


@dataclass(frozen=True)
class Glance:
    profiles: list[Tally]
    newspapers: list[Tally]
    recent: list[tuple[Revision, Holding | None]]  # newest first
    warned: Slice[Holding]
    failed: Slice[Holding]  # their last audit


@dataclass(frozen=True)
class Day:
    date: date
    issues: list[Holding]

    @property
    def state(self) -> str:
        """Present, incomplete, missing or absent. An issue that is declared missing has only placeholders."""
        if not self.issues:
            return "absent"
        if all(0 < issue.pages <= issue.missing for issue in self.issues):
            return "missing"
        return "incomplete" if any(issue.missing for issue in self.issues) else "present"


@dataclass(frozen=True)
class Year:
    year: str
    years: dict[str, int]  # that have issues, and how many
    months: list[list[list[Day | None]]]  # weeks from Monday, with nothing for a day of another month

    def days(self, state: str) -> int:
        return sum(day.state == state for month in self.months for week in month for day in week if day)


def listing(
    store: Store, selection: Selection, order: Order = "title", number: int = 1, size: int = 50
) -> Slice[Holding]:
    holdings = store.holdings
    return fetch_slice(
        holdings.count(selection), number, size, lambda skip: holdings.ordered(selection, order, skip, size)
    )


def glance(store: Store) -> Glance:
    # A revision's own events take a sequence number too, and are not listed.
    recent = store.ledger.changes(store.ledger.sequence() - 2 * _RECENT)[::-1][:_RECENT]
    return Glance(
        profiles=store.holdings.tallies("profile"),
        newspapers=store.holdings.tallies("newspaper"),
        recent=[(r, store.holdings.get(r.id) if r.kind in (Kind.PACKAGE, Kind.EVENT) else None) for r in recent],
        warned=listing(store, Selection(warnings=True), "warnings", size=_FLAGGED),
        failed=listing(store, Selection(audit="fail"), "title", size=_FLAGGED),
    )


def calendar_of(store: Store, newspaper: str, year: str | None = None) -> Year | None:
    """By default of its first year. Nothing if the store has no dated issue of it."""
    years = {each: count for each, count in store.holdings.years(newspaper).items() if _is_year(each)}
    if not years:
        return None
    year = year if year and _is_year(year) else next(iter(years))
    by_date: dict[str | None, list[Holding]] = {}
    of_the_year = Selection(newspaper=newspaper, since=year, until=year)
    for issue in store.holdings.ordered(of_the_year, "date", 0, _ISSUES_A_YEAR):
        by_date.setdefault(issue.date, []).append(issue)

    def day(month: int, number: int) -> Day:
        when = date(int(year), month, number)
        return Day(when, by_date.get(when.isoformat(), []))

    months = [
        [[day(month, n) if n else None for n in week] for week in Calendar().monthdayscalendar(int(year), month)]
        for month in range(1, 13)
    ]
    return Year(year, years, months)


def _is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(?!0000)[0-9]{4}", text))
