"""The ledger in PostgreSQL, in the schema `metsgraph`, for many builders and servers to share."""

import os
import re
import selectors
import threading
import weakref
from collections.abc import Generator, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any

from ...base.errors import ReadOnlyError
from ...model import InputError, StoreError
from .database import Execute, Scan
from .migrations import Backfill, migrate, stand_in_clause
from .schema import FORMAT_VERSION, SCHEMA, check_format

_WRITER, _INDEXER = 0x6D657473_0001, 0x6D657473_0002  # advisory locks
_CONNECTIONS = 8  # at most, for each process
_ANSWER_SECONDS = 5  # for a statement that does no work
_WAIT_FOR_CONNECTION = 120  # seconds
# Unless the address says otherwise. With these, a server that has gone from the network is missed within a minute.
_OPTIONS = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "tcp_user_timeout": 60_000,
}
# `remote_apply` is the one setting that promises more than `on`.
_SET_UP = (
    b"SET search_path = metsgraph; SELECT set_config('synchronous_commit', 'on', false)"
    b" WHERE current_setting('synchronous_commit') <> 'remote_apply'"
)


def in_dialect(tables: str) -> str:
    return tables.replace("BLOB", "BYTEA").replace(" WITHOUT ROWID", "").replace("TEXT", 'TEXT COLLATE "C"')


def _close(connections: list[Any], owner: int) -> None:
    while connections and os.getpid() == owner:
        connections.pop().close()


def _execute(connection: Any, sql: str, *parameters: object) -> list[Any]:
    cursor = connection.execute(sql.replace("%", "%%").replace("?", "%s"), parameters, binary=True)
    return cursor.fetchall() if cursor.description else []


def _answers_in_time(connection: Any, sql: bytes = b"") -> bool:
    """psycopg would wait for ever on a backend that is stopped, or on a proxy that has lost it."""
    line = connection.pgconn
    line.send_query(sql)
    with selectors.DefaultSelector() as selector:
        selector.register(line.socket, selectors.EVENT_READ)
        while True:
            while line.is_busy():
                if not selector.select(_ANSWER_SECONDS):
                    return False
                line.consume_input()
            result = line.get_result()
            if result is None:
                return True
            if result.error_message:
                return False


