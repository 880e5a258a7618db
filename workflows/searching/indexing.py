"""Bringing the text index up to date. A search does it, so a build never waits for it.

No lock is held while files are read. Processes take the packages in random order and skip those that are done, so
several share the work, and one that is stopped holds up nobody.
"""

import random
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import closing
from functools import cache

from ...base.processes import cores, process_pool
from ...store import Store
from ...store.text.index import PackageEntry, Task, TextIndex
from .reading import describe_file, read_package, summarise_states

Progress = Callable[[int, int], None]
_Job = tuple[Task, Mapping[str, int] | None]  # with the files that the index has; none if another has done it

_WORTH_WORKERS = 50  # packages
_SECONDS_BETWEEN_COMMITS = 1


def reindex_text(store: Store, *, jobs: int | None = None, progress: Progress | None = None) -> int:
    """Read every package's text anew. Returns the number of packages that could not be read, in whole or in part."""
    index = store.open_text_index()
    if index.engine.is_writable():
        index.empty()
        index.note_changes()
        read_packages(store, index, index.list_waiting(), jobs=jobs, progress=progress)
    return len(index.list_unread())


def list_returned(store: Store, index: TextIndex, only: str | None = None) -> list[Task]:
    """The unread packages whose files may now be within reach."""
    unread = index.list_unread(only)
    folders = store.copies.main_folders([package.task.id for package in unread])
    return [
        task
        for task, files, seen in unread
        if seen != summarise_states([describe_file(folders.get(task.id, ()), name) for name in files])
    ]


def read_packages(
    store: Store, index: TextIndex, tasks: list[Task], *, jobs: int | None = None, progress: Progress | None = None
) -> None:
    if not tasks:
        return
    if progress:
        progress(0, len(tasks))
    work = ((task, index.count_parts(task)) for task in random.sample(tasks, len(tasks)))
    if len(tasks) < _WORTH_WORKERS:
        entries = (None if indexed is None else read_package(store, task, indexed) for task, indexed in work)
    else:
        entries = _read_in_workers(store.address, work, jobs or cores())
    ready: list[PackageEntry] = []
    stored_at = time.monotonic()
    with closing(entries):
        for done, entry in enumerate(entries, 1):
            if entry:
                ready.append(entry)
            if done == len(tasks) or time.monotonic() - stored_at > _SECONDS_BETWEEN_COMMITS:
                index.store(ready)
                ready, stored_at = [], time.monotonic()
            if progress:
                progress(done, len(tasks))


def _read_in_workers(address: str, work: Iterable[_Job], workers: int) -> Generator[PackageEntry | None]:
    pool = process_pool(workers)
    running: deque[Future[PackageEntry]] = deque()
    try:
        for task, indexed in work:
            if indexed is None:
                yield None
            else:
                running.append(pool.submit(_read_in_worker, address, task, indexed))
            yield from _take_results(running, leave=2 * workers)
        yield from _take_results(running, leave=0)
    finally:
        pool.shutdown(kill_workers=bool(running))


def _take_results(running: deque[Future[PackageEntry]], leave: int) -> Iterator[PackageEntry]:
    while len(running) > leave:
        yield running.popleft().result()


def _read_in_worker(address: str, task: Task, indexed: Mapping[str, int]) -> PackageEntry:
    return read_package(_open_store(address), task, indexed)


@cache
def _open_store(address: str) -> Store:
    return Store(address)
