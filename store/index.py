"""The SPARQL index: Oxigraph, caught up from the ledger before it answers.

Only one process may have Oxigraph open for writing, and reading beside a writer is undefined. So the writable copy
is opened only under a lock, to catch up, and is then published as a snapshot made of hard links. Any number of
processes read snapshots, and a slow query holds up nobody.
"""

import logging
import secrets
import shutil
from collections.abc import Generator
from contextlib import contextmanager
from pathlib import Path

import pyoxigraph as ox
from filelock import FileLock, Timeout

from ..model import Graph, StoreError
from ..model.disk import write_atomically
from ..model.isolation import isolated
from .feed import Feed
from .sparql import Request, ResultDocument, answer

_log = logging.getLogger("metsgraph")
_DAMAGED = "The index is damaged (%s), so it is rebuilt from the ledger."


class Index:
    def __init__(self, folder: Path, feed: Feed) -> None:
        self._folder, self._feed = folder, feed
        self._live, self._snapshots, self._state = folder / "live", folder / "snapshots", folder / "state"

    def answer(self, request: Request) -> ResultDocument:
        def attempt() -> ResultDocument:
            with self.snapshot() as folder:
                limits = request.limits
                return isolated(answer, str(folder.absolute()), request, seconds=limits.seconds, memory=limits.memory)

        try:
            return attempt()
        except (OSError, RuntimeError) as error:
            _log.warning(_DAMAGED, error)
        self.discard()
        try:
            return attempt()
        except (OSError, RuntimeError) as error:
            raise StoreError(f"The query failed: {error}.") from error

    @contextmanager
    def snapshot(self) -> Generator[Path]:
        """A read-only Oxigraph folder with every write that finished before this call. It stays while in use."""
        try:
            self._snapshots.mkdir(parents=True, exist_ok=True)
            with FileLock(self._folder / "lock").acquire(poll_interval=0.005):
                current = self._caught_up()
                lease = FileLock(self._snapshots / f"{current.name}.{secrets.token_hex(6)}.lease", thread_local=False)
                lease.acquire()
        except OSError as error:
            raise StoreError(f"Cannot write the index in {self._folder}: {error}.") from error
        try:
            yield current
        finally:
            lease.release()
            Path(lease.lock_file).unlink(missing_ok=True)

    def discard(self) -> None:
        """Have the next query rebuild the index."""
        with FileLock(self._folder / "lock"):
            self._state.unlink(missing_ok=True)

    def _caught_up(self) -> Path:
        built_for, newest = self._feed.identity(), self._feed.newest()
        name = self._state.read_text("ascii", "replace") if self._state.exists() else ""
        was_built_for, _, position = name.rpartition("-")[0].partition("-")
        # An index that is ahead of the ledger belongs to a ledger that was since put back from a copy.
        done = (
            int(position) if was_built_for == built_for and position.isdecimal() and int(position) <= newest else None
        )
        if done == newest and (self._snapshots / name).is_dir():
            return self._snapshots / name
        snapshot = self._snapshots / f"{built_for}-{newest}-{secrets.token_hex(4)}"
        try:
            self._update(done if (self._live / "CURRENT").exists() else None, snapshot)
        except (OSError, RuntimeError) as error:
            if done is None:
                raise
            _log.warning(_DAMAGED, error)
            self._update(None, snapshot)
        write_atomically(self._state, snapshot.name.encode())
        self._sweep(snapshot)
        return snapshot

    def _update(self, done: int | None, snapshot: Path) -> None:
        """Each step replaces a whole graph, so one that a crash cut short can simply be done again."""
        shutil.rmtree(snapshot, ignore_errors=True)
        if done is None:
            self._state.unlink(missing_ok=True)
            shutil.rmtree(self._live, ignore_errors=True)
        database = ox.Store(str(self._live))
        try:
            for iri, graph in self._feed.graphs(done):
                _replace(database, iri, graph)
            database.flush()
            database.backup(str(snapshot))
        finally:
            del database  # the only way to close it
        for log in self._live.glob("LOG.old.*"):  # RocksDB leaves one at every opening
            log.unlink()

    def _sweep(self, current: Path) -> None:
        kept = {current.name}
        for lease in self._snapshots.glob("*.lease"):
            try:
                with FileLock(lease, blocking=False):
                    pass
                lease.unlink(missing_ok=True)
            except Timeout:
                kept.add(lease.name.partition(".")[0])
        for snapshot in self._snapshots.iterdir():
            if snapshot.is_dir() and snapshot.name not in kept:
                shutil.rmtree(snapshot, ignore_errors=True)


def _replace(database: ox.Store, iri: str, graph: Graph) -> None:
    name = ox.NamedNode(iri)
    database.remove_graph(name)
    if lines := graph.ntriples():
        database.load(lines, ox.RdfFormat.N_TRIPLES, to_graph=name)
