"""Batches, audits and validation on Dask, with the ledger in PostgreSQL."""

import json
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from metsgraph.model import MetsgraphError
from metsgraph.store import Store
from metsgraph.workflows import batch, check, list_events, list_packages, spreading, verify
from support import run
from support.folders import book
from support.servers import cluster, free_port, kill, wait_until

COUNT = 16


def test_a_killed_worker_loses_no_package_and_doubles_none(new_database, tmp_path):
    store, ids = Store(new_database()), sorted(f"bib{number}_dig2020" for number in range(COUNT))
    for name in ids:
        book(tmp_path / name, store)
    (tmp_path / "b.csv").write_text("folder,id\n" + "".join(f"{name},{name}\n" for name in ids))

    with cluster(tmp_path / "dask", workers=3) as (address, workers), ThreadPoolExecutor() as pool:

        def with_a_kill(has_begun, *arguments):
            command = pool.submit(run, *arguments, "--scheduler", address, "--json", "--store", store, cwd=tmp_path)
            wait_until(lambda: has_begun() or command.done())
            assert not command.done(), command.result().err
            kill(workers.pop())
            assert command.result().returncode == 0, command.result().err
            return sorted(package["id"] for package in json.loads(command.result().out)["packages"])

        assert with_a_kill(lambda: len(list_packages(store)) > 2, "batch", "b.csv", "--out", "out") == ids
        assert with_a_kill(lambda: any(holding.audit for holding in list_packages(store)), "audit", "--all") == ids
        assert run("validate", "--all", "--scheduler", address, "--store", store).out.count(": conforms") == COUNT

    assert [(holding.revision, holding.audit) for holding in list_packages(store)] == [(1, "success")] * COUNT
    assert {len(list_events(store, name)) for name in ids} == {5}
    assert sorted(path.name for path in (tmp_path / "out").iterdir() if check(store, path).report.conforms) == ids
    assert verify(store).report.conforms


def test_one_large_row_is_built_by_a_worker_that_may_have_no_children(store, tmp_path):
    book(tmp_path / "one", store)
    (tmp_path / "b.csv").write_text("folder\none\n")
    with cluster(tmp_path / "dask", workers=1) as (address, _):
        batch(store, tmp_path / "b.csv", jobs=2, scheduler=address)
    assert [holding.pages for holding in list_packages(store)] == [3]


def test_a_scheduler_or_database_that_is_not_there(collection):
    assert (
        "No Dask scheduler"
        in run("validate", "--all", "--scheduler", f"127.0.0.1:{free_port()}", "--store", collection).err
    )
    result = run("list", "--store", f"postgresql://me:secret@127.0.0.1:{free_port()}/x")
    assert (result.returncode, "Cannot use the ledger" in result.err, "secret" in result.err) == (2, True, False)


def test_a_scheduler_that_is_lost_while_tasks_are_still_handed_out(store, tmp_path, monkeypatch):
    from distributed import Client

    monkeypatch.setattr(spreading, "_AHEAD", 1)
    monkeypatch.setattr(spreading, "_CONNECT_SECONDS", 2)
    with cluster(tmp_path, workers=1) as (address, _):
        results = spreading.spread(store, hasattr, ["folder"] * 3, scheduler=address)
        assert next(results) == ("folder", True)
        (scheduler,) = (child for child in psutil.Process().children() if "scheduler" in child.cmdline())
        scheduler.kill()
        wait_until(lambda: all(client.status == "closed" for client in Client._instances))
        with pytest.raises(MetsgraphError, match="run it again"):
            next(results)
