"""A pool of worker processes that end when their parent does."""

import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def cores() -> int:
    """Those that a container's limits allow."""
    return import_module("loky").cpu_count()


def _is_alone() -> bool:
    """Whether this is the process's only thread, so that forking is safe. Go's runtime in pygfried has others."""
    return sys.platform == "linux" and len(list(Path("/proc/self/task").glob("*"))) == 1


def process_pool(workers: int, *, may_fork: bool = False) -> Any:
    """loky's, since the standard library's spawning would run the caller's script again.

    A fork starts at once, but inherits open connections, so it is for work that never touches the store.
    """
    loky_pool: Any = import_module("loky").ProcessPoolExecutor

    class Pool(loky_pool):
        def submit(self, function: Callable[..., object], *arguments: object) -> Any:
            future: Any = loky_pool.submit(self, function, *arguments)
            future.add_done_callback(_settle)
            return future

    is_forked = may_fork and _is_alone()
    start = {"context": multiprocessing.get_context("fork")} if is_forked else {"env": {"OPENBLAS_NUM_THREADS": "1"}}
    return Pool(workers, initializer=_follow, initargs=(os.getpid(),), **start)


def _settle(future: Any) -> None:
    """A pool that stops early fails even its cancelled futures. That would raise, and leave its workers alive."""

    def ignore(_: BaseException) -> None: ...

    if future.cancelled():
        future.set_exception = ignore


def _follow(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
