"""What the ledger asks of a database. SQL is written once, with `?` for its parameters."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol


class Execute(Protocol):
    def __call__(self, sql: str, *parameters: object) -> list[Any]: ...


class Scan(Protocol):
    def __call__(self, sql: str) -> Iterator[Any]: ...


class Database(Protocol):
    """It serves any number of threads and processes."""

    name: str  # for messages, so without a password

    @property
    def exists(self) -> bool: ...

    def create(self, settings: Mapping[str, str]) -> None:
        """It appears whole or not at all, and stays as it is if it is there."""
        ...

    def read(self, sql: str, *parameters: object) -> list[Any]:
        """A ledger that is not yet made reads as empty."""
        ...

    def snapshot(self) -> AbstractContextManager[Scan]:
        """Reads, row by row, that all see the same moment. Writers go on meanwhile."""
        ...

    def transaction(self) -> AbstractContextManager[Execute]:
        """One writer at a time, so that sequence numbers are committed in their order."""
        ...

    def index_lock(self) -> AbstractContextManager[object]:
        """Held by whoever brings a shared index up to date."""
        ...

    def faults(self) -> list[str]:
        """What the database finds wrong with its own pages."""
        ...


def marks(values: Sequence[object]) -> str:
    return ", ".join("?" * len(values))
