"""The text index follows the store, and says what it lacks."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from metsgraph.store import Store
from metsgraph.store.text.embedded import EmbeddedEngine
from metsgraph.workflows import add_rights, backup, list_rights, reindex_text, remove_rights, restore, search, withdraw
from metsgraph.workflows.searching import indexing
from support import rot, snapshot
from support.texts import alto, import_files, import_pages, pages_of


@pytest.fixture
def book(any_store, tmp_path):
    import_pages(any_store, tmp_path / "book", "isen går", "isen ligger")
    return tmp_path / "book"


def prohibit(store, **days):
    add_rights(store, "book", "policy", note=["Embargo"], prohibited=["disseminate"], **days)


def test_follows_new_revisions_and_withdrawals(any_store, book):
    assert search(any_store, "ligger").total == 1
    import_pages(any_store, book, "isen går", "snön faller", "isen", revise=True, accept=["*"])
    assert (search(any_store, "ligger").total, pages_of(search(any_store, "snön"))) == (0, [("book", 2)])
    withdraw(any_store, "book")
    result = search(any_store, "isen")
    assert (result.total, result.unread, result.waiting) == (0, 0, 0)
    import_pages(any_store, book, "våren", revise=True, accept=["*"])
    assert (search(any_store, "våren").total, search(any_store, "isen").total) == (1, 0)


def test_files_that_go_and_come_back(any_store, book):
    away = book.rename(book.with_name("away"))
    result = search(any_store, "isen")
    assert (result.total, result.unread, result.unread_packages) == (0, 1, ["book"])
    away.rename(book)
    whole = (book / "p2.xml").read_bytes()
    rot(book / "p2.xml", whole.index(b"ligger"))
    result = search(any_store, "isen")
    assert (pages_of(result), result.unread) == ([("book", 1)], 1)
    (book / "p2.xml").write_bytes(whole)
    result = search(any_store, "isen")
    assert (result.total, result.unread) == (2, 0)

    shutil.rmtree(book)
    prohibit(any_store)  # a revision with the same files needs none of them
    assert search(any_store, "isen").total == 2
    assert (reindex_text(any_store), search(any_store, "isen").total) == (1, 0)


def test_a_file_that_is_no_alto_is_counted(store, tmp_path):
    files = {"a.xml": alto("isen"), "b.xml": b"<TEI>isen</TEI>", "c.xml": b"<alto>"}
    import_files(store, tmp_path / "book", files, [[name] for name in files])
    result = search(store, "isen")
    assert (result.total, result.unread) == (1, 1)


@pytest.mark.parametrize(
    ("days", "total"), [({}, 0), ({"end": "2001-01-01"}, 2), ({"start": "2999-01-01"}, 2), ({"end": "2999-01-01"}, 0)]
)
def test_the_public_finds_nothing_while_it_is_prohibited(any_store, book, days, total):
    assert search(any_store, "isen", public=True).total == 2
    prohibit(any_store, **days)
    assert (search(any_store, "isen", public=True).total, search(any_store, "isen").total) == (total, 2)
    remove_rights(any_store, "book", list_rights(any_store, "book")[0].id)
    assert search(any_store, "isen", public=True).total == 2


def test_a_search_that_cannot_wait_hides_what_has_changed(any_store, book, monkeypatch):
    assert search(any_store, "isen").total == 2
    prohibit(any_store)
    may_read, read_package = threading.Event(), indexing.read_package
    monkeypatch.setattr(indexing, "read_package", lambda *given: may_read.wait(60) and read_package(*given))
    result = search(any_store, "isen", public=True, wait=0.01)
    assert (result.total, result.waiting) == (0, 1)
    may_read.set()
    result = search(any_store, "isen", wait=60)
    assert (result.total, result.waiting) == (2, 0)


def test_a_slow_reader_does_not_undo_a_prohibition(any_store, book):
    index = any_store.open_text_index()
    stale = indexing.read_package(any_store, index.list_waiting()[0], {})
    prohibit(any_store)
    any_store.open_text_index().store([stale])
    assert search(any_store, "isen", public=True).total == 0


def test_several_at_once_with_workers_and_progress(any_store, tmp_path, monkeypatch):
    for number in range(6):
        import_pages(any_store, tmp_path / f"book{number}", f"isen {number}")
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: search(Store(any_store.address), "isen").total, range(4))) == [6] * 4
    monkeypatch.setattr(indexing, "_WORTH_WORKERS", 2)
    steps = []
    assert reindex_text(any_store, jobs=1, progress=lambda *step: steps.append(step)) == 0
    assert (steps, search(any_store, "isen").total) == ([(done, 6) for done in range(7)], 6)


def test_a_restored_store_is_indexed_again(any_store, book, tmp_path):
    found = search(any_store, "isen")
    backup(any_store, tmp_path / "backup.zip")
    restore(Store(tmp_path / "copy"), tmp_path / "backup.zip")
    assert search(Store(tmp_path / "copy"), "isen") == found


def test_a_ledger_that_is_put_back_and_a_damaged_index(store, tmp_path):
    import_pages(store, tmp_path / "one", "isen ett")
    assert not (store.folder / "text").exists()
    older = (store.folder / "ledger.sqlite").read_bytes()
    import_pages(store, tmp_path / "two", "isen två")
    assert search(store, "isen").total == 2
    (store.folder / "ledger.sqlite").write_bytes(older)
    import_pages(store, tmp_path / "three", "isen tre")
    assert pages_of(search(store, "isen")) == [("one", 1), ("three", 1)]
    (store.folder / "text" / "index.sqlite").write_bytes(b"noise" * 2000)
    assert search(store, "isen").total == 2


@pytest.mark.parametrize("is_indexed", [True, False])
def test_a_store_that_can_only_be_read(store, tmp_path, monkeypatch, is_indexed):
    import_pages(store, tmp_path / "book", "isen")
    if is_indexed:  # then its own index serves, though the files are gone
        search(store, "isen")
        shutil.rmtree(tmp_path / "book")
    before, is_writable = snapshot(store.folder), EmbeddedEngine.is_writable
    monkeypatch.setattr(
        EmbeddedEngine, "is_writable", lambda self: store.folder not in self._path.parents and is_writable(self)
    )
    assert search(store, "isen").total == 1
    assert snapshot(store.folder) == before


def test_a_database_that_can_only_be_read(new_database, tmp_path):
    store = Store(new_database())
    import_pages(store, tmp_path / "book", "isen")
    standby = Store(
        f"{store.address}{'&' if '?' in store.address else '?'}options=-cdefault_transaction_read_only%3Don"
    )
    assert search(standby, "isen").total == 1
    assert search(store, "isen").total == 1
    assert standby.open_text_index().is_complete()
    prohibit(store)
    assert search(standby, "isen", public=True).total == 0
