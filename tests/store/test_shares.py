"""A network share refuses what a local disk allows. Each refusal is injected."""

import errno
import fcntl
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import psutil
import pyoxigraph as ox
import pytest

from metsgraph.base import locks
from metsgraph.base.staging import staging
from metsgraph.model import InputError
from metsgraph.workflows import build, check, list_packages, query, verify
from support.folders import BOOK

LABELS = "SELECT ?label { ?p a mg:Package ; rdfs:label ?label }"


def refuse(number):
    def call(*_, **__):
        raise OSError(number, os.strerror(number))

    return call


@pytest.fixture
def no_locks(monkeypatch):
    monkeypatch.setattr(fcntl, "flock", refuse(errno.ENOLCK))


@pytest.fixture
def no_links(monkeypatch):
    """RocksDB makes them in Oxigraph's `backup`."""
    real = ox.Store

    class Store:
        read_only = real.read_only

        def __init__(self, *path):
            self._real = real(*path)

        def __getattr__(self, name):
            return refuse(errno.EPERM) if name == "backup" else getattr(self._real, name)

        def __iter__(self):
            return iter(self._real)

    monkeypatch.setattr(ox, "Store", Store)


def test_building_and_querying_without_links_locks_or_times(no_links, no_locks, book, store, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "utime", refuse(errno.EPERM))
    for title in ("Röda", "Gula"):
        book.change("Röda", title).build(out=tmp_path / "out")
        assert query(store, LABELS).rows == [[f"{title} rummet"]]
    assert check(store, tmp_path / "out" / BOOK).report.conforms and verify(store).report.conforms
    assert [path.name for path in (tmp_path / "out").iterdir()] == [BOOK]
    assert len(list((store.folder / "index/snapshots").iterdir())) == 1


def test_without_locks_a_snapshot_stays_while_it_is_read(no_locks, book, store):
    book.build()
    with store.index.snapshot() as first:
        book.change("Röda", "Gula").build()
        store.index.catch_up()
        assert first.is_dir()


def test_without_locks_a_staging_folder_still_has_one_holder_at_a_time(no_locks, tmp_path):
    def hold(_):
        with staging(tmp_path / "hidden") as work:
            (work / "mine").touch(exist_ok=False)
            (work / "mine").unlink()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(hold, range(60)))
    assert list(tmp_path.iterdir()) == []


def test_without_locks_a_killed_holder_is_passed_and_one_on_another_machine_is_named(no_locks, tmp_path, monkeypatch):
    with subprocess.Popen(["true"]) as ended:
        pass
    (tmp_path / f"lock@{locks._this_machine()}-{ended.pid}-0").touch()
    assert (locks.is_held(tmp_path / "lock"), list(tmp_path.iterdir())) == (False, [])
    (tmp_path / f"lock@elsewhere-{ended.pid}-0").touch()
    monkeypatch.setattr(locks, "_WAIT_FOR_CLAIM", 0)
    with pytest.raises(OSError, match=r"If nobody is, remove .*elsewhere"), locks.holding(tmp_path / "lock"):
        pass


@pytest.mark.parametrize("refusal", [errno.EROFS, errno.EACCES])
def test_a_source_that_can_only_be_read_suggests_out(book, store, tmp_path, monkeypatch, refusal):
    real = os.mkdir
    monkeypatch.setattr(
        os, "mkdir", lambda path, *a: (refuse(refusal) if book.path in Path(path).parents else real)(path, *a)
    )
    with pytest.raises(InputError, match="in another with --out"):
        build(store, book.path)
    assert list_packages(store) == []
    assert build(store, book.path, out=tmp_path / "out").revision == 1


@pytest.mark.parametrize(("kind", "mode"), [("cifs", "delete"), ("ext4", "wal")])
def test_a_ledger_on_a_share_needs_no_shared_memory(store, tmp_path, monkeypatch, kind, mode):
    mounts = [SimpleNamespace(mountpoint="/", fstype="nfs4"), SimpleNamespace(mountpoint=str(tmp_path), fstype=kind)]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)
    store.init()
    assert store.ledger.database.read("PRAGMA journal_mode") == [(mode,)]
