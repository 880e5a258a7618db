"""Damage never becomes the truth, and each write says what it changes."""

import hashlib
import json
import os
import shutil

import pytest

from metsgraph.store import Store
from metsgraph.workflows import audit, batch, build, forget_copy, import_file, list_events
from support import codes, finding, rot, run, snapshot
from support.folders import BOOK, loose_book
from support.images import jp2
from support.server import bearer, serving


def test_rot_is_refused_and_does_not_overwrite_the_good_copy(book, store, tmp_path):
    book.build(out=tmp_path / "out")
    good = snapshot(tmp_path / "out")
    rot(book.image(2))
    for options in ({}, {"out": tmp_path / "out"}, {"revise": True}, {"status": "replacement"}, {"accept": "*1.jp2"}):
        assert finding(book.report(**options), "file-rotten").where == f"page 2; {book.image(2).name}"
    assert (snapshot(tmp_path / "out"), len(store.history(BOOK))) == (good, 1)
    shutil.copy2(tmp_path / "out" / BOOK / book.image(2).name, book.path)
    assert (book.build(strict=True).revision, audit(store, BOOK).outcome) == (1, "success")


@pytest.mark.parametrize("pattern", [f"{BOOK}_0002.jp2", "*_0002.JP2", "*"])
def test_accept_says_that_it_is_meant(book, store, pattern):
    book.build()
    rot(book.image(2))
    result = run("build", book.path, "--accept", "none", "--accept", pattern, "--strict", "--store", store)
    assert (result.returncode, "[file-accepted]" in result.err) == (0, True)
    (event,) = [event for event in list_events(store, BOOK) if event.type == "modification"]
    assert event.outcome == "warning"
    rot(book.image(2))
    assert codes(book.report()) == {"file-rotten"}


def test_rot_is_known_in_a_copy_under_a_new_name_and_with_another_algorithm(store, tmp_path):
    folder = loose_book(tmp_path / "loose", store)
    folder.build(out=tmp_path / "out")
    copy = shutil.copytree(folder.path, tmp_path / "copy", copy_function=shutil.copyfile)
    assert not build(store, copy, out=tmp_path / "out").changed
    rot(copy / "scan2.jp2")
    assert "file-rotten" in codes(build(store, copy, out=tmp_path / "out", revise=True).report)

    rotten = (folder.path / "scan3.jp2").rename(folder.path / "scan3 new.jp2")
    rot(rotten)
    os.utime(rotten, (1, int(rotten.stat().st_mtime)))  # as a TAR file keeps it
    report = folder.top('checksum = "SHA-1"').report(out=tmp_path / "out")
    assert finding(report, "file-rotten").where == "page 3; scan3 new.jp2"


def test_files_that_trade_names_are_not_rot_whatever_their_times(deposit):
    first, second = deposit.path / "access/a.txt", deposit.path / "access/b.txt"
    for path, text in ((first, "one"), (second, "two")):
        path.write_text(text), os.utime(path, (1e9, 1e9))
    deposit.supply().build()
    first.rename(deposit.path / "x"), second.rename(first), (deposit.path / "x").rename(second)
    result = deposit.supply().build()
    assert (result.revision, len(result.comparison.renamed), result.comparison.changed) == (2, 2, [])


@pytest.mark.parametrize("then", ["touched", "copied", "removed"])
def test_a_file_that_failed_its_audit_must_be_back(book, store, tmp_path, then):
    book.build()
    good, folder = book.image(3).read_bytes(), book.path
    rot(book.image(3))
    assert audit(store, BOOK).outcome == "fail"
    os.utime(book.image(3))
    if then == "copied":
        folder = shutil.copytree(folder, tmp_path / "copy", copy_function=shutil.copyfile)
    if then == "removed":
        book.remove(3)
    assert codes(build(store, folder, revise=True).report) == {"file-failed-audit"}
    book.add(3).write(book.image(3).name, good)
    assert book.build().revision == 1
    book.write(book.image(3).name, jp2(shade=99))
    assert book.build().revision == 2, "once it has been back, a rescan is ordinary"


