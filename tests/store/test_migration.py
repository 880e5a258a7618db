"""A store of format 1 is read as it is, and migrated whole."""

import os
import shutil

import pytest

from metsgraph.store import Store
from metsgraph.workflows import audit, backup, build, due_for_audit, list_copies, list_events, restore, verify
from support import ROOT, codes, rot, was_killed_at
from support.folders import BOOK
from support.images import jp2
from support.older_formats import as_format


@pytest.fixture
def store(any_store):
    return any_store


def test_reading_changes_nothing_and_a_killed_migration_leaves_format_1(tmp_path):
    old = Store(shutil.copytree(ROOT / "tests/format-1", tmp_path / "old"))
    copies = list_copies(old, BOOK)
    assert ([copy.audit for copy in copies], BOOK in due_for_audit(old, "0d")) == (["success"], True)
    backup(old, tmp_path / "b.zip"), restore(Store(tmp_path / "new"), tmp_path / "b.zip")
    assert was_killed_at(1, "event", "add", BOOK, "virus check", "--store", old.address)
    assert old.ledger.setting("format") == "1"
    old.ledger.upgrade()
    assert (old.ledger.setting("format"), verify(old).report.conforms) == ("3", True)
    assert list_copies(old, BOOK) == list_copies(Store(tmp_path / "new"), BOOK) == copies


def test_the_events_of_format_1_are_listed_only_for_the_files_that_they_covered(tmp_path):
    """Revision 2 of the fixture changed the fourth image."""
    old = Store(shutil.copytree(ROOT / "tests/format-1", tmp_path / "old"))
    lives = (list_events(old, BOOK, file=f"{BOOK}_{page:04}.jp2") for page in (1, 4))
    assert [[event.type for event in life].count("ingestion") for life in lives] == [2, 1]


def test_rot_and_a_failed_audit_from_before_the_migration_are_refused(book, store):
    os.utime(book.image(1), (1e9, 1e9))
    book.build()
    rot(book.image(1))
    assert codes(build(as_format(store, 1), book.path).report) == {"file-rotten"}
    audit(store, BOOK)
    os.utime(book.image(1))
    assert codes(build(as_format(store, 1), book.path).report) == {"file-failed-audit"}


def test_deliveries_and_scans_from_before_the_migration_are_known(book, store, tmp_path):
    book.build(out=tmp_path / "first")
    book.write(book.image(1).name, jp2(shade=99))
    book.build(out=tmp_path / "second", status="replacement")
    old = as_format(store, 1)
    assert not build(old, book.path, out=tmp_path / "second").changed
    old = as_format(store, 1)
    assert build(old, book.add(4).path, out=tmp_path / "third", status="supplement").since == 2
    report = build(as_format(store, 1), book.top('id = "bib9_dig2020"').path, out=tmp_path / "first").report
    assert "scans-elsewhere" in codes(report)
