"""No command puts its output in the place of something that a package is made of."""

import shutil

import pytest

from metsgraph import workflows
from metsgraph.model import InputError
from metsgraph.store import Store
from support import run, snapshot
from support.decided import scans
from support.folders import BOOK


def test_a_backup_takes_the_place_of_nothing_but_an_earlier_backup(store, tmp_path):
    scans(tmp_path / "a", store).build()
    library, packed = Store(tmp_path / "library"), workflows.pack(store, "a", "bagit", tmp_path / "a.zip").path
    workflows.import_file(library, packed), workflows.withdraw(library, "a")
    before = packed.read_bytes()
    for each, words in ((library, "belongs to the package a"), (store, "is not a backup")):
        with pytest.raises(InputError, match=words):
            workflows.backup(each, packed)
    assert packed.read_bytes() == before
    for name in ("night.zip", "night.tar.gz"):
        assert workflows.backup(store, tmp_path / name) == workflows.backup(store, tmp_path / name)


def test_no_output_option_overwrites_a_package_s_file(book, store, tmp_path):
    delivered = book.build(out=tmp_path / "out").mets.parent
    moved = shutil.copytree(book.path, tmp_path / "moved")
    (link := tmp_path / "link.xml").symlink_to(book.alto(1))
    before = snapshot(tmp_path / "out"), snapshot(book.path), snapshot(moved)
    targets = (book.alto(1), delivered / book.alto(2).name, book.toml, link, moved / book.image(1).name)
    commands = [("export", BOOK, "-o", target) for target in (*targets, store.folder / "ledger.sqlite")]
    commands += [("vocab", "export", "form", "-o", book.alto(1)), ("shapes", "export", "core", "-o", book.alto(1))]
    for command in commands:
        result = run(*command, "--store", store)
        assert (result.returncode, "Name another file" in result.err) == (2, True), command
    assert (snapshot(tmp_path / "out"), snapshot(book.path), snapshot(moved)) == before
    assert [run("export", BOOK, "-o", book.path / "copy.xml", "--store", store).returncode for _ in range(2)] == [0, 0]


def test_nor_does_a_batch_s_report_or_an_export_into_an_imported_bag(deposit, store, tmp_path):
    deposit.write("access/list.csv", b"a,b\n"), deposit.build()
    (tmp_path / "sheet.csv").write_text("folder\ndeposit\n")
    assert (
        run("batch", tmp_path / "sheet.csv", "--report", deposit.path / "access/list.csv", "--store", store).returncode
        == 2
    )
    bag, library = workflows.pack(store, deposit.id, "bagit", tmp_path / "bag").path, Store(tmp_path / "library")
    workflows.import_file(library, bag)
    before = snapshot(bag)
    for target in (bag / "manifest-sha256.txt", next(bag.glob("data/*.mets.metadata"))):
        assert run("export", deposit.id, "-o", target, "--store", library).returncode == 2
    assert (snapshot(bag), (deposit.path / "access/list.csv").read_bytes()) == (before, b"a,b\n")
