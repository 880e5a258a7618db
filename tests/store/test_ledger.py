"""The ledger, its backups and its verification, on both databases."""

import gzip
import hashlib
import json
import os
import shutil
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
import rdflib

from metsgraph import workflows
from metsgraph.model import ConflictError, InputError, StoreError
from metsgraph.store import Role, Selection, Store, ledger
from metsgraph.workflows import EXPORT_FORMATS, add_event, backup, export, query, reindex, restore, verify
from support import ROOT, codes, run
from support.folders import BOOK, ISSUE
from support.server import serving


@pytest.fixture
def store(any_store):
    return any_store


@pytest.fixture
def filled(store, book, issue, deposit, tmp_path):
    """Every kind of change."""
    store.init("https://data.example.org/")
    workflows.add_term(store, "supplement-type", "sport", labels={"sv": "Sport"})
    (tmp_path / "own.ttl").write_bytes(workflows.export_shapes(store, workflows.list_shapes(store)[-1].name))
    book.build(), issue.build(), deposit.build(), book.change("Röda", "Gula").build()
    workflows.add_shapes(store, tmp_path / "own.ttl", "kb-newspaper")
    workflows.audit(store, BOOK), workflows.withdraw(store, ISSUE)
    store.secret = store.tokens.create("ingest", Role.WRITER)
    return store


def everything(store):
    revisions = [r for r in workflows.changes(store) if r.kind == "package" and not r.withdrawn]
    exports = [export(store, r.id, f, revision=r.number) for r in revisions for f in EXPORT_FORMATS if f != "mix"]
    reports = [store.ledger.report(revision).findings for revision in revisions]
    rules = (
        workflows.export_scheme(store, "supplement-type"),
        workflows.list_shapes(store),
        workflows.term_use(store, "script", "roman"),
    )
    places = store.copies.of(BOOK), store.outputs.of(BOOK), store.file_times.of(BOOK)
    return workflows.changes(store), workflows.list_packages(store), exports, reports, rules, store.tokens.all(), places


def execute(store, sql, *parameters):
    with store.ledger.database.transaction() as run_sql:
        run_sql(sql, *parameters)


def test_lists_and_filters(filled):
    def ids(**conditions):
        return [holding.id for holding in workflows.list_packages(filled, Selection(**conditions))]

    assert ids() == ids(unaudited_since="3000") == [BOOK, "reel-1961:7"]
    assert ids(text="GULA rum") == ids(audit="success") == ids(since="1879", until="1879") == [BOOK]
    assert ids(text="%") == ids(text="?") == ids(warnings=True) == []
    assert workflows.holdings_report(filled).audits[-1].name == "never"
    with serving(filled) as client:
        for path in ("/", "/packages?q=gula", "/packages?newspaper=x", f"/packages/{BOOK}", "/vocab/script/roman"):
            assert client.get(path, headers={"Accept": "text/html"}).status_code == 200, path


@pytest.mark.parametrize(("name", "target"), [("b.zip", "sqlite"), ("b.tar.gz", "postgresql")])
def test_restore_gives_back_every_revision_and_the_same_bytes(filled, tmp_path, request, name, target):
    restored = Store(tmp_path / "restored" if target == "sqlite" else request.getfixturevalue("new_database")())
    assert run("backup", tmp_path / name, "--store", filled).returncode == 0
    result = run("restore", tmp_path / name, "--store", restored)
    assert (result.returncode, "secret" in result.out) == (0, False)
    assert everything(restored) == everything(filled)
    assert restored.tokens.holder(filled.secret).name == "ingest"
    assert verify(restored).report.conforms
    with pytest.raises(InputError, match="not empty"):
        restore(restored, tmp_path / name)


def test_a_backup_can_be_read_without_this_program(filled, tmp_path):
    backup(filled, tmp_path / "b.zip")
    shutil.unpack_archive(tmp_path / "b.zip", tmp_path)
    bag = tmp_path / "metsgraph-backup"
    listed = dict(line.split("  ")[::-1] for line in (bag / "manifest-sha256.txt").read_text().splitlines())
    files = (path for path in (bag / "data").rglob("*") if path.is_file())
    assert listed == {path.relative_to(bag).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    rows = map(json.loads, (bag / "data/revisions.jsonl").read_text("utf-8").splitlines())
    (second,) = (row for row in rows if (row["kind"], row["id"], row["number"]) == ("package", BOOK, 2))
    assert rdflib.Literal("Gula rummet") in set(rdflib.Graph().parse(bag / "data" / second["document"]).objects())
    assert (bag / "data" / second["source"]).read_bytes() == export(filled, BOOK)


def test_a_damaged_backup_restores_nothing(book, store, tmp_path):
    book.build(), backup(store, tmp_path / "b.zip")
    with zipfile.ZipFile(tmp_path / "b.zip") as good, zipfile.ZipFile(tmp_path / "edited.zip", "w") as edited:
        for name in good.namelist():
            edited.writestr(name, good.read(name).replace("Röda".encode(), b"Gula"))
    (tmp_path / "cut.zip").write_bytes((tmp_path / "b.zip").read_bytes()[:-200])
    flipped = bytearray((tmp_path / "b.zip").read_bytes())
    flipped[flipped.rindex(b"PK\1\2") + 8] ^= 1  # the flag for encryption
    (tmp_path / "flipped.zip").write_bytes(flipped)
    for path in (tmp_path / "edited.zip", tmp_path / "cut.zip", tmp_path / "flipped.zip", book.toml):
        with pytest.raises(InputError, match="damaged"):
            restore(Store(tmp_path / "new"), path)
    assert not (tmp_path / "new").exists()


def test_a_backup_replaces_neither_a_link_nor_a_pipe(collection, tmp_path):
    (tmp_path / "latest.zip").symlink_to("b.zip")
    backup(collection, tmp_path / "latest.zip")
    assert zipfile.is_zipfile(tmp_path / "b.zip")
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="A backup is a file"):
        backup(collection, tmp_path / "pipe")


