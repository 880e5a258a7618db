"""Where SQLite and PostgreSQL differ from each other, or from what one would expect."""

import random
import re
import shutil
import sqlite3
from contextlib import closing

import pytest

from metsgraph import workflows
from metsgraph.model import MetsgraphError
from metsgraph.store import Store
from metsgraph.store.backfill import backfill
from metsgraph.store.databases.sqlite import Sqlite
from metsgraph.store.ledger import Ledger
from support.folders import BOOK, ISSUE, issue
from support.servers import free_port


def test_a_size_or_title_that_no_column_or_index_holds_is_stored_all_the_same(any_store, tmp_path):
    issue(tmp_path / "issue", any_store).build()
    title = random.Random(0).randbytes(3000).hex()
    graph = any_store.ledger.document(any_store.revision(ISSUE)).decode()
    graph = graph.replace("https://metsgraph.invalid/", any_store.base).replace('"Aftonbladet"', f'"{title}"')
    graph = re.sub(r'(?<=/size> ")\d+', str(2**62), graph)
    assert workflows.put(any_store, ISSUE, graph.encode(), "ntriples").revision == 2
    (holding,) = workflows.list_packages(any_store)
    assert (holding.size, holding.newspaper) == (2**63 - 1, title[:500])
    assert title.encode() in workflows.export(any_store, ISSUE)


@pytest.mark.parametrize("password", ["top%secret", "top@secret", "top/secret", "1/secret", "top secret", "secret?a"])
def test_a_password_that_breaks_the_address_is_not_shown(password):
    with pytest.raises(MetsgraphError) as caught:
        Store(f"postgresql://me:{password}@127.0.0.1:{free_port()}/x").require()
    assert "secret" not in str(caught.value)


def test_a_role_that_owns_only_the_schema_can_make_the_store(new_database):
    import psycopg

    address = new_database()
    with psycopg.connect(address) as connection:
        connection.execute("CREATE ROLE modest LOGIN; CREATE SCHEMA metsgraph AUTHORIZATION modest")
    store = Store(address.replace("test:secret@", "modest:a%40b@"))
    store.init()
    assert store.exists


def test_the_log_of_a_removed_ledger_is_not_played_into_the_next(book, store, tmp_path):
    ledger, log = store.folder / "ledger.sqlite", store.folder / "ledger.sqlite-wal"
    book.build()
    workflows.backup(store, tmp_path / "b.zip")
    with closing(sqlite3.connect(ledger)) as reader:  # while it is open, the log stays
        reader.execute("SELECT 1 FROM settings").fetchall()
        book.change("Röda", "Gula").build()
        shutil.copy(log, tmp_path / "log")
    ledger.unlink()
    shutil.copy(tmp_path / "log", log)
    workflows.restore(store, tmp_path / "b.zip")
    assert (workflows.verify(store).report.conforms, store.revision(BOOK).number) == (True, 1)


def test_reading_one_package_does_not_go_through_the_others(book, store):
    class Explained(Sqlite):
        def read(self, sql, *parameters):
            steps.extend(row[-1] for row in super().read(f"EXPLAIN QUERY PLAN {sql}", *parameters))
            return super().read(sql, *parameters)

    book.build()
    steps, ledger = [], Ledger(Explained(store.folder / "ledger.sqlite", backfill))
    (revision,) = ledger.history(BOOK)
    assert ledger.document(revision) and ledger.events(revision)
    assert [step for step in steps if " revisions " in step and "id=?" not in step and "sequence=?" not in step] == []
