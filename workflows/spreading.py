"""Doing the same work on many packages: in this process, on this machine's cores, or on a Dask cluster."""

import logging
import os
import pickle
import socket
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from functools import lru_cache
from importlib import import_module
from itertools import islice
from typing import Any, TypeVar
from urllib.parse import urlsplit

from ..base.processes import process_pool
from ..model import InputError, MetsgraphError
from ..store import Store

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_AHEAD = 1000  # tasks that are handed out at a time, however many there are
_CONNECT_SECONDS = 10


def spread(
    store: Store,
    work: Callable[[Store, _Task], _Result],
    tasks: Sequence[_Task],
    *,
    workers: int = 1,
    scheduler: str | None = None,
) -> Iterator[tuple[_Task, _Result]]:
    """Results as they are ready. A cluster runs a task again if its worker dies, so `work` must be safe to repeat."""
    if scheduler:
        return _run_on_cluster(store, work, tasks, scheduler)
    if min(workers, len(tasks)) > 1:
        return _run_on_cores(store, work, tasks, min(workers, len(tasks)))
    return ((task, work(store, task)) for task in tasks)


@lru_cache(maxsize=4)
def _open_store(address: str, _process: int) -> Store:
    return Store(address)


def _do(address: str, work: Callable[[Store, _Task], _Result], task: _Task) -> _Result:
    return work(_open_store(address, os.getpid()), task)


def _do_pickled(job: bytes) -> object:
    return _do(*pickle.loads(job))


def _run_on_cores(
    store: Store, work: Callable[[Store, _Task], _Result], tasks: Sequence[_Task], workers: int
) -> Iterator[tuple[_Task, _Result]]:
    pool = process_pool(workers)
    waiting = iter(tasks)
    running: dict[Future[_Result], _Task] = {}
    try:
        while True:
            for task in islice(waiting, 4 * workers - len(running)):
                running[pool.submit(_do, store.address, work, task)] = task
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except BrokenExecutor as error:
        raise MetsgraphError(
            "A worker process was killed. What was done is stored; run it again for the rest."
        ) from error
    finally:
        pool.shutdown(kill_workers=True)


def _probe(scheduler: str) -> None:
    """Dask's own client takes long to give up, and prints tracebacks when it does."""
    address = urlsplit(scheduler if "://" in scheduler else f"tcp://{scheduler}")
    if address.scheme not in ("tcp", "tls", "ws", "wss") or not (address.hostname and address.port):
        raise ValueError(scheduler)
    socket.create_connection((address.hostname, address.port), _CONNECT_SECONDS).close()


def _run_on_cluster(
    store: Store, work: Callable[[Store, _Task], _Result], tasks: Sequence[_Task], scheduler: str
) -> Iterator[tuple[_Task, _Result]]:
    try:
        dask = import_module("distributed")
        _probe(scheduler)
        client = dask.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ImportError as error:
        raise InputError("--scheduler needs Dask. Install metsgraph with its extra: pip install '.[dask]'.") from error
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}. Its address is such as tcp://host:8786."
        ) from error
    with client:
        if not client.nthreads():
            logging.getLogger("metsgraph").warning("The cluster has no workers yet. Waiting for one to join.")
        try:
            yield from _gather(client, lambda task: (store.address, work, task), iter(tasks))
        except Exception as error:  # a client that has lost its scheduler raises a plain one in some releases
            if client.status == "running" and not isinstance(error, dask.KilledWorker | dask.CancelledError):
                raise
            problem = str(error).partition("\n")[0][:300]
            raise MetsgraphError(f"The cluster gave up: {problem} What was done is stored; run it again.") from error


def _gather(client: Any, job: Callable[[_Task], object], waiting: Iterator[_Task]) -> Iterator[tuple[_Task, Any]]:
    running: dict[Any, _Task] = {}
    ready = import_module("distributed").as_completed(loop=client.loop)
    while True:
        for task in islice(waiting, _AHEAD - len(running)):
            # Pickled, or Dask would look into the task for keys of its own.
            future = client.submit(_do_pickled, pickle.dumps(job(task)), pure=False)
            running[future] = task
            ready.add(future)
        if not running:
            return
        future = next(ready)
        yield running.pop(future), future.result()
