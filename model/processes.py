"""A pool of worker processes that end when their parent does."""

import os
import threading
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any


def cores() -> int:
    """Those that a container's limits allow."""
    return import_module("loky").cpu_count()


def process_pool(workers: int) -> Any:
    """loky's, since Go's runtime in pygfried cannot be forked, and spawning would run the caller's script again."""
    loky_pool: Any = import_module("loky").ProcessPoolExecutor

    class Pool(loky_pool):
        def submit(self, function: Callable[..., object], *arguments: object) -> Any:
            future: Any = loky_pool.submit(self, function, *arguments)
            future.add_done_callback(_settle)
            return future

    return Pool(workers, initializer=_follow, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"})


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
