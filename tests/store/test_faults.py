"""Kills, a full disk, rival writers, files that move under us, and a lost index."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

from metsgraph.ingest.files import inspection
from metsgraph.model import InputError
from metsgraph.store import Store
from metsgraph.workflows import backup, check, export, list_events, list_packages, query, verify
from support import COMMAND, codes, require, run, snapshot, was_killed_at
from support.folders import BOOK, book
from support.images import jp2
from support.server import bearer, serving
from support.servers import wait_until


def assert_whole(store, folder):
    """The store has one revision or another with its events, and the folder a METS that the store has."""
    assert verify(store).report.conforms
    revisions = store.history(BOOK)
    assert [event.type for event in list_events(store, BOOK)].count("ingestion") == len(revisions)
    if folder.exists():
        delivered = (folder / f"{BOOK}.mets.metadata").read_bytes()
        assert delivered in [export(store, BOOK, revision=revision.number) for revision in revisions]
        assert check(store, folder).report.conforms


@pytest.mark.parametrize("out", [False, True])
def test_killed_at_every_step_of_a_build(book, store, tmp_path, out):
    options, folder = (["--out", tmp_path / "out"], tmp_path / "out" / BOOK) if out else ([], book.path)
    book.remove(2, 3).build(out=out and options[1])
    for step in count(1):
        book.change('title = "', 'title = "x')
        was_killed = was_killed_at(step, "build", book.path, *options, "--store", store)
        assert_whole(store, folder)
        result = book.build(out=out and options[1])
        assert (result.revision, list(tmp_path.glob("*/.metsgraph-*"))) == (step + 1, [])
        if not was_killed:
            break
    assert step > 4


def test_killed_while_the_store_is_made_or_restored(book, store, tmp_path):
    book.build(), backup(store, tmp_path / "b.zip")
    for step in count(1):
        target = Store(tmp_path / f"new{step}")
        was_killed = was_killed_at(step, "restore", tmp_path / "b.zip", "--store", target)
        assert len(list_packages(target)) == len(target.ledger.history(BOOK)) == (not was_killed)
        if not was_killed:
            break
    assert step > 4


def test_a_killed_batch_goes_on_where_it_was(store, tmp_path):
    for number in range(12):
        book(tmp_path / f"{number}", store)
    (tmp_path / "b.csv").write_text("folder,id\n" + "".join(f"{n},bib{n}_dig2020\n" for n in range(12)))
    arguments = ["batch", tmp_path / "b.csv", "--out", tmp_path / "out", "--jobs", "2", "--store", store.address]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE) as process:
        wait_until(lambda: list_packages(store))
        process.kill()
        process.stderr.read()  # which ends only when its workers have
    assert run(*arguments).returncode == 0
    assert [holding.revision for holding in list_packages(store)] == [1] * 12
    assert all(check(store, folder).report.conforms for folder in (tmp_path / "out").iterdir())


def test_an_acknowledged_write_survives_a_kill(book, store, tmp_path):
    mets, other = book.build().mets.read_bytes(), Store(tmp_path / "other")
    with serving(other) as client:
        headers = {**bearer(other), "Content-Type": "application/xml"}
        assert client.put(f"/packages/{BOOK}", content=mets, headers=headers).status_code == 201
        client.process.kill()
    assert export(other, BOOK) == mets
    assert other.ledger.database.read("PRAGMA synchronous") == [(2,)], "FULL, so that it survives a power cut too"


@pytest.mark.parametrize("kilobytes", [1, 12, 24, 36])
def test_a_full_disk(book, store, tmp_path, kilobytes):
    """No file may grow past a size: first the METS does not fit, and then the ledger does not."""
    book.build(out=tmp_path / "out")
    before = snapshot(tmp_path / "out")
    book.change("Röda", "Gula")
    result = run("build", book.path, "--out", tmp_path / "out", "--store", store, limits=f"-f {kilobytes}")
    assert (result.returncode, "Cannot " in result.err) == (2, True)
    assert (snapshot(tmp_path / "out"), len(store.history(BOOK))) == (before, 1)
    assert run("backup", tmp_path / "b.zip", "--store", store, limits=f"-f {kilobytes}").returncode == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book", "out", "store"]
    assert_whole(store, tmp_path / "out" / BOOK)


def test_an_export_to_a_full_disk_says_so(collection):
    require(Path("/dev/full").exists(), "needs /dev/full")
    result = run("export", BOOK, "-o", "/dev/full", "--store", collection)
    assert (result.returncode, "No space left" in result.err) == (2, True)


def test_rival_writers_on_one_package(any_store, tmp_path):
    folders = [book(tmp_path / f"{number}", any_store).change("Röda", f"Nummer {number}").path for number in range(4)]
    with ThreadPoolExecutor(4) as pool:
        options = ("--revise", "--out", tmp_path / "out", "--store", any_store)
        assert [r.returncode for r in pool.map(lambda folder: run("build", folder, *options), folders)] == [0] * 4
    assert sorted(revision.origin for revision in any_store.history(BOOK)) == list(map(str, folders))
    assert (tmp_path / "out" / BOOK / f"{BOOK}.mets.metadata").read_bytes() == export(any_store, BOOK)
    assert_whole(any_store, tmp_path / "out" / BOOK)


def test_a_file_that_changes_while_it_is_read_or_afterwards(book, store, monkeypatch):
    def rewrite(done, total):
        book.write(book.image(1).name, jp2(shade=77, xml=b"<other/>"))

    with pytest.raises(InputError, match=r"_0001\.jp2 changed during the build"):
        book.build(progress=rewrite)

    def growing(stream, algorithms):
        if stream.name.endswith("2.jp2"):
            book.image(2).write_bytes(stream.read() + b"more")
        return checksums(stream, algorithms)

    checksums = inspection.checksums
    monkeypatch.setattr(inspection, "checksums", growing)
    assert (codes(book.report()), store.exists) == ({"file-changed"}, False)


def spoil(index, pattern, data):
    for path in index.rglob(pattern):
        path.write_bytes(data)


@pytest.mark.parametrize(
    "damage",
    [
        shutil.rmtree,
        lambda index: spoil(index, "state", b"\xff\0"),
        lambda index: spoil(index, "*.sst", b"nonsense"),
        lambda index: spoil(index, "MANIFEST*", b""),
        lambda index: [shutil.rmtree(index / name) for name in ("live", "snapshots")],
    ],
    ids=["lost", "state", "tables", "manifest", "emptied"],
)
def test_a_lost_or_corrupt_index_is_rebuilt_with_a_notice(book, store, damage):
    ask = ("query", "SELECT (COUNT(*) AS ?n) { ?f a premis:File }", "--format", "csv", "--store", store)
    book.build()
    assert (run(*ask).err, query(store, "ASK { ?f a premis:File }").rows) == ("", [["true"]])
    damage(store.folder / "index")
    result = run(*ask)
    assert (result.out.split(), "rebuilt from the ledger" in result.err) == (["n", "6"], True)
    assert run(*ask).err == ""
