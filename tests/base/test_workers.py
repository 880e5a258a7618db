"""Worker processes: what they load, what is watched, and when they end."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from metsgraph.base import isolation
from metsgraph.base.errors import LimitError, MetsgraphError
from metsgraph.base.isolation import run_isolated
from metsgraph.base.limits import MIB
from metsgraph.base.processes import cores, process_pool
from support import run
from support.folders import book
from support.servers import wait_until


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    """As in a venv on Windows: `sys.executable` starts Python as its child, and waits."""
    path = tmp_path / "python"
    path.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    path.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(path))
    monkeypatch.setattr(isolation, "_idle", [])
    yield path
    isolation._close_all()


def test_behind_a_launcher_it_is_python_that_is_watched_and_killed(launcher):
    python = run_isolated(os.getpid)
    assert psutil.Process(python).ppid() != os.getpid()
    with pytest.raises(LimitError, match="100 MiB of memory"):
        run_isolated(exec, "import time; held = b'x' * 150_000_000; time.sleep(60)", {}, seconds=30, memory=100 * MIB)
    wait_until(lambda: has_ended(python), 10)


def test_a_worker_that_is_killed_or_cannot_start_is_not_blamed_on_the_input(launcher):
    launcher.write_text("#!/bin/sh\necho 'No module named metsgraph' >&2\nexit 1\n")
    with pytest.raises(MetsgraphError, match="worker process failed: No module named"):
        run_isolated(os.getpid)
    launcher.write_text("#!/bin/sh\nkill -9 $$\n")
    with pytest.raises(LimitError, match="stopped by the system"):
        run_isolated(os.getpid)


PARENT = """
import os, threading, time
from metsgraph.base.isolation import run_isolated
from metsgraph.base.processes import process_pool
os.getppid = lambda parent=os.getpid(): parent  # as on Windows, and the forked worker inherits it
pool = process_pool(1, may_fork=True)
workers = pool.submit(os.getpid).result(), run_isolated(os.getpid)
threading.Timer(0.3, lambda: print(*workers, flush=True)).start()
run_isolated(time.sleep, 100)
"""


def test_busy_and_idle_workers_end_with_their_parent():
    with subprocess.Popen([sys.executable, "-P", "-c", PARENT], stdout=subprocess.PIPE) as parent:
        workers = [int(pid) for pid in parent.stdout.readline().split()]
        assert [has_ended(pid) for pid in workers] == [False, False]
        parent.send_signal(signal.SIGKILL)
        wait_until(lambda: all(map(has_ended, workers)), 30)


def use_a_pool():
    pool = process_pool(2)
    assert (pool.submit(time.sleep, 0).result(), cores()) == (None, 1)
    pool.shutdown(kill_workers=True)


def test_a_process_that_may_have_no_children_does_the_work_itself():
    process = multiprocessing.get_context("fork").Process(target=use_a_pool, daemon=True)
    process.start()
    process.join()
    assert process.exitcode == 0


def test_no_module_is_imported_from_the_current_folder(store, tmp_path):
    """Not by the command, by loky's workers and trackers, or by the worker of a query."""
    for name in ("one", "two"):
        book(tmp_path / name, store)
    (tmp_path / "b.csv").write_text("folder,id\none,bib1_dig2020\ntwo,bib2_dig2020\n")
    for name in ("loky", "multiprocessing", "pickle", "psutil", "typer", "lxml", "signal", "pyoxigraph"):
        (tmp_path / f"{name}.py").write_text(f"open({str(tmp_path / 'imported')!r}, 'a').write('{name} ')")
    results = [
        run("batch", "b.csv", "--jobs", 2, "--store", store, cwd=tmp_path),
        run("query", "ASK {}", "--store", store, cwd=tmp_path),
    ]
    assert not (tmp_path / "imported").exists(), (tmp_path / "imported").read_text()
    assert [result.returncode for result in results] == [0, 0]


def test_a_pool_leaves_the_environment_of_its_caller_as_it_was():
    before = dict(os.environ)
    process_pool(1).shutdown()
    assert dict(os.environ) == before
