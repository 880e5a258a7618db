"""The ledger in SQLite, in the store's folder."""

import os
import sqlite3
import sys
from collections.abc import Generator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path, PurePath
from typing import Any, NamedTuple
from urllib.parse import quote

from ...base.disk import TEMPORARY_PREFIX, is_on_share, sync
from ...base.errors import ReadOnlyError
from ...base.locks import holding
from ...base.staging import staging
from ...model import StoreError
from .database import Execute, Scan
from .migrations import Backfill, migrate, stand_in_views
from .schema import FORMAT_VERSION, SCHEMA, check_format

_WAIT_FOR_WRITER = 120  # seconds
_READ_ATTEMPTS = 5
_REFUSALS = ("readonly database", "unable to open database", "access permission denied")
_NO_LOCKS = "win32-none" if sys.platform == "win32" else "unix-none"


class _ChangedError(StoreError):
    """A ledger that was read without locks has been written meanwhile."""


class _Stat(NamedTuple):
    size: int
    modified_ns: int


def _stat(path: Path) -> _Stat | None:
    try:
        found = path.stat()
    except FileNotFoundError:
        return None
    return _Stat(found.st_size, found.st_mtime_ns)


def uri_of(path: PurePath) -> str:
    """Not `as_uri`, which makes a share's server the URI's host. SQLite takes no host."""
    whole = path.as_posix()
    return "file://" + quote(os.fsencode(whole if whole.startswith("/") else f"/{whole}"), safe="/:")


def _is_refusal(error: sqlite3.Error) -> bool:
    return any(words in str(error) for words in _REFUSALS)


def _cure(error: sqlite3.Error) -> str:
    if type(error) is sqlite3.DatabaseError:  # its subclasses are for all but damage
        return " Restore a backup."
    return " Is the disk full?" if "disk" in str(error) else ""


