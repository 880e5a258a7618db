"""A PostgreSQL server that is set up its own way, stops answering, or may only be read."""

import os
import signal

import pytest
from fastapi.testclient import TestClient

from metsgraph import workflows
from metsgraph.api import about, create_app
from metsgraph.base.errors import ReadOnlyError
from metsgraph.store import Store
from metsgraph.store.databases import postgres
from support.folders import BOOK
from support.older_formats import as_format


@pytest.fixture
def store(new_database):
    return Store(new_database())


def connect(store):
    import psycopg

    return psycopg.connect(store.address, autocommit=True)


def configure(store, setting):
    with connect(store) as connection:
        connection.execute(f"ALTER DATABASE {connection.info.dbname} SET {setting}")


@pytest.mark.parametrize(("set_to", "used"), [("remote_apply", "remote_apply"), ("off", "on")])
def test_synchronous_commit_is_raised_and_never_lowered(store, set_to, used):
    configure(store, f"synchronous_commit = {set_to}")
    store.init()
    with store.ledger.database.transaction() as execute:
        assert execute("SELECT current_setting('synchronous_commit')") == [(used,)]


def test_a_backend_that_has_stopped_is_left_for_a_new_one(store, monkeypatch):
    store.init()
    ((backend,),) = store.ledger.database.read("SELECT pg_backend_pid()")
    monkeypatch.setattr(postgres, "_ANSWER_SECONDS", 1)
    os.kill(backend, signal.SIGSTOP)
    try:
        assert store.ledger.database.read("SELECT pg_backend_pid()") != [(backend,)]
    finally:
        os.kill(backend, signal.SIGCONT)


def test_health_says_so_when_the_ledger_gives_no_answer(store, monkeypatch):
    with TestClient(create_app(store)) as client:
        with connect(store) as other, other.transaction(), monkeypatch.context() as patch:
            patch.setattr(about, "_HEALTH_SECONDS", 0.3)
            other.execute("LOCK TABLE metsgraph.revisions")
            assert client.get("/health").status_code == 503
        assert client.get("/health").status_code == 200


def test_a_ledger_of_format_1_is_read_on_a_standby(book, store, tmp_path):
    book.build()
    expected = workflows.export(store, BOOK), workflows.list_packages(store)
    as_format(store, 1)
    configure(store, "default_transaction_read_only = on")
    old = Store(store.address)
    assert (workflows.export(old, BOOK), workflows.list_packages(old)) == expected
    assert [copy.location for copy in workflows.list_copies(old, BOOK)] == [str(book.path)]
    assert (workflows.due_for_audit(old, "1y"), workflows.verify(old).report.conforms) == ([BOOK], True)
    assert workflows.backup(old, tmp_path / "b.zip") == workflows.restore(Store(tmp_path / "new"), tmp_path / "b.zip")
    with pytest.raises(ReadOnlyError):
        workflows.withdraw(old, BOOK)
    assert old.ledger.setting("format") == "1"
