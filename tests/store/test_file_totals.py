"""The totals behind `report holdings`, against the files on disk."""

import shutil

import pytest

from metsgraph.store import Store
from metsgraph.workflows import audit, backup, holdings_report, query, restore, verify, withdraw
from support import ROOT, codes
from support.folders import BOOK
from support.other_mets import document, file, group, import_text


@pytest.fixture
def store(any_store):
    return any_store


def totals(groups):
    return {each.name: (each.count, each.bytes) for each in groups}


def on_disk(folder, pattern):
    sizes = [path.stat().st_size for path in folder.glob(pattern)]
    return len(sizes), sum(sizes)


def test_they_follow_revisions_withdrawals_and_a_restore(book, issue, store, tmp_path):
    book.build(), issue.build(), book.add(4).build(), audit(store, BOOK)
    report = holdings_report(store)
    assert totals(report.formats)["JPEG2000 (x-fmt/392)"] == on_disk(tmp_path, "*/*.jp2")
    assert [(each.name.split()[-1], each.count) for each in report.audits] == [("success", 1), ("never", 1)]
    backup(store, tmp_path / "b.zip"), restore(Store(tmp_path / "new"), tmp_path / "b.zip")
    assert holdings_report(Store(tmp_path / "new")) == report
    withdraw(store, issue.build().id)
    assert totals(holdings_report(store).formats)["JPEG2000 (x-fmt/392)"] == on_disk(book.path, "*.jp2")
    withdraw(store, BOOK)
    report = holdings_report(store)
    assert (report.formats, report.sizes, report.audits, list(store.ledger.faults())) == ([], [], [], [])


def test_files_without_a_format_or_a_size_and_sizes_that_no_column_holds(store, tmp_path):
    huge = 10**18 - 1
    files = [file(f"a{number}.tif", "image/tiff", f'SIZE="{huge}"') for number in range(5)]
    files += file("b", more='SIZE="999999"'), file("c", more="")
    for name in "ab":
        import_text(store, tmp_path, document(group("MASTER", *files), root=f'OBJID="{name}"'))
    report = holdings_report(store)
    assert totals(report.formats) == {"image/tiff": (10, 10 * huge), "unknown": (4, 1999998)}
    assert totals(report.sizes) == {"under 1 MB": (2, 1999998), "over 1 GB": (10, 10 * huge)}
    assert totals(report.audits) == {"never": (2, 10 * huge + 1999998)}


def test_verify_finds_wrong_totals(book, store):
    book.build()
    with store.ledger.database.transaction() as execute:
        execute("UPDATE file_totals SET files = files + 1")
    assert codes(verify(store).report) == {"ledger-damaged"}


def test_a_store_of_format_1_has_the_same_before_and_after_its_migration(tmp_path):
    old = Store(shutil.copytree(ROOT / "tests/format-1", tmp_path / "old"))
    report = holdings_report(old)
    ((files, size),) = query(old, "SELECT (COUNT(*) AS ?n) (SUM(?s) AS ?b) { ?f a premis:File ; premis:size ?s }").rows
    assert (totals(report.sizes), old.ledger.setting("format")) == ({"under 1 MB": (int(files), int(size))}, "1")
    old.ledger.upgrade()
    assert holdings_report(old) == report