def test_a_backup_while_others_write_and_serve(book, store, tmp_path):
    book.build()
    with serving(store) as client, ThreadPoolExecutor() as pool:
        writes = pool.submit(lambda: [book.change('title = "', 'title = "x').build() for _ in range(15)])
        for number in range(3):
            backup(store, tmp_path / "b.zip"), restore(copy := Store(tmp_path / f"{number}"), tmp_path / "b.zip")
            assert verify(copy).report.conforms
            assert (
                export(copy, BOOK) == client.get(f"/packages/{BOOK}/mets?revision={copy.revision(BOOK).number}").content
            )
        assert len(writes.result()) == 15


@pytest.mark.parametrize(
    ("sql", "parameters"),
    [
        ("UPDATE revisions SET document = ? WHERE sequence = 1", [gzip.compress(b"")]),
        ("UPDATE revisions SET source = ? WHERE sequence = 1", [b"nonsense"]),
        ("UPDATE revisions SET digest = 'x' WHERE kind = 'event'", []),
        ("DELETE FROM revisions WHERE sequence = 2", []),
        ("DELETE FROM holdings", []),
    ],
)
def test_verify_finds_damage_in_the_ledger(book, store, sql, parameters):
    book.build(), book.change("Röda", "Gula").build()
    assert verify(store).report.conforms
    execute(store, sql, *parameters)
    assert codes(verify(store).report) == {"ledger-damaged"}


def test_verify_finds_an_index_that_differs_and_reindex_mends_it(book, store):
    book.change("Röda", "> <https://metsgraph.invalid/x> .").build(), query(store, "ASK {}")
    assert query(store, "SELECT ?t { ?w bf:mainTitle ?t }").rows == [["> <https://metsgraph.invalid/x> . rummet"]]
    other = store.ledger.document(store.revision(BOOK)).replace(b"rummet", b"huset")
    execute(
        store,
        "UPDATE revisions SET document = ?, digest = ? WHERE sequence = 1",
        gzip.compress(other),
        ledger.digest_of(other),
    )
    result = run("verify", "--store", store)
    assert (result.returncode, f"[index-differs] http://localhost:8000/packages/{BOOK}" in result.err) == (1, True)
    assert (reindex(store), run("verify", "--store", store).returncode) == (2, 0)


def test_the_feed_and_the_index_skip_nothing_when_a_later_writer_is_quicker(book, issue, store, monkeypatch):
    store.init()
    has_begun, may_commit, insert = threading.Event(), threading.Event(), ledger._insert

    def slow_for_the_book(execute, ready):
        revision = insert(execute, ready)
        if ready.change.id == BOOK:
            has_begun.set()
            assert may_commit.wait(60)
        return revision

    def follow():
        seen.extend(workflows.changes(store, seen[-1].sequence if seen else 0))
        return len(query(store, "SELECT ?p { ?p a mg:Package }").rows)

    seen = []
    monkeypatch.setattr(ledger, "_insert", slow_for_the_book)
    with ThreadPoolExecutor() as pool:
        first = pool.submit(book.build)
        assert has_begun.wait(60)
        second = pool.submit(run, "build", issue.path, "--store", store)
        with pytest.raises(TimeoutError):
            second.result(4)
        assert follow() == 0
        may_commit.set()
        assert (first.result().revision, second.result().returncode) == (1, 0)
    assert (follow(), [revision.id for revision in seen]) == (2, [BOOK, ISSUE])


def test_many_writers_lose_nothing_and_a_stale_one_is_refused(book, store):
    book.build()
    with ThreadPoolExecutor(12) as pool:
        list(pool.map(lambda n: add_event(store, BOOK, "virus check", detail=str(n)), range(24)))
    assert sorted(int(event.detail[0]) for event in workflows.list_events(store, BOOK)[4:]) == list(range(24))
    with pytest.raises(ConflictError):
        workflows.withdraw(store, BOOK, expected=2)


def test_a_newer_format_is_refused(book, store):
    book.build()
    execute(store, "UPDATE settings SET value = '99' WHERE name = 'format'")
    with pytest.raises(StoreError, match="Upgrade metsgraph"):
        workflows.list_packages(Store(store.address))


@pytest.mark.parametrize("folder", ["format-1", "format-2", "format-3"], ids=["format_1", "format_2", "format_3"])
def test_the_store_of_each_format_opens_and_exports_unchanged(store, tmp_path, folder):
    """The fixtures are never made again: every later release must read them as they are."""
    fixture = shutil.copytree(ROOT / "tests" / folder, tmp_path / folder)
    restore(store, fixture / "backup.zip")
    for opened in (Store(fixture), store):
        assert verify(opened).report.conforms
        for line in (fixture / "exports.txt").read_text().splitlines():
            digest, package_id, revision, format = line.split()
            assert hashlib.sha256(export(opened, package_id, format, revision=int(revision))).hexdigest() == digest, (
                line
            )
        assert add_event(opened, BOOK, "virus check").type == "virus check"
