"""The text index in SQLite's FTS5, in a file of its own."""

import os
import sqlite3
import time
import zlib
from collections.abc import Generator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from ...base.disk import is_on_share
from ...base.locks import holding
from ...model import StoreError
from ..databases.database import Execute
from ..databases.sqlite import uri_of
from .engine import INDEXES, TABLES, DamagedIndexError, explain_time_limit
from .terms import Phrase

_WAIT_FOR_WRITER = 120  # seconds
_STEPS_BETWEEN_CLOCKS = 10_000


def _bind(db: sqlite3.Connection) -> Execute:
    def execute(sql: str, *parameters: object) -> list[Any]:
        return db.execute(sql, parameters).fetchall()

    return execute


class EmbeddedEngine:
    def __init__(self, folder: Path, *, may_write: bool = True) -> None:
        self._path, self._may_write = folder / "index.sqlite", may_write

    def is_writable(self) -> bool:
        if not self._may_write:
            return False
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
        is_protected = os.access(self._path, os.F_OK) and not os.access(self._path, os.W_OK)
        return os.access(self._path.parent, os.W_OK) and not is_protected

    def has_tables(self, execute: Execute) -> bool:
        return bool(execute("SELECT 1 FROM sqlite_master WHERE name = 'text_state'"))

    def make_tables(self, execute: Execute) -> None:
        for name, columns in {**TABLES, "text_terms": "id BIGINT PRIMARY KEY, terms BLOB NOT NULL"}.items():
            execute(f"DROP TABLE IF EXISTS {name}")
            execute(f"CREATE TABLE {name} ({columns.replace('BIGINT', 'INTEGER')})")
        for statement in INDEXES:
            execute(statement)
        execute("DROP TABLE IF EXISTS text_search")
        # This tokenizer splits only at ASCII's spaces and punctuation, so it takes our terms as they are.
        execute("CREATE VIRTUAL TABLE text_search USING fts5(terms, content='', tokenize='ascii')")

    def discard(self) -> None:
        for ending in ("-wal", "-shm", "-journal", ""):
            Path(f"{self._path}{ending}").unlink(missing_ok=True)

    def _create_file(self) -> None:
        """Under a lock, since SQLite does not wait for another process while it changes the journal's mode."""
        with holding(self._path.with_name("lock")):
            if not self._path.exists():
                self.discard()  # a log that was left would be played into the new file
                new = self._path.with_name("new.sqlite")
                new.unlink(missing_ok=True)
                with closing(sqlite3.connect(new)) as db:
                    db.execute("PRAGMA page_size = 16384")  # a short page's words would fill just over half of 4096
                    db.execute(f"PRAGMA journal_mode = {'DELETE' if is_on_share(new.parent) else 'WAL'}")
                new.replace(self._path)

    @contextmanager
    def _connect(self) -> Generator[sqlite3.Connection]:
        try:
            if self.is_writable():
                options = "mode=rw"
                if not self._path.exists():
                    self._create_file()
            else:
                options = "mode=ro" if Path(f"{self._path}-wal").exists() else "mode=ro&immutable=1"
            address = f"{uri_of(self._path.absolute())}?{options}"
            with closing(sqlite3.connect(address, timeout=_WAIT_FOR_WRITER, isolation_level=None, uri=True)) as db:
                yield db
        except (sqlite3.Error, zlib.error, OSError) as error:
            problem = f"Cannot use the text index {self._path}: {error}."
            if type(error) in (sqlite3.DatabaseError, zlib.error):  # DatabaseError's subclasses are for all but damage
                raise DamagedIndexError(f"{problem} `metsgraph reindex` makes it again.") from error
            raise StoreError(problem) from error

    @contextmanager
    def reading(self, seconds: float | None = None) -> Generator[Execute]:
        with self._connect() as db:
            if seconds:
                deadline = time.monotonic() + seconds
                db.set_progress_handler(lambda: time.monotonic() > deadline, _STEPS_BETWEEN_CLOCKS)
            db.execute("BEGIN")
            try:
                yield _bind(db)
            except sqlite3.OperationalError as error:
                if seconds and error.sqlite_errorcode == sqlite3.SQLITE_INTERRUPT:
                    raise explain_time_limit(seconds) from error
                raise

    @contextmanager
    def writing(self) -> Generator[Execute]:
        with self._connect() as db:
            db.execute("PRAGMA synchronous = NORMAL")
            db.execute("BEGIN IMMEDIATE")
            yield _bind(db)
            db.execute("COMMIT")

    def add_terms(self, execute: Execute, page: int, terms: str) -> None:
        execute("INSERT INTO text_search (rowid, terms) VALUES (?, ?)", page, terms)
        # FTS5 forgets a row only when it is given the very same terms again.
        execute("INSERT INTO text_terms VALUES (?, ?)", page, zlib.compress(terms.encode()))

    def remove_terms(self, execute: Execute, page: int) -> None:
        ((packed,),) = execute("SELECT terms FROM text_terms WHERE id = ?", page)
        terms = zlib.decompress(packed).decode()
        execute("INSERT INTO text_search (text_search, rowid, terms) VALUES ('delete', ?, ?)", page, terms)
        execute("DELETE FROM text_terms WHERE id = ?", page)

    def match(
        self, execute: Execute, phrases: Sequence[Phrase], among: range | None, *, ranked: bool
    ) -> tuple[str, list[object]]:
        quoted = (f'"{" ".join(phrase.terms)}"{"*" if phrase.is_prefix else ""}' for phrase in phrases)
        score = "bm25(text_search)" if ranked else "0"
        found = f"SELECT rowid AS id, {score} AS score FROM text_search WHERE text_search MATCH ?"
        if among is not None:
            found += f" AND rowid >= {among.start} AND rowid < {among.stop}"
        # CROSS keeps the order of the tables, so that the words are looked up once and not for each page.
        return f"({found}) AS m CROSS JOIN text_pages AS p ON p.id = m.id", [" AND ".join(quoted)]
