"""A pool of worker processes that end when their parent does."""

import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

# `python -m` and `python -c`, by which loky starts its processes, would import from the current folder first.
_SAFE_PATH = "PYTHONSAFEPATH"
_changing_environment = threading.Lock()


def cores() -> int:
    """Those that this process may use, within a container's limits."""
    return 1 if _is_daemonic() else import_module("loky").cpu_count()


def _is_daemonic() -> bool:
    """As a Dask worker is. It may have no children, and has been given one core."""
    return multiprocessing.current_process().daemon


def _is_alone() -> bool:
    """Whether this is the process's only thread, so that forking is safe. Go's runtime in pygfried has others."""
    return sys.platform == "linux" and len(list(Path("/proc/self/task").glob("*"))) == 1


class _ThreadPool(ThreadPoolExecutor):
    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False, kill_workers: bool = False) -> None:
        super().shutdown(wait, cancel_futures=cancel_futures or kill_workers)


def process_pool(workers: int, *, may_fork: bool = False) -> Any:
    """loky's, since the standard library's spawning would run the caller's script again.

    A fork starts at once, but inherits open connections, so it is for work that never touches the store.
    """
    if _is_daemonic():
        return _ThreadPool(1)
    loky_pool: Any = import_module("loky").ProcessPoolExecutor

    class Pool(loky_pool):
        def submit(self, function: Callable[..., object], *arguments: object) -> Any:
            future: Any = loky_pool.submit(self, function, *arguments)
            future.add_done_callback(_settle)
            return future

    if may_fork and _is_alone():
        return Pool(workers, context=multiprocessing.get_context("fork"), initializer=end_with, initargs=(os.getpid(),))
    _start_resource_trackers()
    # Without its lists of small free blocks, glibc frees an XML tree in half the time.
    tunables = os.environ.get("GLIBC_TUNABLES", "glibc.malloc.mxfast=0")
    environment = {"OPENBLAS_NUM_THREADS": "1", _SAFE_PATH: "1", "GLIBC_TUNABLES": tunables}
    return Pool(workers, initializer=end_with, initargs=(os.getpid(),), env=environment)


def _start_resource_trackers() -> None:
    """Before loky does, since these processes take no environment but our own."""
    with _safe_path():
        import_module("loky.backend.resource_tracker").ensure_running()
        if sys.platform != "win32":
            import_module("multiprocessing.resource_tracker").ensure_running()


@contextmanager
def _safe_path() -> Generator[None]:
    """Only for a moment: a program that calls us may start scripts of its own, which import from their folder."""
    with _changing_environment:
        before = os.environ.get(_SAFE_PATH)
        os.environ[_SAFE_PATH] = "1"
        try:
            yield
        finally:
            if before is None:
                del os.environ[_SAFE_PATH]
            else:
                os.environ[_SAFE_PATH] = before


def _settle(future: Any) -> None:
    """A pool that stops early fails even its cancelled futures. That would raise, and leave its workers alive."""

    def ignore(_: BaseException) -> None: ...

    if future.cancelled():
        future.set_exception = ignore


def end_with(parent: int) -> None:
    """Not by `os.getppid()`, which on Windows never changes, and behind a launcher is the launcher."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