class Sqlite:
    """Each call has a connection of its own."""

    def __init__(self, path: Path, backfill: Backfill) -> None:
        self.path, self.name, self._backfill = path, str(path), backfill
        self._log, self._journal = Path(f"{path}-wal"), Path(f"{path}-journal")

    @property
    def exists(self) -> bool:
        return self.path.exists()

    def create(self, settings: Mapping[str, str]) -> None:
        folder = self.path.parent
        try:
            with staging(folder / f"{TEMPORARY_PREFIX}ledger") as work:
                if self.exists:
                    return
                with Sqlite(work / "ledger", self._backfill)._connection("mode=rwc") as db:
                    db.executescript(f"BEGIN; {SCHEMA}")
                    db.executemany("INSERT INTO settings VALUES (?, ?)", settings.items())
                    db.execute("COMMIT")
                    if not is_on_share(folder):  # the log needs shared memory, which two machines do not have
                        db.execute("PRAGMA journal_mode = WAL")
                for ending in ("-wal", "-shm", "-journal"):  # SQLite would play a removed ledger's log into this one
                    Path(f"{self.path}{ending}").unlink(missing_ok=True)
                (work / "ledger").replace(self.path)
            sync(folder)
            sync(folder.absolute().parent)
        except OSError as error:
            raise StoreError(f"Cannot make the store {folder}: {error.strerror}.") from error

    @contextmanager
    def _connection(self, options: str = "mode=rw") -> Generator[sqlite3.Connection]:
        try:
            address = f"{uri_of(self.path.absolute())}?{options}"
            with closing(sqlite3.connect(address, timeout=_WAIT_FOR_WRITER, isolation_level=None, uri=True)) as db:
                if _NO_LOCKS in options:  # so the index of the log is kept in memory, and not in a file
                    db.execute("PRAGMA locking_mode = EXCLUSIVE")
                db.execute("PRAGMA synchronous = FULL")
                db.execute("PRAGMA fullfsync = ON")  # macOS leaves the data in the drive's cache without it
                yield db
        except sqlite3.Error as error:
            if _is_refusal(error):
                raise self._explain_refusal(str(error)) from error
            raise StoreError(f"Cannot use the ledger {self.name}: {error}.{_cure(error)}") from error

    def _explain_refusal(self, reason: str) -> StoreError:
        if not os.access(self.path, os.R_OK):
            return StoreError(f"Cannot use the ledger {self.name}: {reason}. Check who may read it.")
        return ReadOnlyError(
            f"The ledger {self.name} can only be read: {reason}. Nothing was stored. Writing needs permission for "
            "the file and its folder; or make a store of your own with `metsgraph backup` and `metsgraph restore`."
        )

    def _read_format(self, db: sqlite3.Connection) -> int:
        stated = db.execute("SELECT value FROM settings WHERE name = 'format'").fetchone()
        return check_format(stated, self.name)

    @contextmanager
    def _reader(self) -> Generator[sqlite3.Connection]:
        with ExitStack() as stack:
            db = None
            # Files that we made beside a ledger that is not ours to write would keep its writers out.
            if os.access(self.path, os.W_OK) or self._log.exists() or self._journal.exists():
                with suppress(ReadOnlyError):
                    db = stack.enter_context(self._in_todays_format())
            yield db or stack.enter_context(self._without_locks())

    @contextmanager
    def _in_todays_format(self, options: str = "mode=rw") -> Generator[sqlite3.Connection]:
        with self._connection(options) as db:
            if (found := self._read_format(db)) < FORMAT_VERSION:
                db.executescript(stand_in_views(found))
            yield db

    @contextmanager
    def _without_locks(self) -> Generator[sqlite3.Connection]:
        """SQLite's readers write files beside the ledger. Where none can be made, we look out for writers ourselves."""
        if self._journal.exists():
            raise _ChangedError(f"{self.name} is half written. Try again, or copy the store to where you may write.")
        log = _stat(self._log)
        if log and log.size:  # as in a copy of a store that was in use: its last commits are there
            options, files = f"mode=ro&vfs={_NO_LOCKS}", [self.path, self._log]
        else:
            options, files = "mode=ro&immutable=1", [self.path]
        before = list(map(_stat, files))
        try:
            with self._in_todays_format(options) as db:
                yield db
        finally:
            if list(map(_stat, files)) != before:
                raise _ChangedError(f"Someone wrote to {self.name} while it was read without locks. Try again.")

    def read(self, sql: str, *parameters: object) -> list[Any]:
        if not self.exists:
            return []
        for _ in range(_READ_ATTEMPTS - 1):
            with suppress(_ChangedError):
                return self._read_once(sql, parameters)
        return self._read_once(sql, parameters)

    def _read_once(self, sql: str, parameters: tuple[object, ...]) -> list[Any]:
        with self._reader() as db:
            return db.execute(sql, parameters).fetchall()

    @contextmanager
    def snapshot(self) -> Generator[Scan]:
        with self._reader() as db:
            db.execute("BEGIN")
            yield lambda sql: db.execute(sql)

    @contextmanager
    def transaction(self) -> Generator[Execute]:
        if self.exists and not os.access(self.path, os.W_OK):
            raise self._explain_refusal("it is write-protected")
        with self._connection() as db:

            def execute(sql: str, *parameters: object) -> list[Any]:
                return db.execute(sql, parameters).fetchall()

            db.execute("BEGIN IMMEDIATE")
            if (found := self._read_format(db)) < FORMAT_VERSION:
                migrate(execute, found, self._backfill)
            yield execute
            db.execute("COMMIT")  # on an error, closing the connection rolls back

    @contextmanager
    def index_lock(self) -> Generator[None]:
        with ExitStack() as lock:
            try:
                lock.enter_context(holding(self.path.with_name("index.lock")))
            except OSError as error:
                problem = f"The index is behind, and its lock cannot be made in {self.path.parent}: {error.strerror}."
                raise StoreError(f"{problem} Have someone who may write there run a query.") from error
            yield

    def faults(self) -> list[str]:
        return [text for (text,) in self.read("PRAGMA integrity_check(10)") if text != "ok"]
