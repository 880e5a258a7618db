"""The list of current packages, kept beside their revisions so that listing opens no graph."""

import re
from dataclasses import asdict, dataclass, fields
from typing import Literal, NamedTuple

from ...base.text import folded
from ..databases.database import Database, Execute, marks
from ..records import Change, Holding, Revision
from .harvest_list import note_former

_COLUMNS = [field.name for field in fields(Holding)]
_LONGEST_KEY = 500  # characters: an entry in a PostgreSQL index has at most 2,704 bytes
_LARGEST = 2**63 - 1  # that a column holds; a graph may state any size

Order = Literal["title", "date", "id", "warnings"]
_ORDERS: dict[Order, str] = {
    "title": "label = '', lower(label), id",
    "date": "date IS NULL, date, id",
    "id": "id",
    "warnings": "warnings DESC, id",
}


class Tally(NamedTuple):
    """The packages of one profile or newspaper."""

    name: str
    packages: int
    pages: int
    files: int
    size: float
    first: str | None  # date
    last: str | None


@dataclass(frozen=True)
class Selection:
    """Which packages to list. What is left out selects all."""

    text: str | None = None  # words in the id or label
    profile: str | None = None
    newspaper: str | None = None  # its title
    since: str | None = None  # a year, month or day
    until: str | None = None
    warnings: bool | None = None
    audit: str | None = None  # the last one's outcome
    unaudited_since: str | None = None  # a time in UTC; for any one of its copies
    term: str | None = None  # the IRI of a concept that they use

    def conditions(self) -> list[tuple[str, object]]:
        words = (re.sub(r"[!%_]", r"!\g<0>", word) for word in folded(self.text or "").split()[:20])
        conditions: list[tuple[str, object]] = [
            *(("words LIKE ? ESCAPE '!'", f"%{word}%") for word in words),
            ("profile = ?", self.profile),
            ("newspaper = ?", self.newspaper),
            ("audit = ?", self.audit),
            (
                "coalesce((SELECT min(coalesce(audited, '')) FROM copies WHERE copies.id = holdings.id), '') <= ?",
                self.unaudited_since,
            ),
            (
                "EXISTS (SELECT 1 FROM uses WHERE term = ? AND uses.id = holdings.id"
                " AND uses.revision IN (holdings.revision, 0))",
                self.term,
            ),
            ("date >= ?", self.since),
            ("date <= ?", self.until and f"{self.until}~"),  # so that 1876 takes in 1876-12-31
            ("warnings > ?" if self.warnings else "warnings = ?", None if self.warnings is None else 0),
        ]
        return [(sql, value) for sql, value in conditions if value not in (None, "")]

    def where(self, after: str = "") -> tuple[str, list[object]]:
        conditions = [("id > ?", after), *self.conditions()]
        return " AND ".join(sql for sql, _ in conditions), [value for _, value in conditions]


def update(execute: Execute, change: Change, revision: Revision) -> None:
    # Not RETURNING, which the SQLite of RHEL 9 and Debian 11 lacks.
    earlier = execute("SELECT location, audited, audit FROM holdings WHERE id = ?", change.id)
    summary = change.summary
    newspaper = summary.newspaper[:_LONGEST_KEY] if summary and summary.newspaper else None
    if revision.number > 1:
        note_former(execute, change.id, summary.profile if summary else None, newspaper)
    execute("DELETE FROM holdings WHERE id = ?", change.id)
    location, audited, audit = earlier[0] if earlier else (None, None, None)
    if summary:
        row = {
            **asdict(summary),
            "id": change.id,
            "newspaper": newspaper,
            "size": min(summary.size, _LARGEST),
            "revision": revision.number,
            "warnings": len(change.report.lasting_warnings()),
            "location": location,
            "audited": audited,
            "audit": audit,
            "words": folded(f"{change.id} {summary.label}"),
        }
        execute(f"INSERT INTO holdings ({', '.join(row)}) VALUES ({marks(list(row))})", *row.values())


class Holdings:
    def __init__(self, database: Database) -> None:
        self._database = database

    def _select_where(self, clause: str, *parameters: object) -> list[Holding]:
        rows = self._database.read(f"SELECT {', '.join(_COLUMNS)} FROM holdings WHERE {clause}", *parameters)
        return [Holding(*row) for row in rows]

    def get(self, package_id: str) -> Holding | None:
        return next(iter(self._select_where("id = ?", package_id)), None)

    def select(self, selection: Selection, after: str = "", limit: int | None = None) -> list[Holding]:
        """In the order of their ids."""
        where, values = selection.where(after)
        return self._select_where(f"{where} ORDER BY id LIMIT ?", *values, limit or 2**62)

    def ordered(self, selection: Selection, order: Order, skip: int, limit: int) -> list[Holding]:
        where, values = selection.where()
        return self._select_where(f"{where} ORDER BY {_ORDERS[order]} LIMIT ? OFFSET ?", *values, limit, skip)

    def count(self, selection: Selection) -> int:
        where, values = selection.where()
        return sum(count for (count,) in self._database.read(f"SELECT count(*) FROM holdings WHERE {where}", *values))

    def tallies(self, by: Literal["profile", "newspaper"]) -> list[Tally]:
        """The largest first."""
        size = "sum(CAST(size AS DOUBLE PRECISION))"  # a graph may state sizes whose sum no integer column holds
        rows = self._database.read(
            f"SELECT {by}, count(*), sum(pages), sum(files), {size}, min(date), max(date)"
            f" FROM holdings WHERE {by} IS NOT NULL GROUP BY {by} ORDER BY count(*) DESC, {by}"
        )
        return [Tally(*row) for row in rows]

    def group_by_audit(self) -> list[tuple[str, int, int]]:
        """Packages and bytes, by the month and the outcome of the last audit."""
        audit = "CASE WHEN audited IS NULL THEN 'never' ELSE substr(audited, 1, 7) || ' ' || audit END"
        halves = "sum(size >> 32), sum(size & 4294967295)"  # whose sums an integer column holds
        rows = self._database.read(f"SELECT {audit}, count(*), {halves} FROM holdings GROUP BY 1")
        return sorted((name, count, (int(high) << 32) + int(low)) for name, count, high, low in rows)

    def years(self, newspaper: str) -> dict[str, int]:
        """How many issues each year has."""
        year = "substr(date, 1, 4)"
        where = "newspaper = ? AND date IS NOT NULL"
        sql = f"SELECT {year}, count(*) FROM holdings WHERE {where} GROUP BY {year} ORDER BY {year}"
        return dict(self._database.read(sql, newspaper))

    def ids_near(self, text: str) -> list[str]:
        """The ids that sort next to `text`, among which a mistyped one is likely to be."""
        near = (*self._select_where("id < ? ORDER BY id DESC LIMIT 20", text), *self.select(Selection(), text, 20))
        return [holding.id for holding in near]
