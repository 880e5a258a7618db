"""The ledger in SQLite, in the store's folder."""

import sqlite3
from collections.abc import Generator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Any

from ...base.disk import TEMPORARY_PREFIX, sync
from ...base.staging import staging
from ...model import StoreError
from .database import Execute, Scan
from .migrations import migrate, views_of_format_1
from .schema import FORMAT_VERSION, SCHEMA, check_format

_WAIT_FOR_WRITER = 120  # seconds


def _cure(error: sqlite3.Error) -> str:
    if type(error) is sqlite3.DatabaseError:  # its subclasses are for all but damage
        return " Restore a backup."
    return " Is the disk full?" if "disk" in str(error) else ""


class Sqlite:
    """Each call has a connection of its own."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, str(path)

    @property
    def exists(self) -> bool:
        return self.path.exists()

    def create(self, settings: Mapping[str, str]) -> None:
        folder = self.path.parent
        try:
            with staging(folder / f"{TEMPORARY_PREFIX}ledger") as work:
                if self.exists:
                    return
                with Sqlite(work / "ledger")._connection("rwc") as db:
                    db.executescript(f"BEGIN; {SCHEMA}")
                    db.executemany("INSERT INTO settings VALUES (?, ?)", settings.items())
                    db.executescript("PRAGMA journal_mode = WAL")  # which commits first
                for ending in ("-wal", "-shm"):  # SQLite would play a removed ledger's log into this one
                    Path(f"{self.path}{ending}").unlink(missing_ok=True)
                (work / "ledger").replace(self.path)
            sync(folder)
            sync(folder.absolute().parent)
        except OSError as error:
            raise StoreError(f"Cannot make the store {folder}: {error.strerror}.") from error

    @contextmanager
    def _connection(self, mode: str = "rw") -> Generator[sqlite3.Connection]:
        try:
            address = f"{self.path.absolute().as_uri()}?mode={mode}"
            with closing(sqlite3.connect(address, timeout=_WAIT_FOR_WRITER, isolation_level=None, uri=True)) as db:
                db.execute("PRAGMA synchronous = FULL")
                yield db
        except sqlite3.Error as error:
            raise StoreError(f"Cannot use the ledger {self.name}: {error}.{_cure(error)}") from error

    def _is_older(self, db: sqlite3.Connection) -> bool:
        stated = db.execute("SELECT value FROM settings WHERE name = 'format'").fetchone()
        return check_format(stated, self.name) < FORMAT_VERSION

    @contextmanager
    def _reader(self) -> Generator[sqlite3.Connection]:
        with self._connection() as db:
            if self._is_older(db):
                db.executescript(views_of_format_1())
            yield db

    def read(self, sql: str, *parameters: object) -> list[Any]:
        if not self.exists:
            return []
        with self._reader() as db:
            return db.execute(sql, parameters).fetchall()

    @contextmanager
    def snapshot(self) -> Generator[Scan]:
        with self._reader() as db:
            db.execute("BEGIN")
            yield lambda sql: db.execute(sql)

    @contextmanager
    def transaction(self) -> Generator[Execute]:
        with self._connection() as db:

            def execute(sql: str, *parameters: object) -> list[Any]:
                return db.execute(sql, parameters).fetchall()

            db.execute("BEGIN IMMEDIATE")
            if self._is_older(db):
                migrate(execute)
            yield execute
            db.execute("COMMIT")  # on an error, closing the connection rolls back

    def index_lock(self) -> AbstractContextManager[object]:
        from filelock import FileLock

        return FileLock(self.path.with_name("index.lock"))

    def faults(self) -> list[str]:
        return [text for (text,) in self.read("PRAGMA integrity_check(10)") if text != "ok"]
