"""How each folder stood when a batch last built it. Losing this only costs the time to read the folders again."""

from pathlib import Path
from typing import NamedTuple

from ..databases.database import Database


class Build(NamedTuple):
    id: str
    revision: int
    mets: str
    fingerprint: str


class Builds:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, folder: Path) -> Build | None:
        rows = self._database.read(
            "SELECT id, revision, mets, fingerprint FROM builds WHERE folder = ?", str(folder.resolve())
        )
        return Build(*rows[0]) if rows else None

    def note(self, folder: Path, build: Build) -> None:
        with self._database.transaction() as execute:
            execute("DELETE FROM builds WHERE folder = ?", str(folder.resolve()))
            execute("INSERT INTO builds VALUES (?, ?, ?, ?, ?)", str(folder.resolve()), *build)
