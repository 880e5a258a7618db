"""Indexing in a thread, for those who cannot wait for it: a first search may have hours of reading to do."""

import logging
import threading
import time

from ...base.processes import cores
from ...model import MetsgraphError
from ...store import Store
from ...store.text.index import TextIndex
from .indexing import list_returned, read_packages

_LEAST_WAIT = 0.2  # seconds
_REST = 20  # times as long as it took to look for unread files, before they are looked for again
_QUICK_LOOK = 0.25  # seconds; after one like that there is no rest

_lock = threading.Lock()
_running: dict[tuple[str, str | None], "_Indexer"] = {}
_next_look: dict[str, float] = {}


class _Indexer(threading.Thread):
    def __init__(self, store: Store, index: TextIndex, only: str | None) -> None:
        super().__init__(name="text index", daemon=True)
        self._store, self._index, self._only = store, index, only
        self.since, self.is_wanted = time.monotonic(), True

    def run(self) -> None:
        key = self._store.address, self._only
        while True:
            with _lock:
                if not self.is_wanted:
                    del _running[key]
                    return
                self.is_wanted = False
            try:
                self._catch_up()
            except Exception as error:  # the packages go on waiting, and the next search tries again
                is_ours = not isinstance(error, MetsgraphError)
                logging.getLogger("metsgraph").error("Indexing the text stopped: %s", error, exc_info=is_ours)

    def _catch_up(self) -> None:
        store, index, jobs = self._store, self._index, max(1, cores() // 2)
        read_packages(store, index, index.list_waiting(self._only), jobs=jobs)
        start = time.monotonic()
        if self._only or start >= _next_look.get(store.address, 0):
            returned = list_returned(store, index, self._only)
            if (spent := time.monotonic() - start) > _QUICK_LOOK:
                _next_look[store.address] = start + _REST * spent
            read_packages(store, index, returned, jobs=jobs)


def catch_up_within(seconds: float, store: Store, index: TextIndex, only: str | None) -> None:
    """The work goes on afterwards. Whoever comes when it has already taken that long hardly waits at all."""
    with _lock:
        indexer = _running.get((store.address, only))
        if indexer is None:
            indexer = _Indexer(store, index, only)
            indexer.start()
            _running[store.address, only] = indexer
        indexer.is_wanted = True
    indexer.join(max(indexer.since + seconds - time.monotonic(), min(seconds, _LEAST_WAIT)))
