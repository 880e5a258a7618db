"""Reading the files again."""

import os
import shutil

import pytest

from metsgraph.model import InputError
from metsgraph.workflows import audit, due_for_audit, example_query, export, list_events, list_packages, query
from support import codes, finding, run
from support.folders import BOOK, ISSUE


def test_one_flipped_bit_is_found_and_shows_in_sparql(book, store):
    delivered = book.build().mets.read_bytes()
    assert (audit(store, BOOK).outcome, query(store, example_query("failed-audits")).rows) == ("success", [])
    path, before = book.image(2), book.image(2).stat()
    data = bytearray(path.read_bytes())
    data[-20] ^= 1
    path.write_bytes(data)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    result = run("audit", BOOK, "--store", store)
    assert (result.returncode, f"[file-altered] page 2; {path.name}" in result.err) == (1, True)
    assert [row[2] for row in query(store, example_query("failed-audits")).rows] == [f"changed: {path.name}"]
    assert (list_packages(store)[0].audit, export(store, BOOK)) == ("fail", delivered)


def test_changed_missing_and_unlisted_files_are_each_named(deposit, store):
    deposit.build()
    deposit.write("archive/sound.wav", b"RIFF")
    deposit.write("access/extra.txt", b"x")
    deposit.write("access/Thumbs.db", b"x")
    (deposit.path / "archive/frame0002.dpx").unlink()
    report = audit(store, deposit.id).report
    assert {code: finding(report, code).where for code in codes(report)} == {
        "file-altered": "archive/sound.wav",
        "file-missing": "archive/frame0002.dpx",
        "file-unlisted": "access/extra.txt",
    }
    assert len(list_events(store, deposit.id)[-1].notes) == 3


def test_older_than_picks_what_is_due(book, issue, store):
    book.build(), issue.build(), audit(store, BOOK)
    assert (due_for_audit(store, "6m"), due_for_audit(store, "0d")) == ([ISSUE], [BOOK, ISSUE])
    result = run("audit", "--all", "--older-than", "1y", "--store", store)
    assert result.out == f"{ISSUE}: success, 6 files read in {issue.path}\n"
    with pytest.raises(InputError, match="90d"):
        due_for_audit(store, "soon")


@pytest.mark.parametrize(("place", "root"), [("disk/book", "disk"), (f"disk/{BOOK}", "disk"), ("other", "other")])
def test_root_follows_files_that_have_moved(book, store, tmp_path, place, root):
    book.build()
    (tmp_path / "disk").mkdir()
    shutil.move(book.path, tmp_path / place)
    assert "--root" in finding(audit(store, BOOK).report, "audit-location").message
    assert audit(store, BOOK, root=tmp_path / root).outcome == audit(store, BOOK).outcome == "success"


def test_years_of_audits_cost_little(book, store):
    def stored():
        return store.ledger.database.read("SELECT sum(length(document)) FROM revisions")[0][0]

    book.add(*range(4, 60)).build()
    before = stored()
    for _ in range(24):
        audit(store, BOOK)
    assert (stored() - before) / 24 < 1000 < before / 10
    assert len(store.history(BOOK)) == 1
