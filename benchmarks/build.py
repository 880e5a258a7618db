"""A whole build of 500 pages, from process start, beside one md5sum of the same files."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import corpus

RUNS = 5


def timed(command: list[str | Path]) -> tuple[float, int]:
    """Seconds, and the peak memory in MB of the largest process."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command[:4]} failed")
    return time.perf_counter() - start, usage.ru_maxrss // 1000


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, store = corpus.book(Path(scratch, "book"), 500, 5_000_000, 60_000), Path(scratch, "store")
        files = sorted(folder.glob("bib*"))
        os.sync()
        sums, builds = [], []
        for _ in range(RUNS):
            shutil.rmtree(store, ignore_errors=True)
            sums.append(timed(["md5sum", *files])[0])
            builds.append(timed([sys.executable, "-m", "metsgraph.cli", "build", folder, "--strict", "--store", store]))
    ours, theirs = statistics.median(seconds for seconds, _ in builds), statistics.median(sums)
    print(f"build of 500 pages: {ours:.2f} s, md5sum {theirs:.2f} s, ratio {ours / theirs:.2f} (goal 1.1 or less)")
    print(f"largest process: {max(memory for _, memory in builds)} MB (goal 300 or less)")


if __name__ == "__main__":
    main()