def test_a_damaged_second_copy_does_not_stop_a_rescan_in_an_intact_one(book, store, tmp_path):
    book.build()
    rot(shutil.copytree(book.path, tmp_path / "usb") / book.image(1).name)
    assert (audit(store, BOOK, root=tmp_path / "usb").outcome, audit(store, BOOK).outcome) == ("fail", "fail")
    book.write(book.image(1).name, jp2(shade=99))
    assert book.build().revision == 2


def test_a_batch_refuses_rot_too(book, store, tmp_path):
    (tmp_path / "b.csv").write_text("folder\nbook")
    batch(store, tmp_path / "b.csv")
    rot(book.image(1))
    assert codes(batch(store, tmp_path / "b.csv").rows[0].report) == {"file-rotten"}
    result = run("batch", tmp_path / "b.csv", "--accept", "*1.jp2", "--store", store)
    assert (result.returncode, "5 unchanged, 1 changed" in result.out) == (0, True)


def test_a_library_replaces_a_file_that_failed_its_audit_only_on_its_word(book, tmp_path):
    library, first = Store(tmp_path / "library"), book.build(out=tmp_path / "first").mets
    import_file(library, first)
    rot(first.parent / book.image(1).name)
    audit(library, BOOK)
    book.write(book.image(1).name, jp2(shade=99))
    second = book.build(out=tmp_path / "second", status="supplement").mets
    assert codes(import_file(library, second).report) == {"file-failed-audit"}
    with serving(library) as client:
        client.headers.update({**bearer(library), "Content-Type": "application/xml"})
        assert client.put(f"/packages/{BOOK}", content=second.read_bytes()).status_code == 422
        written = client.put(f"/packages/{BOOK}?accept=*1.jp2", content=second.read_bytes()).json()
    assert [file["name"] for file in written["comparison"]["changed"]] == [book.image(1).name]


def test_the_comparison_whole(store, tmp_path):
    def md5(shade):
        return hashlib.md5(jp2(shade=shade)).hexdigest()

    folder = loose_book(tmp_path / "loose", store, pages=5)
    folder.build(out=tmp_path / "out")
    folder.scan("scan1b.jp2", shade=50), folder.scan("scan3.jp2", shade=60), (folder.path / "scan5.jp2").unlink()
    result = run("build", folder.path, "--out", tmp_path / "out", "--dry-run", "--json", "--store", store)
    found = json.loads(result.out)["packages"][0]["comparison"]
    assert found.pop("revision") == 1
    assert {
        kind: [(f["page"], f["checksum"], f.get("before", {}).get("page")) for f in files]
        for kind, files in found.items()
    } == {
        "unchanged": [(1, md5(1), None)],
        "renamed": [(3, md5(2), 2), (5, md5(4), 4)],
        "changed": [(4, md5(60), 3)],
        "added": [(2, md5(50), None)],
        "removed": [(5, md5(5), None)],
    }


def test_what_an_audit_found_damaged_is_refused_wherever_it_turns_up(book, store, tmp_path):
    book.build()
    usb = shutil.copytree(book.path, tmp_path / "usb")
    rot(usb / book.image(2).name)
    assert (audit(store, BOOK).outcome, audit(store, BOOK, root=usb).outcome) == ("success", "fail")
    shutil.copyfile(usb / book.image(2).name, book.image(2))
    assert codes(book.report()) == {"file-failed-audit"}
    forget_copy(store, BOOK, usb)
    assert codes(book.report()) == {"file-failed-audit"}
    assert book.build(accept=book.image(2).name).revision == 2


def test_rot_is_refused_by_a_store_that_has_only_imported_the_package(book, tmp_path):
    for path in book.path.iterdir():
        os.utime(path, (1e9, 1e9))
    library = Store(tmp_path / "library")
    import_file(library, book.build(out=tmp_path / "out").mets)
    rot(book.image(2))
    assert codes(build(library, book.path, revise=True).report, "violation") == {"file-rotten"}


def test_a_page_with_kbs_name_may_follow_a_missing_one(book):
    book.append("[pages.4]\nlabel = 'missingpage'\n").build()
    assert codes(book.add(5).report()) == set()
