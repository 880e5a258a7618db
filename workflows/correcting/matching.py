"""Finding what an update's WHERE matches, in whichever index the store has."""

import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import pyoxigraph as ox

from ...base.errors import CutShortError, LimitError, TooLargeError
from ...base.isolation import run_isolated
from ...base.staging import staging
from ...model import InputError, Term
from ...store import QueryLimits, Store
from ...store.indexes.embedded import Index
from ...store.indexes.feed import Feed
from ...store.indexes.sparql import Request, evaluate, write_document
from .update_syntax import Operation, Variable, Where, from_oxigraph

Solution = dict[str, Term]
QuadChange = tuple[str, str]  # what an operation deleted and inserted, as N-Quads

_NOT_REPEATABLE = re.compile(r"\b((STR)?UUID|RAND|BNODE)\s*\(", re.IGNORECASE)
_MOST_DIGITS = 3  # of a hash, by which a server's answer is split


class Matcher:
    """For one update. Its operations share one limit of time, and each sees what those before it did."""

    def __init__(
        self, store: Store, limits: QueryLimits, default_graphs: Sequence[str], named_graphs: Sequence[str]
    ) -> None:
        self._store, self._limits, self._dataset = store, limits, (default_graphs, named_graphs)
        self._spent = 0.0
        self._unseen: list[QuadChange] = []
        self._copy: Path | None = None
        self.resources = ExitStack()

    def note(self, change: QuadChange) -> None:
        if any(change):
            self._unseen.append(change)

    def solutions(self, operation: Operation) -> Iterable[Solution]:
        where, patterns = operation.where, [*operation.deletes, *operation.inserts]
        if where is None:
            return [{}]
        used = {term.name for pattern in patterns for term in pattern if isinstance(term, Variable)} & where.variables
        subjects = {p.subject.name for p in patterns if isinstance(p.subject, Variable)} & where.variables
        makes_nodes = any(isinstance(term, str) and term.startswith("_:") for pattern in patterns for term in pattern)
        return self._select(where, sorted(used), sorted(subjects), not makes_nodes, "")

    def _select(
        self, where: Where, names: list[str], subjects: list[str], distinct: bool, digits: str
    ) -> Iterator[Solution]:
        """A server cuts a long answer short. Then it is asked for in parts, by the hash of the subjects."""
        key = ", ".join(f'COALESCE(STR(?{name}), "")' for name in subjects)
        condition = f'FILTER (STRSTARTS(MD5(CONCAT("", {key})), "{digits}"))' if digits else ""
        try:
            data = self._ask(where.select(names, distinct=distinct, condition=condition))
        except TooLargeError as error:
            can_split = subjects and len(digits) < _MOST_DIGITS and not _NOT_REPEATABLE.search(where.pattern)
            if not (can_split and isinstance(error, CutShortError)):
                raise TooLargeError("The WHERE matches too much for one update. Do it in parts.") from error
            for digit in "0123456789abcdef":
                yield from self._select(where, names, subjects, distinct, digits + digit)
            return
        rows = ox.parse_query_results(data, ox.QueryResultsFormat.TSV)
        assert isinstance(rows, ox.QuerySolutions)
        for row in rows:
            yield {name: from_oxigraph(row[name]) for name in names if row[name] is not None}

    def _ask(self, query: str) -> bytes:
        store, allowed = self._store, self._limits.seconds
        if self._unseen and not self._copy:
            self._copy = self._copy_index()
        elif not self._copy:
            store.index.catch_up()  # which does not count against the limit
        if allowed and self._spent >= allowed:
            raise LimitError(f"The work was stopped at its limit of {allowed:g} seconds.")
        limits = self._limits._replace(seconds=allowed - self._spent if allowed else None)
        request, start = Request(query, ["tsv"], store.base, *self._dataset, limits), time.monotonic()
        try:
            if not self._copy:
                return store.index.answer(request).data
            changes, self._unseen = self._unseen, []
            return run_isolated(
                _answer_after, str(self._copy), changes, request, seconds=limits.seconds, memory=limits.memory
            )
        except TooLargeError:
            raise
        except InputError as error:
            raise InputError(_in_terms_of_the_update(str(error))) from error
        finally:
            self._spent += time.monotonic() - start

    def _copy_index(self) -> Path:
        """One that can be changed. An embedded index is copied as hard links; a server's is made from the ledger."""
        store = self._store
        folder = self.resources.enter_context(staging(store.folder / "updating")).absolute()
        index = store.index
        if not isinstance(index, Index):
            (folder / "index").mkdir()
            (folder / "index" / "state").touch()
            index = Index(folder / "index", Feed(store.ledger, store.base, lambda: store.vocabulary))
        with index.snapshot() as snapshot:
            _link_files(snapshot, folder / "copy")
        return folder / "copy"


def _link_files(source: Path, target: Path) -> None:
    """RocksDB never changes a table file, so those can be shared."""
    target.mkdir()
    for path in source.iterdir():
        try:
            if path.suffix == ".sst":
                (target / path.name).hardlink_to(path)
                continue
        except OSError:  # a file system without hard links
            pass
        (target / path.name).write_bytes(path.read_bytes())


def _answer_after(folder: str, changes: list[QuadChange], request: Request) -> bytes:
    """Runs in a worker."""
    database = ox.Store(folder)
    try:
        for deleted, inserted in changes:
            for quad in ox.parse(deleted, ox.RdfFormat.N_QUADS):
                database.remove(quad)
            database.load(inserted, ox.RdfFormat.N_QUADS)
        return write_document(evaluate(database, request), request).data
    finally:
        del database  # the only way to close it


def _in_terms_of_the_update(message: str) -> str:
    """The query has one line of its own, before those of the update."""
    placed = re.sub(r"(?<=at line )[0-9]+", lambda found: str(max(int(found[0]) - 1, 1)), message)
    return placed.replace("The query", "The update")
