"""Timing, and printing a figure beside its goal."""

import gc
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

COMMAND = [sys.executable, "-m", "metsgraph.cli"]


def seconds(work: Callable[[], object]) -> float:
    gc.collect()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(*works: Callable[[], object], runs: int = 5) -> list[float]:
    """After one run to warm up. They take turns, so that a busy moment on the machine hits them alike."""
    times = [[seconds(work) for work in works] for _ in range(runs + 1)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


class Usage(NamedTuple):
    seconds: float
    processor_seconds: float
    memory: int  # the peak of the largest process, in MB

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.processor_seconds:.1f} s of the processor), {self.memory:,} MB"


def usage_of(*command: str | Path) -> Usage:
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"{' '.join(map(str, command[:6]))} failed")
    return Usage(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1000)


def process(*command: str | Path) -> int:
    """Run it, and give the peak memory in MB of its largest process."""
    return usage_of(*command).memory


def at_most(what: str, ours: float, other: float, goal: float) -> None:
    _tell(what, ours, other, f"{ours / other:.2f} times, goal at most {goal:g}", ours / other <= goal)


def faster(what: str, ours: float, other: float, goal: float) -> None:
    _tell(what, ours, other, f"{other / ours:.1f} times faster, goal {goal:g}", other / ours >= goal)


def _tell(what: str, ours: float, other: float, ratio: str, is_met: bool) -> None:
    print(
        f"{what}: {ours * 1000:,.1f} ms beside {other * 1000:,.1f} ms; {ratio}{'' if is_met else ' (MISSED)'}",
        flush=True,
    )
