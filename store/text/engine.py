"""What the text index asks of a database, and the tables that both have."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Protocol

from ...model import LimitError, StoreError
from ..databases.database import Execute
from .terms import Phrase

# Raise it when the tables change, or what is derived into them: terms, canvases, prohibitions. The index starts again.
FORMAT = 2

TABLES = {
    "text_state": "format INTEGER NOT NULL, reached TEXT NOT NULL, pages BIGINT NOT NULL, terms BIGINT NOT NULL",
    "text_packages": "id TEXT PRIMARY KEY, status TEXT NOT NULL, since TEXT NOT NULL,"
    " profile TEXT, label TEXT, date TEXT, newspaper TEXT, unread TEXT, seen TEXT",
    "text_closures": "package TEXT NOT NULL, first_day TEXT NOT NULL, last_day TEXT NOT NULL",
    "text_pages": "id BIGINT PRIMARY KEY, package TEXT NOT NULL, source TEXT NOT NULL, part INTEGER NOT NULL,"
    " length INTEGER NOT NULL, canvas INTEGER NOT NULL, place TEXT NOT NULL",
    "text_words": "id BIGINT PRIMARY KEY, words BLOB NOT NULL",
}
INDEXES = (
    "CREATE INDEX text_packages_by_status ON text_packages (status, id)",
    "CREATE INDEX text_closures_by_package ON text_closures (package)",
    "CREATE INDEX text_pages_by_package ON text_pages (package)",
)


class DamagedIndexError(StoreError):
    """The text index cannot be read, and must be made again."""


class Engine(Protocol):
    def is_writable(self) -> bool: ...

    def has_tables(self, execute: Execute) -> bool: ...

    def make_tables(self, execute: Execute) -> None:
        """In place of any that are there."""
        ...

    def discard(self) -> None:
        """Remove an index that is too damaged to be emptied."""
        ...

    def reading(self, seconds: float | None = None) -> AbstractContextManager[Execute]:
        """Reads that all see the same moment. Raises `LimitError` when the time is up."""
        ...

    def writing(self) -> AbstractContextManager[Execute]:
        """One writer at a time. It never holds up a writer of the ledger."""
        ...

    def add_terms(self, execute: Execute, page: int, terms: str) -> None:
        """The page's terms in their order, with a space between."""
        ...

    def remove_terms(self, execute: Execute, page: int) -> None: ...

    def match(
        self, execute: Execute, phrases: Sequence[Phrase], among: range | None, *, ranked: bool
    ) -> tuple[str, list[object]]:
        """What follows FROM to give the rows of `text_pages AS p` that have every phrase, and its parameters.

        `among` are the only ids to look at. If it is ranked, `m.score` is BM25, negative so that the best comes first.
        """
        ...


def explain_time_limit(seconds: float | None) -> LimitError:
    return LimitError(f"The search was stopped after {seconds:g} s. Use rarer words or longer prefixes.")
