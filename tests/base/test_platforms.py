"""What Windows and macOS do differently, by their documentation. Each behaviour is injected."""

import errno
import fcntl
import os
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest

from metsgraph.base import disk, locks
from metsgraph.base.staging import staging
from metsgraph.store.databases.sqlite import uri_of
from support import codes, finding

F_FULLFSYNC = 51


@pytest.fixture
def windows(monkeypatch):
    """No open file can be removed, and a lock that is held is answered with EACCES."""
    real_unlink = os.unlink

    def unlink(path, **options):
        if str(path) in {file.path for file in psutil.Process().open_files()}:
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        real_unlink(path, **options)

    def locking(descriptor, _mode, _size):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise PermissionError(errno.EACCES, "Permission denied") from None

    monkeypatch.setattr(os, "unlink", unlink)
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr(locks, "sys", SimpleNamespace(platform="win32"))


def test_on_windows_a_staging_folder_leaves_nothing_behind(windows, tmp_path):
    with staging(tmp_path / "hidden") as work:
        (work / "file").touch()
    assert list(tmp_path.iterdir()) == []


def test_on_windows_the_next_build_waits_for_the_staging_folder(windows, tmp_path):
    def enter():
        with staging(tmp_path / "hidden") as work:
            return list(work.iterdir())

    with ThreadPoolExecutor() as pool:
        with staging(tmp_path / "hidden") as work:
            (work / "file").touch()
            second = pool.submit(enter)
            with pytest.raises(TimeoutError):
                second.result(0.2)
            assert locks.is_held(tmp_path / "hidden/lock") and (work / "file").exists()
        assert second.result(30) == []


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\nas\scans\my store\ledger.sqlite", "file:////nas/scans/my%20store/ledger.sqlite"),
        (r"C:\å #1?\ledger.sqlite", "file:///C:/%C3%A5%20%231%3F/ledger.sqlite"),
    ],
)
def test_a_windows_path_makes_a_uri_without_a_host(path, uri):
    assert uri_of(PureWindowsPath(path)) == uri


def test_sqlite_takes_the_uri_of_a_unc_path(tmp_path):
    """Linux reads the two slashes as one, so the first folders can stand for the server and the share."""
    unc = PureWindowsPath(f"/{tmp_path}/a.sqlite")
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect(unc.as_uri(), uri=True)
    with closing(sqlite3.connect(uri_of(unc), uri=True)) as db:
        db.execute("CREATE TABLE t (a)")
    assert (tmp_path / "a.sqlite").exists()


@pytest.mark.parametrize(("path", "is_share"), [(r"\\nas\scans\x", True), (r"C:\x", False), (r"\\?\C:\x", False)])
def test_a_share_is_known_on_windows(monkeypatch, path, is_share):
    monkeypatch.setattr(disk, "sys", SimpleNamespace(platform="win32"))
    assert disk.is_on_share(SimpleNamespace(resolve=lambda: PureWindowsPath(path))) is is_share


@pytest.fixture
def macos(monkeypatch):
    """Gives the names of the files that were flushed, by the call that did it."""
    flushed = SimpleNamespace(fully=[], plainly=[], refusal=None)

    def name_of(descriptor):
        return Path(f"/proc/self/fd/{descriptor}").resolve().name

    def control(descriptor, command):
        assert command == F_FULLFSYNC
        if flushed.refusal:
            raise OSError(flushed.refusal, os.strerror(flushed.refusal))
        flushed.fully.append(name_of(descriptor))

    monkeypatch.setattr(fcntl, "F_FULLFSYNC", F_FULLFSYNC, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", control)
    monkeypatch.setattr(os, "fsync", lambda descriptor: flushed.plainly.append(name_of(descriptor)))
    return flushed


def test_on_macos_the_drive_is_made_to_empty_its_cache(macos, tmp_path):
    disk.write_durably(tmp_path / "a", b"a")
    disk.sync(tmp_path)
    assert (macos.fully, macos.plainly) == (["a", tmp_path.name], [])
    macos.refusal = errno.ENOTSUP
    disk.sync(tmp_path / "a")
    assert macos.plainly == ["a"]
    macos.refusal = errno.EIO
    with pytest.raises(OSError, match="Input/output"):
        disk.sync(tmp_path / "a")


def test_the_ledger_asks_for_the_same(store):
    store.init()
    with store.ledger.database.transaction() as execute:
        assert (execute("PRAGMA fullfsync"), execute("PRAGMA synchronous")) == ([(1,)], [(2,)])


@pytest.mark.parametrize("name", ["Icon\r", "Icon\uf00d"])
def test_the_icon_of_a_folder_is_clutter(book, name):
    (book.path / name).touch()
    report = book.build().report
    assert codes(report) == set()
    assert finding(report, "file-ignored").where.isprintable()
    assert not disk.is_clutter("Icon")
