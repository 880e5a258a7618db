"""Which packages use which terms. Earlier revisions count, since they must go on exporting the same bytes."""

from collections.abc import Collection
from typing import NamedTuple

from ..databases.database import Database, Execute

_CURRENT = "FROM uses JOIN holdings USING (id) WHERE term = ? AND uses.revision IN (holdings.revision, 0)"


class Usage(NamedTuple):
    packages: int  # that use it now
    ever: bool  # in any revision of any package


def note(execute: Execute, terms: Collection[str], package_id: str, revision: int) -> None:
    """A row holds the last revision with the term, or 0 for a use that no revision can end."""
    for term in terms:
        upsert = "ON CONFLICT (term, id) DO UPDATE SET revision = excluded.revision WHERE uses.revision > 0"
        execute(f"INSERT INTO uses VALUES (?, ?, ?) {upsert}", term, package_id, revision)


def any_used(execute: Execute, terms: Collection[str]) -> bool:
    return any(execute("SELECT 1 FROM uses WHERE term = ? LIMIT 1", term) for term in terms)


class Uses:
    def __init__(self, database: Database) -> None:
        self._read = database.read

    def of(self, term: str) -> Usage:
        if not any_used(self._read, [term]):
            return Usage(0, False)
        return Usage(self._read(f"SELECT count(*) {_CURRENT}", term)[0][0], True)

    def ever_used(self) -> set[str]:
        return {term for (term,) in self._read("SELECT DISTINCT term FROM uses")}

    def packages(self, term: str, limit: int) -> list[str]:
        return [package_id for (package_id,) in self._read(f"SELECT id {_CURRENT} ORDER BY id LIMIT ?", term, limit)]
