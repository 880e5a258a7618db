"""Running a function in a process that can be killed.

Oxigraph cannot be interrupted, and its parsers overflow the stack on some crafted input. So whatever comes from
outside, a query or an RDF document, is handled in a worker. Workers are kept for the next call.
"""

import atexit
import contextlib
import faulthandler
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from .errors import InputError, LimitError, MetsgraphError
from .limits import MIB

_Result = TypeVar("_Result")

_WATCH_EVERY = 0.05  # seconds
_KILLED = (-9, -15)  # as exit statuses
_KEPT_IDLE = 16
_KEPT_BELOW = 256 * MIB  # a worker that has grown past this is not used again


class CrashError(InputError):
    """A library ended the worker over this input."""


class _Worker:
    def __init__(self) -> None:
        import psutil

        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        # -P keeps the current folder out of the path of imports.
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({os.getpid()})"]
        self.process = psutil.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors, start_new_session=True
        )
        self._python: psutil.Process | None = None  # in a venv on Windows, `process` is only its launcher
        self.stopped_for: str | None = None

    def memory(self) -> int:
        import psutil

        try:
            return self._python.memory_info().rss if self._python else 0
        except psutil.Error:
            return 0

    def call(self, job: tuple[Any, ...], seconds: float | None, memory: int | None) -> tuple[bool, Any]:
        import psutil

        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(done, seconds, memory), daemon=True)
        try:
            if self._python:
                self._errors.seek(0)
                self._errors.truncate()
            else:
                self._python = psutil.Process(pickle.load(self.process.stdout))
            pickle.dump((job, seconds), self.process.stdin)
            self.process.stdin.flush()
            pickle.load(
                self.process.stdout
            )  # it has started and made its imports, which do not count against the limit
            watcher.start()
            return pickle.load(self.process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError, psutil.NoSuchProcess):
            raise self._explain_end() from None
        finally:
            done.set()
            if watcher.ident:
                watcher.join()

    def _explain_end(self) -> MetsgraphError:
        import psutil

        if self.stopped_for:
            return LimitError(f"The work was stopped at its limit of {self.stopped_for}.")
        status = None
        with contextlib.suppress(psutil.TimeoutExpired):
            status = self.process.wait(5)
        self._errors.seek(0)
        said = self._errors.read(MIB).decode(errors="replace").strip()
        if status in _KILLED or "memory allocation of" in said:
            return LimitError("The work was stopped by the system, perhaps for lack of memory.")
        if panic := re.search(r"panicked at .*\n(.+)", said):
            return CrashError(f"Oxigraph met a fault of its own in this: {panic[1].strip()}.")
        if status == 1:
            reason = said.splitlines()[-1] if said else "it gave no reason"
            return MetsgraphError(f"A worker process failed: {reason}.")
        return CrashError("This is nested too deeply or is too complex to be read.")

    def _watch(self, done: threading.Event, seconds: float | None, memory: int | None) -> None:
        start = time.monotonic()
        while not done.wait(_WATCH_EVERY):
            if seconds and time.monotonic() - start > seconds:
                self.stopped_for = f"{seconds:g} seconds"
            elif memory and self.memory() > memory:
                self.stopped_for = f"{memory // MIB} MiB of memory"
            if self.stopped_for:
                self._kill()
                return

    def _kill(self) -> None:
        import psutil

        with contextlib.suppress(psutil.NoSuchProcess):
            for python in [self._python] if self._python else self.process.children(recursive=True):
                python.kill()
        with contextlib.suppress(psutil.NoSuchProcess):
            self.process.kill()

    def close(self) -> None:
        self._kill()
        with contextlib.suppress(OSError, ValueError):
            self.process.communicate()
        self._errors.close()


_idle: list[_Worker] = []


def _take_worker() -> _Worker:
    while True:
        try:
            worker = _idle.pop()
        except IndexError:
            return _Worker()
        if worker.process.poll() is None:
            return worker
        worker.close()


def run_isolated(
    function: Callable[..., _Result], *arguments: object, seconds: float | None = None, memory: int | None = None
) -> _Result:
    """Call a module-level function. Raises what it raises, or `LimitError` once it has been killed."""
    worker = _take_worker()
    try:
        succeeded, outcome = worker.call((function, *arguments), seconds, memory)
    except BaseException:
        worker.close()
        raise
    if not worker.stopped_for and len(_idle) < _KEPT_IDLE and worker.memory() < _KEPT_BELOW:
        _idle.append(worker)
    else:
        worker.close()
    if succeeded:
        return outcome
    raise outcome


@atexit.register
def _close_all() -> None:
    while _idle:
        _idle.pop().close()


def _send(value: object) -> None:
    pickle.dump(value, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def serve(parent: int) -> None:
    """The worker's loop. It ends when its parent does."""
    from .processes import end_with

    end_with(parent)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Windows, Ctrl-C reaches every process of the console
    if sys.platform != "win32":
        os.nice(5)  # exports and writes go first
    with open(os.devnull, "w") as nowhere, contextlib.suppress(EOFError, BrokenPipeError):  # noqa: PTH123
        _send(os.getpid())
        while True:
            (function, *arguments), seconds = pickle.load(sys.stdin.buffer)
            _send(None)
            if seconds:  # in case the parent is killed while a library keeps our other thread from running
                faulthandler.dump_traceback_later(seconds + 5, exit=True, file=nowhere)
            try:
                outcome = True, function(*arguments)
            except Exception as error:
                outcome = False, error
            faulthandler.cancel_dump_traceback_later()
            _send(outcome)
            del outcome, arguments
