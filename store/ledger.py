"""The record: every accepted change as an immutable revision, in SQLite."""

import gzip
import hashlib
import json
import sqlite3
import uuid
import zlib
from collections.abc import Generator, Mapping
from contextlib import closing, contextmanager
from dataclasses import astuple
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ..model import ConflictError, Finding, Report, Severity, StoreError
from ..model.disk import temporary_beside
from ..model.times import format_time
from .records import Change, Holding, Revision

FORMAT_VERSION = 1

_WAIT_FOR_WRITER = 120  # seconds
_SCHEMA = """
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE revisions (
    sequence INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL, id TEXT NOT NULL, number INTEGER NOT NULL,
    time TEXT NOT NULL, author TEXT NOT NULL, message TEXT NOT NULL,
    digest TEXT, vocabulary TEXT NOT NULL, origin TEXT,
    findings BLOB, document BLOB, source BLOB,
    UNIQUE (kind, id, number)
);
CREATE TABLE holdings (
    id TEXT PRIMARY KEY, revision INTEGER NOT NULL,
    profile TEXT NOT NULL, label TEXT NOT NULL, date TEXT,
    pages INTEGER NOT NULL, files INTEGER NOT NULL, size INTEGER NOT NULL,
    warnings INTEGER NOT NULL, location TEXT
);
"""
_REVISIONS = "SELECT sequence, id, number, time, author, message, digest, vocabulary, origin FROM revisions"


def digest_of(document: bytes) -> str:
    return hashlib.sha256(document).hexdigest()


def _packed(data: bytes | None) -> bytes | None:
    return None if data is None else gzip.compress(data, compresslevel=5, mtime=0)


