"""The SPARQL index: Oxigraph, caught up from the ledger before it answers.

Only one process may have Oxigraph open for writing, and reading beside a writer is undefined. So the writable copy
is opened only under a lock, to catch up, and is then published as a snapshot made of hard links, where there are
such. Any number of processes read snapshots, and a slow query holds up nobody.
"""

import logging
import re
import secrets
import shutil
import traceback
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

import pyoxigraph as ox

from ...base.disk import is_refusal_to_write, sync, write_atomically
from ...base.limits import MIB
from ...base.locks import holding, is_held
from ...model import StoreError
from .feed import Feed, Progress
from .ordering import answer_in_order
from .sparql import Request, ResultDocument, answer

_log = logging.getLogger("metsgraph")
_LOADED_AT_ONCE = 128 * MIB
_DAMAGED = "The index is damaged (%s), so it is rebuilt from the ledger."


class Index:
    def __init__(self, folder: Path, feed: Feed, elsewhere: Iterable[Path] = ()) -> None:
        """`elsewhere` gives folders for an index of our own, should `folder` be one that can only be read."""
        self._feed = feed
        self._other_folders = iter(elsewhere)
        self._move_to(folder)

    def _move_to(self, folder: Path) -> None:
        self._folder = folder
        self._live = folder / "live"
        self._snapshots = folder / "snapshots"
        self._state = folder / "state"

    def answer(self, request: Request) -> ResultDocument:
        def attempt() -> ResultDocument:
            with self.snapshot() as folder:
                return answer_in_order(partial(answer, str(folder.absolute())), request)

        try:
            return attempt()
        except (OSError, RuntimeError) as error:
            _log.warning(_DAMAGED, error)
        self.catch_up(anew=True)
        try:
            return attempt()
        except (OSError, RuntimeError) as error:
            raise StoreError(f"The query failed: {error}.") from error

    @contextmanager
    def snapshot(self, *, anew: bool = False, progress: Progress | None = None) -> Generator[Path]:
        """A read-only Oxigraph folder with every write that finished before this call. It stays while in use."""
        with ExitStack() as lease:
            try:
                with self._lock_writable_folder():
                    current = self._publish_snapshot(anew, progress)
                    lease.enter_context(holding(self._snapshots / f"{current.name}.{secrets.token_hex(6)}.lease"))
            except (OSError, RuntimeError) as error:
                raise StoreError(f"Cannot write the index in {self._folder}: {error}.") from error
            yield current

    def _lock_writable_folder(self) -> ExitStack:
        while True:
            try:
                with ExitStack() as lock:
                    lock.enter_context(holding(self._folder / "lock"))
                    self._snapshots.mkdir(exist_ok=True)
                    return lock.pop_all()
            except OSError as error:
                other = next(self._other_folders, None) if is_refusal_to_write(error) else None
                if other is None:
                    raise
                self._move_to(other)

    def catch_up(self, *, anew: bool = False, progress: Progress | None = None) -> int:
        """Returns the sequence number that it has then reached."""
        with self.snapshot(anew=anew, progress=progress) as folder:
            return _sequence_of(folder)

    def differing(self) -> Iterator[str]:
        """The graphs that are not as the ledger has them, but for those that change while we look."""
        with self.snapshot() as folder:
            database = ox.Store.read_only(str(folder))
            wrong = {name.value for name in database.named_graphs()}
            for iri, lines in self._feed.graphs(None):
                expected = ox.Store()  # which rewrites literals in the same way
                expected.load(lines, ox.RdfFormat.N_TRIPLES, to_graph=ox.NamedNode(iri))
                if set(expected) == set(database.quads_for_pattern(None, None, None, ox.NamedNode(iri))):
                    wrong.discard(iri)
                else:
                    wrong.add(iri)
            wrong -= {iri for iri, _ in self._feed.graphs(_sequence_of(folder))}
        return iter(sorted(wrong))

    def _publish_snapshot(self, anew: bool, progress: Progress | None) -> Path:
        newest = self._feed.newest()
        name = self._state.read_text("ascii", "replace") if self._state.exists() else "lost"
        done = None if anew else self._feed.position(name)
        if done is None and not (anew or re.fullmatch(r"([0-9a-f]+-[0-9]+-[0-9a-f]+)?", name)):
            _log.warning("There is no index in %s, so it is rebuilt from the ledger.", self._folder)
        if done == newest and (self._snapshots / name).is_dir():
            return self._snapshots / name
        if done is not None and self._feed.is_far_behind(done):
            done = None
        snapshot = self._snapshots / f"{self._feed.state(newest)}-{secrets.token_hex(4)}"
        try:
            if done is not None and not (self._live / "CURRENT").exists():
                raise OSError("its files are gone")
            self._update(done, snapshot, progress)
        except (OSError, RuntimeError) as error:
            if done is None:
                raise
            _log.warning(_DAMAGED, error)
            self._update(None, snapshot, progress)
        write_atomically(self._state, snapshot.name.encode())
        self._sweep(snapshot)
        return snapshot

    def _update(self, done: int | None, snapshot: Path, progress: Progress | None) -> None:
        """Each step replaces a whole graph, so one that a crash cut short can simply be done again."""
        shutil.rmtree(snapshot, ignore_errors=True)
        if done is None:
            self._state.unlink(missing_ok=True)
            shutil.rmtree(self._live, ignore_errors=True)
        database = ox.Store(str(self._live))
        try:
            _load(database, self._feed.graphs(done, progress))
            if done is None:
                database.optimize()
            database.flush()
            with suppress(OSError):  # RocksDB copies only where links are unknown, and not where they are refused
                database.backup(str(snapshot))
        except BaseException as error:
            traceback.clear_frames(error.__traceback__)  # they would keep the database open, and so locked
            raise
        finally:
            del database  # the only way to close it
        for log in self._live.glob("LOG.old.*"):  # RocksDB leaves one at every opening
            log.unlink()
        if not snapshot.is_dir():
            _copy_closed_database(self._live, snapshot)

    def _sweep(self, current: Path) -> None:
        kept = {current.name}
        for lease in self._snapshots.glob("*.lease"):
            if is_held(lease):
                kept.add(lease.name.partition(".")[0])
        for snapshot in self._snapshots.iterdir():
            if snapshot.is_dir() and snapshot.name not in kept:
                shutil.rmtree(snapshot, ignore_errors=True)


def _copy_closed_database(source: Path, target: Path) -> None:
    """Not `copytree`, which also sets modes and times: a share may refuse those too."""
    target.mkdir()
    for file in source.iterdir():
        shutil.copyfile(file, target / file.name)
        sync(target / file.name)


def _sequence_of(snapshot: Path) -> int:
    return int(snapshot.name.split("-")[1])


def _load(database: ox.Store, graphs: Iterator[tuple[str, bytes]]) -> None:
    """Many graphs at a time, straight into the database's files. Their IRIs were checked when they were stored."""
    quads = bytearray()
    for iri, lines in graphs:
        if database.contains_named_graph(name := ox.NamedNode(iri)):
            database.remove_graph(name)
        quads += lines.replace(b" .\n", f" <{iri}> .\n".encode())
        if len(quads) > _LOADED_AT_ONCE:
            database.bulk_load(bytes(quads), ox.RdfFormat.N_QUADS, lenient=True)
            quads.clear()
    database.bulk_load(bytes(quads), ox.RdfFormat.N_QUADS, lenient=True)
