"""The database under the ledger: SQLite, in the store's folder."""

import sqlite3
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Protocol

from ..model import StoreError
from ..model.disk import temporary_beside
from .schema import SCHEMA, check_format

_WAIT_FOR_WRITER = 120  # seconds


class Execute(Protocol):
    def __call__(self, sql: str, *parameters: object) -> list[Any]: ...


class Database:
    """Each call has a connection of its own, so one database serves any number of threads."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, str(path)

    @property
    def exists(self) -> bool:
        return self.path.exists()

    def create(self, settings: Mapping[str, str]) -> None:
        """The file appears whole or not at all."""
        from filelock import FileLock

        draft = Database(temporary_beside(self.path))
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self.path.with_name("create.lock")):
                if self.exists:
                    return
                with draft._connection("rwc") as db:
                    db.executescript(SCHEMA)
                    db.executemany("INSERT INTO settings VALUES (?, ?)", settings.items())
                    db.execute("PRAGMA journal_mode = WAL")
                draft.path.replace(self.path)
        except OSError as error:
            raise StoreError(f"Cannot make the store {self.path.parent}: {error.strerror}.") from error
        finally:
            if draft.exists:
                draft.path.unlink()

    @contextmanager
    def _connection(self, mode: str = "rw") -> Generator[sqlite3.Connection]:
        try:
            address = f"{self.path.absolute().as_uri()}?mode={mode}"
            with closing(sqlite3.connect(address, timeout=_WAIT_FOR_WRITER, isolation_level=None, uri=True)) as db:
                db.execute("PRAGMA synchronous = FULL")
                if mode == "rw":
                    check_format(db.execute("SELECT value FROM settings WHERE name = 'format'").fetchone(), self.name)
                yield db
        except sqlite3.Error as error:
            raise StoreError(f"Cannot use the ledger {self.name}: {error}.") from error

    def read(self, sql: str, *parameters: object) -> list[Any]:
        """A ledger that is not yet made reads as empty."""
        if not self.exists:
            return []
        with self._connection() as db:
            return db.execute(sql, parameters).fetchall()

    @contextmanager
    def transaction(self) -> Generator[Execute]:
        """One writer at a time, so that sequence numbers are committed in their order."""
        with self._connection() as db:
            db.execute("BEGIN IMMEDIATE")
            yield lambda sql, *parameters: db.execute(sql, parameters).fetchall()
            db.execute("COMMIT")  # on an error, closing the connection rolls back


def marks(values: Sequence[object]) -> str:
    return ", ".join("?" * len(values))
