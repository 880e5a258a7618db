"""A store that can only be read: on a protected share, a snapshot, or someone else's account."""

import errno
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from metsgraph import workflows
from metsgraph.base.errors import ReadOnlyError, StoreError
from metsgraph.store import Store
from support import COMMAND, ROOT, codes, require, rot, snapshot
from support.folders import BOOK, book

LABELS = "SELECT ?label { ?p a mg:Package ; rdfs:label ?label } ORDER BY ?label"


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """Each is in WAL mode. The one that was copied while in use has its last revision only in the log."""
    path = tmp_path_factory.mktemp("originals")
    shutil.copytree(ROOT / "tests/format-1", path / "format 1")
    with closing(sqlite3.connect(path / "format 1/ledger.sqlite")) as db:
        db.execute("PRAGMA journal_mode = WAL")
    folder = book(path / "book", Store(path / "format 2"))
    folder.build()
    with closing(sqlite3.connect(path / "format 2/ledger.sqlite")) as reader:
        reader.execute("SELECT 1 FROM settings").fetchall()
        folder.change("Röda", "Gula").build()
        subprocess.run(["cp", "-r", path / "format 2", path / "in use"], check=True)  # our closing would drop the locks
    (path / "in use/ledger.sqlite-shm").unlink()
    assert (path / "in use/ledger.sqlite-wal").stat().st_size
    return path


def protect(folder, monkeypatch):
    """Nothing can be made below it. SQLite then cannot read a ledger in WAL mode in its ordinary way."""
    real_connect, real_open, real_mkdir = sqlite3.connect, Path.open, os.mkdir

    def connect(address, **options):
        if f"/{folder.name}/" in address and "immutable=1" not in address and "-none" not in address:
            raise sqlite3.OperationalError("attempt to write a readonly database")
        return real_connect(address, **options)

    def check(path):
        if folder in Path(path).parents:
            raise OSError(errno.EROFS, os.strerror(errno.EROFS), str(path))

    def open_path(path, mode="r", *more, **options):
        if mode not in ("r", "rb"):
            check(path)
        return real_open(path, mode, *more, **options)

    monkeypatch.setattr(sqlite3, "connect", connect)
    monkeypatch.setattr(Path, "open", open_path)
    monkeypatch.setattr(os, "mkdir", lambda path, *mode: check(path) or real_mkdir(path, *mode))


def read_everything(store):
    return (
        workflows.list_packages(store),
        workflows.history(store, BOOK),
        workflows.export(store, BOOK),
        workflows.list_copies(store, BOOK),
        workflows.list_events(store, BOOK),
        workflows.query(store, LABELS),
    )


@pytest.mark.parametrize("kind", ["format 1", "in use"])
def test_all_that_only_reads_works_and_changes_nothing(originals, kind, tmp_path, monkeypatch):
    expected = read_everything(Store(shutil.copytree(originals / kind, tmp_path / "writable")))
    store = Store(shutil.copytree(originals / kind, tmp_path / "protected"))
    before = snapshot(store.folder)
    protect(store.folder, monkeypatch)
    assert read_everything(store) == expected
    assert workflows.verify(store).report.conforms
    assert workflows.backup(store, tmp_path / "b.zip") == workflows.restore(Store(tmp_path / "new"), tmp_path / "b.zip")
    assert workflows.export(Store(tmp_path / "new"), BOOK) == expected[2]
    with pytest.raises(ReadOnlyError, match="can only be read"):
        workflows.withdraw(store, BOOK)
    assert snapshot(store.folder) == before


def test_an_audit_tells_what_it_found_and_that_it_is_not_recorded(tmp_path, monkeypatch):
    folder = book(tmp_path / "book", Store(tmp_path / "protected"))
    folder.build()
    rot(folder.image(1))
    protect(folder.store.folder, monkeypatch)
    result = workflows.audit(folder.store, BOOK)
    assert codes(result.report) == {"file-altered", "audit-not-recorded"}
    assert (result.outcome, [copy.outcome for copy in result.copies]) == (None, ["fail"])


def test_a_query_works_where_not_even_the_cache_can_be_written(originals, tmp_path, monkeypatch):
    store = Store(shutil.copytree(originals / "format 2", tmp_path / "protected"))
    monkeypatch.setenv("METSGRAPH_CACHE", str(store.folder / "cache"))
    protect(store.folder, monkeypatch)
    assert workflows.query(store, LABELS).rows == [["Gula rummet"]]


def test_a_writer_who_comes_meanwhile_is_noticed(originals, tmp_path, monkeypatch):
    store = Store(shutil.copytree(originals / "format 2", tmp_path / "protected"))
    real_connect = sqlite3.connect
    protect(store.folder, monkeypatch)
    with pytest.raises(StoreError, match="Try again"), store.ledger.database.snapshot():  # noqa: SIM117
        with closing(real_connect(store.folder / "ledger.sqlite", isolation_level=None)) as writer:
            writer.execute("INSERT INTO settings VALUES ('new', zeroblob(9999))")
    assert store.ledger.setting("new")


@pytest.mark.parametrize(
    ("kind", "protected"),
    [("format 1", "**/*"), ("in use", "**/*"), ("format 2", "s"), ("format 2", "s/ledger.sqlite")],
)
def test_with_real_permissions(originals, kind, protected, tmp_path):
    """Root gives up its right to ignore them."""
    require(os.geteuid() or shutil.which("setpriv"), "needs setpriv")
    modest = [] if os.geteuid() else ["setpriv", "--bounding-set=-dac_override"]
    expected = workflows.export(Store(shutil.copytree(originals / kind, tmp_path / "w")), BOOK)
    folder = shutil.copytree(originals / kind, tmp_path / "in/s")
    for path in folder.parent.glob(protected):
        path.chmod(0o555)
    before = snapshot(folder)
    result = subprocess.run([*modest, *COMMAND, "export", BOOK, "--store", folder], capture_output=True)
    assert (result.stderr, result.stdout, snapshot(folder)) == (b"", expected, before)