class Postgres:
    def __init__(self, address: str, backfill: Backfill) -> None:
        try:
            self._psycopg: Any = import_module("psycopg")
        except ImportError as error:
            cure = "Install metsgraph with its extra: pip install '.[postgresql]'."
            raise InputError(f"A store in PostgreSQL needs psycopg. {cure}") from error
        self._address, self._backfill = address, backfill
        self._check_address()
        self.name = re.sub(r"(?<=://)([^/:@]*):[^/@]*@", r"\1@", re.sub(r"password=[^&]*", "password=", address))
        self._is_made = self._stays_older = False
        self._idle: list[Any] = []
        self._free = threading.BoundedSemaphore(_CONNECTIONS)
        weakref.finalize(self, _close, self._idle, os.getpid())

    def _check_address(self) -> None:
        """libpq takes the rest of a password with a bare `@` or `/` for a host or database, and quotes it in errors."""
        with suppress(self._psycopg.Error, UnicodeError):
            parts = self._psycopg.conninfo.conninfo_to_dict(self._address)
            after_account = re.sub(r"^\w+://([^/@]*@)?", "", self._address).partition("?")[0]
            if "@" not in after_account and re.fullmatch(r"[0-9,]*", parts.get("port", "")):
                return
        raise InputError(
            "The store's address is not of the form postgresql://user@host:port/database. "
            "Put the password in PGPASSWORD, or write its @, /, % and spaces as %40, %2F, %25 and %20."
        )

    def _connect(self) -> Any:
        options = {name: value for name, value in _OPTIONS.items() if name not in self._address}
        connection = self._psycopg.connect(self._address, autocommit=True, client_encoding="utf8", **options)
        if not _answers_in_time(connection, _SET_UP):
            connection.close()
            raise self._psycopg.OperationalError("the server does not answer")
        return connection

    def _take_connection(self) -> Any:
        """An idle one that the server still answers, or else a new one."""
        with suppress(IndexError):
            connection = self._idle.pop()
            with suppress(self._psycopg.OperationalError):
                if _answers_in_time(connection):
                    return connection
            connection.close()
            _close(self._idle, os.getpid())  # they have been idle for longer still
        return self._connect()

    @contextmanager
    def _errors(self) -> Generator[None]:
        try:
            yield
        except self._psycopg.Error as error:
            problem = str(error).partition("\n")[0].replace(self._address, self.name).rstrip(".")
            errors = self._psycopg.errors
            is_refusal = isinstance(error, errors.ReadOnlySqlTransaction | errors.InsufficientPrivilege)
            kind = ReadOnlyError if is_refusal else StoreError
            raise kind(f"Cannot use the ledger {self.name}: {problem}.") from None

    @contextmanager
    def _connection(self) -> Generator[Any]:
        if not self._free.acquire(timeout=_WAIT_FOR_CONNECTION):
            raise StoreError(f"Cannot use the ledger {self.name}: all our connections are waiting for it.")
        with ExitStack() as stack, self._errors():
            stack.callback(self._free.release)
            connection = self._take_connection()
            try:
                yield connection
            except BaseException:
                connection.close()
                raise
            self._idle.append(connection)

    def _read_format(self, connection: Any) -> int | None:
        """None until the tables are made."""
        if _execute(connection, "SELECT 1 FROM pg_tables WHERE schemaname = 'metsgraph' AND tablename = 'settings'"):
            stated = connection.execute("SELECT value FROM settings WHERE name = 'format'").fetchone()
            return check_format(stated, self.name)
        return None

    @property
    def exists(self) -> bool:
        if not self._is_made:
            with self._connection() as connection:
                found = self._read_format(connection)
            if found and found < FORMAT_VERSION:
                self._migrate_if_allowed()
            self._is_made = found is not None
        return self._is_made

    def _migrate_if_allowed(self) -> None:
        try:
            with self.transaction():  # which migrates
                pass
        except ReadOnlyError:  # a standby, or a role that may only read
            self._stays_older = True

    def _in_todays_format(self, connection: Any, sql: str) -> str:
        if self._stays_older and (found := self._read_format(connection)) and found < FORMAT_VERSION:
            return f"{stand_in_clause(found).replace('BLOB', 'BYTEA')} {sql}"
        return sql

    def create(self, settings: Mapping[str, str]) -> None:
        with self._writing() as connection:
            if self._read_format(connection) is None:
                # Not IF NOT EXISTS, which needs the right to make a schema even when there is one.
                if not _execute(connection, "SELECT 1 FROM pg_namespace WHERE nspname = 'metsgraph'"):
                    connection.execute("CREATE SCHEMA metsgraph")
                connection.execute(in_dialect(SCHEMA))
                for setting in settings.items():
                    _execute(connection, "INSERT INTO settings VALUES (?, ?)", *setting)

    def read(self, sql: str, *parameters: object) -> list[Any]:
        if not self.exists:
            return []
        with self._connection() as connection:
            return _execute(connection, self._in_todays_format(connection, sql), *parameters)

    @contextmanager
    def snapshot(self) -> Generator[Scan]:
        def scan(sql: str) -> Iterator[Any]:
            sql = self._in_todays_format(connection, sql)
            with connection.cursor("scan", binary=True) as cursor:
                yield from cursor.execute(sql)

        with self._errors(), self._connect() as connection, connection.transaction():
            connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield scan

    @contextmanager
    def _writing(self) -> Generator[Any]:
        """A sequence number is taken under the lock, and the lock ends with the commit. So none commits out of turn."""
        with self._connection() as connection, connection.transaction():
            connection.execute(
                f"SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock({_WRITER})"
            )
            yield connection

    @contextmanager
    def transaction(self) -> Generator[Execute]:
        with self._writing() as connection:
            execute = partial(_execute, connection)
            found = self._read_format(connection)  # a newer release may have changed it since we looked
            if found and found < FORMAT_VERSION:
                migrate(execute, found, self._backfill, in_dialect)
            yield execute

    @contextmanager
    def side_transaction(self, settings: str) -> Generator[Execute]:
        """For tables that are derived from the ledger. It starts with `settings`, and holds up no writer."""
        with self._connection() as connection, connection.transaction():
            connection.execute(settings)
            yield partial(_execute, connection)

    @contextmanager
    def index_lock(self) -> Generator[None]:
        with self._errors(), self._connect() as connection:
            connection.execute(f"SELECT pg_advisory_lock({_INDEXER})")
            yield

    def faults(self) -> list[str]:
        return []  # PostgreSQL reports a damaged page when it is read
