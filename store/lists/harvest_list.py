"""Every package there has been, in the order of its last change, for harvesters."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

from ...base.errors import ReadOnlyError
from ..databases.database import Database, Execute, marks
from ..databases.schema import FORMAT_VERSION

Facet = Literal["profile", "newspaper"]

_BATCH = 500
_LAST = "(SELECT sequence FROM revisions WHERE kind = '{}' AND id = r.id ORDER BY number DESC LIMIT 1)"
_LAST_REVISION, _LAST_EVENT = _LAST.format("package"), _LAST.format("event")


class LastChange(NamedTuple):
    sequence: int
    id: str
    time: str
    revision: int | None  # this and the rest are none for a withdrawn package
    profile: str | None
    newspaper: str | None
    files: int | None


def note_former(execute: Execute, package_id: str, profile: str | None, newspaper: str | None) -> None:
    """Before a holding is replaced: keep the profile and the newspaper that it is about to leave."""
    for facet, value in (("profile", profile), ("newspaper", newspaper)):
        execute("DELETE FROM former_sets WHERE id = ? AND facet = ? AND name = ?", package_id, facet, value or "")
        leaving = f"SELECT id, '{facet}', {facet} FROM holdings WHERE id = ? AND {facet} <> ?"
        execute(f"INSERT INTO former_sets {leaving} ON CONFLICT DO NOTHING", package_id, value or "")


class HarvestList:
    """For packages of the profiles in `with_events`, an event is a change too."""

    def __init__(self, database: Database, with_events: Collection[str] = ()) -> None:
        self._database, self._with_events = database, list(with_events) or [""]

    def wait_for_writers(self) -> None:
        """A change is stamped before its commit. After this, all that were stamped until now can be read."""
        if self._database.read("SELECT value FROM settings WHERE name = 'format'") != [(str(FORMAT_VERSION),)]:
            return  # no one has written to it yet, and a transaction would migrate it
        with suppress(ReadOnlyError), self._database.transaction():
            pass

    def find(self, package_id: str) -> LastChange | None:
        return next(iter(self._select("r.kind IN ('package', 'event') AND r.id = ?", [package_id])), None)

    def follow(self, after: int, since: str, facet: Facet | None, name: str | None) -> Iterator[LastChange]:
        """With a facet, only those that have or have had this name there; without a name, any."""
        # The `|| ''` keeps the database to the index by sequence, so that a batch costs the same in any store.
        condition = "r.sequence > ? AND r.kind || '' IN ('package', 'event') AND r.time >= ?"
        values: list[object] = [since]
        if facet:
            test = "<> ?" if name is None else "= ?"
            former = f"SELECT 1 FROM former_sets f WHERE f.id = r.id AND f.facet = '{facet}' AND f.name {test}"
            condition += f" AND (h.{facet} {test} OR EXISTS ({former}))"
            values += [name or "", name or ""]
        while batch := self._select(condition, [after, *values]):
            yield from batch
            after = batch[-1].sequence

    def list_former(self, package_id: str) -> list[tuple[Facet, str]]:
        return self._database.read("SELECT facet, name FROM former_sets WHERE id = ? ORDER BY facet, name", package_id)

    def list_names(self, facet: Facet) -> list[str]:
        """Also those that all packages have left, since their harvesters have yet to learn that."""
        current = f"SELECT {facet} FROM holdings WHERE {facet} <> ''"
        rows = self._database.read(f"{current} UNION SELECT name FROM former_sets WHERE facet = ?", facet)
        return sorted(name for (name,) in rows)

    def find_first_time(self) -> str | None:
        return next((time for (time,) in self._database.read("SELECT time FROM revisions WHERE sequence = 1")), None)

    def _select(self, condition: str, values: list[object]) -> list[LastChange]:
        event_is_last = f"h.profile IN ({marks(self._with_events)}) AND {_LAST_EVENT} > {_LAST_REVISION}"
        rows = self._database.read(
            "SELECT r.sequence, r.id, r.time, h.revision, h.profile, h.newspaper, h.files"
            f" FROM revisions r LEFT JOIN holdings h ON h.id = r.id WHERE {condition}"
            f" AND r.sequence + 0 = CASE WHEN {event_is_last} THEN {_LAST_EVENT} ELSE {_LAST_REVISION} END"
            f" ORDER BY r.sequence LIMIT {_BATCH}",
            *values,
            *self._with_events,
        )
        return [LastChange(*row) for row in rows]