class Ledger:
    """Each call has a connection of its own, so one ledger serves any number of threads."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def create(self, settings: Mapping[str, str]) -> None:
        """The caller holds the store's lock. The file appears whole or not at all."""
        draft = Ledger(temporary_beside(self.path))
        try:
            with draft._connection("rwc") as db:
                db.executescript(_SCHEMA)
                rows = {**settings, "format": str(FORMAT_VERSION), "identity": uuid.uuid4().hex}
                db.executemany("INSERT INTO settings VALUES (?, ?)", rows.items())
                db.execute("PRAGMA journal_mode = WAL")
            draft.path.replace(self.path)
        finally:
            draft.path.unlink(missing_ok=True)

    @contextmanager
    def _connection(self, mode: str = "rw") -> Generator[sqlite3.Connection]:
        try:
            address = f"{self.path.absolute().as_uri()}?mode={mode}"
            with closing(sqlite3.connect(address, timeout=_WAIT_FOR_WRITER, isolation_level=None, uri=True)) as db:
                db.execute("PRAGMA synchronous = FULL")
                if mode == "rw":
                    self._check_format(db)
                yield db
        except sqlite3.Error as error:
            raise StoreError(f"Cannot use the ledger {self.path}: {error}.") from error

    def _check_format(self, db: sqlite3.Connection) -> None:
        (found,) = db.execute("SELECT value FROM settings WHERE name = 'format'").fetchone()
        if int(found) > FORMAT_VERSION:
            raise StoreError(
                f"The store {self.path.parent} has format {found}, and this metsgraph knows format {FORMAT_VERSION}. "
                "Upgrade metsgraph."
            )

    def read(self, sql: str, *parameters: object) -> list[Any]:
        """A ledger that is not yet made reads as empty."""
        if not self.path.exists():
            return []
        with self._connection() as db:
            return db.execute(sql, parameters).fetchall()

    @contextmanager
    def transaction(self) -> Generator[sqlite3.Connection]:
        with self._connection() as db:
            db.execute("BEGIN IMMEDIATE")
            yield db
            db.execute("COMMIT")  # on an error, closing the connection rolls back

    def setting(self, name: str) -> str | None:
        return next((value for (value,) in self.read("SELECT value FROM settings WHERE name = ?", name)), None)

    def set_setting(self, name: str, value: str) -> None:
        with self.transaction() as db:
            db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (name, value))

    def append(self, change: Change) -> Revision:
        digest = None if change.document is None else digest_of(change.document)
        findings = json.dumps([finding.as_json() for finding in change.report]).encode()
        blobs = [_packed(data) for data in (findings, change.document, change.source)]
        with self.transaction() as db:
            (newest,) = db.execute(
                "SELECT coalesce(max(number), 0) FROM revisions WHERE kind = 'package' AND id = ?", (change.id,)
            ).fetchone()
            if newest != change.follows:
                raise ConflictError(f"Someone else stored revision {newest} of {change.id} meanwhile. Try again.")
            time = format_time(datetime.now(UTC))
            row = (change.id, newest + 1, time, change.author, change.message, digest, change.vocabulary, change.origin)
            cursor = db.execute("INSERT INTO revisions VALUES (NULL, 'package', ?,?,?,?,?,?,?,?,?,?,?)", (*row, *blobs))
            db.execute("DELETE FROM holdings WHERE id = ?", (change.id,))
            if digest:
                holding = (change.id, newest + 1, *astuple(change.summary), change.report.count(Severity.WARNING))
                db.execute("INSERT INTO holdings VALUES (?,?,?,?,?,?,?,?,?,?)", (*holding, change.location))
        return Revision(cursor.lastrowid or 0, *row)

    def relocate(self, package_id: str, location: str) -> None:
        with self.transaction() as db:
            db.execute("UPDATE holdings SET location = ? WHERE id = ?", (location, package_id))

    def history(self, package_id: str) -> list[Revision]:
        query = f"{_REVISIONS} WHERE kind = 'package' AND id = ? ORDER BY number"
        return [Revision(*row) for row in self.read(query, package_id)]

    def changes(self, after: int, limit: int = -1) -> list[Revision]:
        # The unary plus keeps SQLite on the sequence, where it would otherwise scan by kind and sort.
        query = f"{_REVISIONS} WHERE +kind = 'package' AND sequence > ? ORDER BY sequence LIMIT ?"
        return [Revision(*row) for row in self.read(query, after, limit)]

    def sequence(self) -> int:
        return next((newest or 0 for (newest,) in self.read("SELECT max(sequence) FROM revisions")), 0)

    def holdings(self) -> list[Holding]:
        return [Holding(*row) for row in self.read("SELECT * FROM holdings ORDER BY id")]

    def holding(self, package_id: str) -> Holding | None:
        return next((Holding(*row) for row in self.read("SELECT * FROM holdings WHERE id = ?", package_id)), None)

    def ids_like(self, text: str) -> list[str]:
        """The ids that sort next to `text`, among which a mistyped one is likely to be."""
        before = self.read("SELECT id FROM holdings WHERE id < ? ORDER BY id DESC LIMIT 20", text)
        after = self.read("SELECT id FROM holdings WHERE id >= ? ORDER BY id LIMIT 20", text)
        return [package_id for (package_id,) in (*before, *after)]

    def document(self, revision: Revision) -> bytes:
        document = self._blob("document", revision) or b""
        if digest_of(document) != revision.digest:
            raise self._damaged(revision)
        return document

    def source(self, revision: Revision) -> bytes | None:
        return self._blob("source", revision)

    def report(self, revision: Revision) -> Report:
        """The findings with which the revision was accepted."""
        return Report(map(Finding.from_json, json.loads(self._blob("findings", revision) or b"[]")))

    def _blob(self, column: str, revision: Revision) -> bytes | None:
        ((data,),) = self.read(f"SELECT {column} FROM revisions WHERE sequence = ?", revision.sequence)
        try:
            return None if data is None else gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise self._damaged(revision) from error

    def _damaged(self, revision: Revision) -> StoreError:
        return StoreError(f"Revision {revision.number} of {revision.id} is damaged in {self.path}. Restore a backup.")
