"""Asking the text index for the pages that have some words."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..databases.database import Execute
from .engine import Engine
from .index import PagePlace, Status
from .terms import Phrase
from .words import PageWords

_NAMED_UNREAD = 10
_FARTHEST = 2**62


@dataclass(frozen=True)
class Scope:
    """Where to look. What is left out takes in all."""

    package: str | None = None
    profile: str | None = None
    newspaper: str | None = None
    since: str | None = None
    until: str | None = None
    public_on: str | None = None  # a day: leave out the packages that are then closed to the public

    def where(self) -> tuple[str, list[object]]:
        closed = "SELECT 1 FROM text_closures AS c WHERE c.package = k.id AND ? BETWEEN first_day AND last_day"
        conditions = [
            ("k.status <> ?", Status.WAITING.value),
            ("k.id = ?", self.package),
            ("k.profile = ?", self.profile),
            ("k.newspaper = ?", self.newspaper),
            ("k.date >= ?", self.since),
            ("k.date <= ?", self.until and f"{self.until}~"),  # so that 1876 takes in 1876-12-31
            (f"NOT EXISTS ({closed})", self.public_on),
        ]
        stated = [(sql, value) for sql, value in conditions if value]
        return " AND ".join(sql for sql, _ in stated), [value for _, value in stated]


class FoundPage(NamedTuple):
    package: str
    profile: str
    label: str
    date: str | None
    newspaper: str | None
    canvas: int
    place: PagePlace
    words: PageWords


class Coverage(NamedTuple):
    waiting: int
    unread: int
    unread_ids: list[str]  # the first few


class Lookup:
    """One question, put to the index as it is at one moment."""

    def __init__(self, engine: Engine, execute: Execute, phrases: Sequence[Phrase], scope: Scope) -> None:
        self._engine, self._execute, self._phrases, self._scope = engine, execute, phrases, scope

    def _build_source(self, *, ranked: bool) -> tuple[str, list[object]]:
        pages, words = self._engine.match(self._execute, self._phrases, self._find_ids(), ranked=ranked)
        where, values = self._scope.where()
        return f"FROM {pages} CROSS JOIN text_packages AS k WHERE k.id = p.package AND {where}", [*words, *values]

    def _find_ids(self) -> range | None:
        """A package's pages lie together, so a search in one need not go through a common word's other pages."""
        if not self._scope.package:
            return None
        ids = [
            number for (number,) in self._execute("SELECT id FROM text_pages WHERE package = ?", self._scope.package)
        ]
        return range(min(ids), max(ids) + 1) if ids else range(0)

    def count_by_year(self) -> dict[str | None, int]:
        """A page that is not of a newspaper, or has no date, counts under no year."""
        if not self._phrases:
            return {}
        source, values = self._build_source(ranked=False)
        year = "CASE WHEN k.newspaper IS NOT NULL THEN substr(k.date, 1, 4) END"
        return dict(self._execute(f"SELECT {year}, count(*) {source} GROUP BY 1", *values))

    def fetch(self, skip: int, limit: int, *, ranked: bool) -> list[FoundPage]:
        """The best first, or else in the order of their dates and pages."""
        if not self._phrases:
            return []
        source, values = self._build_source(ranked=ranked)
        order = f"{'m.score, ' if ranked else ''}k.date IS NULL, k.date, k.id, p.canvas, p.source, p.part"
        sql = f"SELECT p.id {source} ORDER BY {order} LIMIT ? OFFSET ?"
        rows = self._execute(sql, *values, min(limit, _FARTHEST), min(skip, _FARTHEST))
        return [self._read_page(number) for (number,) in rows]

    def _read_page(self, number: int) -> FoundPage:
        (row,) = self._execute(
            "SELECT k.id, k.profile, k.label, k.date, k.newspaper, p.canvas, p.place, w.words FROM text_pages AS p"
            " JOIN text_packages AS k ON k.id = p.package JOIN text_words AS w ON w.id = p.id WHERE p.id = ?",
            number,
        )
        package, profile, label, date, newspaper, canvas, place, words = row
        where = PagePlace(*json.loads(place))
        return FoundPage(package, profile, label, date, newspaper, canvas, where, PageWords(words))

    def measure_coverage(self) -> Coverage:
        """Of the packages in scope. Nothing is known yet of those that wait, so they count whatever the filters."""
        only = [self._scope.package] if self._scope.package else []
        sql = f"SELECT count(*) FROM text_packages WHERE status = 'waiting'{' AND id = ?' if only else ''}"
        ((waiting,),) = self._execute(sql, *only)
        where, values = self._scope.where()
        source = f"FROM text_packages AS k WHERE k.status = 'unread' AND {where}"
        ((unread,),) = self._execute(f"SELECT count(*) {source}", *values)
        named = self._execute(f"SELECT k.id {source} ORDER BY k.id LIMIT {_NAMED_UNREAD}", *values)
        return Coverage(waiting, unread, [package_id for (package_id,) in named])
