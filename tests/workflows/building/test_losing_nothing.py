"""A second build destroys nothing that metsgraph did not generate."""

import json
import os
import shutil
from itertools import count

import pytest

from metsgraph.base import disk
from metsgraph.store import Store
from metsgraph.workflows import build, check, list_packages, show
from support import codes, finding, run, snapshot, was_killed_at
from support.folders import BOOK, loose_book
from support.images import jp2

THEIRS = b'<?xml version="1.0"?>\n<mets xmlns="http://www.loc.gov/METS/"><structMap><div/></structMap></mets>\n'


def test_a_removed_page_is_set_aside_and_named(book, store, tmp_path):
    out, image = tmp_path / "out", book.image(3)
    book.build(out=out)
    only_copy = image.read_bytes()
    result = run("build", book.remove(3).path, "--out", out, "--store", store)
    aside = out / ".set-aside" / BOOK / "before-revision-2"
    assert sorted(snapshot(aside)) == [image.name, book.alto(3).name]
    assert (aside / image.name).read_bytes() == only_copy
    assert (result.returncode, str(aside) in result.err, "[file-removed]" in result.err) == (0, True, True)
    assert f"against revision 1: 4 unchanged, 2 removed ({image.name}," in result.out
    assert check(store, out / BOOK).report.conforms
    assert "file-set-aside" not in codes(show(store, BOOK).report, "info"), "the service shows what is stored"


def test_only_content_that_the_new_build_lacks_is_set_aside(store, tmp_path):
    folder, out = loose_book(tmp_path / "loose", store), tmp_path / "out"
    folder.build(out=out)
    folder.scan("scan1b.jp2", shade=50)
    folder.build(out=out)
    assert [path.name for path in out.iterdir()] == [BOOK], "the later pages only got other names"
    (out / BOOK / f"{BOOK}_0001.jp2").write_bytes(retouched := jp2(shade=77))
    assert not folder.build(out=out).changed
    (out / BOOK / f"{BOOK}_0001.jp2").write_bytes(again := jp2(shade=78))
    folder.build(out=out)
    assert sorted(snapshot(out / ".set-aside").values()) == sorted([retouched, again])


def test_a_dry_run_names_what_would_be_set_aside(book, tmp_path):
    book.build(out=tmp_path / "out")
    before = snapshot(tmp_path / "out")
    result = book.remove(3).build(out=tmp_path / "out", dry_run=True)
    assert book.image(3).name in finding(result.report, "file-set-aside").where
    assert (len(result.comparison.removed), snapshot(tmp_path / "out")) == (2, before)


def test_killed_at_every_step_of_setting_aside(book, store, tmp_path):
    out = tmp_path / "out"
    book.remove(2, 3).build(out=out)
    for step in count(1):
        delivered = book.image(1).read_bytes()
        book.write(book.image(1).name, jp2(shade=100 + step))
        was_killed = was_killed_at(step, "build", book.path, "--out", out, "--store", store)
        assert book.build(out=out).report.conforms
        assert delivered in snapshot(out).values()
        if not was_killed:
            break
    assert step > 4


@pytest.mark.parametrize("out", ["out", None])
def test_a_supplement_never_replaces_the_whole_delivery(book, tmp_path, out):
    out = out and tmp_path / out
    folder = book.build(out=out).mets.parent
    book.change("Två", "Tre", book.alto(1))
    before = snapshot(folder)
    assert codes(book.report(out=out, status="supplement")) == {"supplement-over-delivery"}
    assert (snapshot(folder), len(book.store.history(BOOK))) == (before, 1)


def test_the_next_book_under_the_same_id_is_refused(book, tmp_path):
    book.build(out=tmp_path / "out")
    first = snapshot(tmp_path / "out")
    book.change("Röda rummet", "Hemsöborna")
    for page in (1, 2, 3):
        book.write(book.image(page).name, jp2(shade=50 + page))
    for options in ({}, {"revise": True}, {"status": "replacement"}, {"accept": book.image(1).name}):
        assert codes(book.report(out=tmp_path / "out", **options)) == {"other-work"}
    assert snapshot(tmp_path / "out") == first
    assert book.build(out=tmp_path / "out", accept="*").revision == 2
    assert {data for name, data in first.items() if name.endswith(".jp2")} < {*snapshot(tmp_path / "out").values()}


def test_a_new_title_or_a_rescan_is_the_same_work(book):
    book.build()
    book.change("Röda rummet", "Hemsöborna").write(book.image(2).name, jp2(shade=60))
    assert codes(book.report()) == set()
    for page in (1, 2, 3):
        book.write(book.image(page).name, jp2(shade=50 + page))
    result = book.build()
    assert (result.revision, codes(result.report)) == (3, {"all-rescanned"})


def test_another_producers_mets_is_content_or_stops_the_build(deposit, store, tmp_path):
    deposit.change('files = ["archive"]', 'files = ["archive", "*.metadata"]')
    deposit.write("other.mets.metadata", THEIRS)
    deposit.write(f"{deposit.id}.mets.metadata", THEIRS)
    before = snapshot(deposit.path)
    for out in (None, tmp_path / "out"):
        assert codes(deposit.report(out=out), "violation") == {"mets-foreign"}
    assert snapshot(deposit.path) == before
    (deposit.path / f"{deposit.id}.mets.metadata").rename(deposit.path / "theirs.mets.metadata")
    assert deposit.build().revision == deposit.build().revision == 1
    assert {"other.mets.metadata", "theirs.mets.metadata"} < {line.name for line in show(store, deposit.id).contents}


@pytest.mark.parametrize(("name", "code"), [(BOOK, "mets-foreign"), ("other", "file-unexpected")])
def test_another_producers_mets_in_a_kb_folder(book, tmp_path, name, code):
    book.write(f"{name}.mets.metadata", THEIRS)
    assert codes(book.report(), "violation") == {code}
    assert codes(book.report(out=tmp_path / "out")) == {"file-unexpected"}
    assert (book.path / f"{name}.mets.metadata").read_bytes() == THEIRS


def test_our_own_mets_is_kept_if_it_has_been_edited_and_replaced_if_not(book, tmp_path):
    mets = book.build().mets
    assert codes(build(Store(tmp_path / "second"), book.path).report, "info") <= {"schemas-absent"}
    mets.write_bytes(edited := mets.read_bytes().replace(b"<mets:amdSec", b"<!-- Mended --><mets:amdSec"))
    assert codes(book.report(), "info") - {"schemas-absent"} == {"file-set-aside"}
    assert list(snapshot(tmp_path / ".set-aside").values()) == [edited]


def test_a_preserved_folder_does_not_take_its_own_earlier_mets_for_content(deposit):
    files = deposit.build().files
    result = deposit.change(deposit.id, "reel-8").build()
    assert (result.files, codes(result.report)) == (files, {"mets-stale", "scans-elsewhere"})


def test_a_copied_scan_and_folders_of_volumes_are_told(store, tmp_path):
    folder = loose_book(tmp_path / "loose", store)
    copy = shutil.copy(folder.path / "scan2.jp2", folder.path / "scan2 - Copy.jp2")
    assert "scan2 - Copy.jp2, scan2.jp2" in finding(folder.report(dry_run=True), "page-twice").where
    copy.unlink()
    for name, volume in (("scan1.jp2", "vol1"), ("scan2.jp2", "vol1"), ("scan3.jp2", "vol2")):
        os.renames(folder.path / name, folder.path / volume / name)
    assert "vol1: pages 1-2, vol2: pages 3" in finding(folder.report(out=tmp_path / "out"), "scan-folders").message
    folder.append('[[parts]]\ntype = "volume"\npages = "1-2"\n[[parts]]\ntype = "volume"\npages = "3"')
    assert "scan-folders" not in codes(folder.report(out=tmp_path / "out"))


def test_sync_opens_a_file_as_bytes(tmp_path, monkeypatch):
    """Microsoft's C runtime removes a final Ctrl-Z from a file that is opened for reading and writing as text."""
    path, real_open, binary = tmp_path / "a.tif", os.open, 0x40000000

    def windows_open(name, flags):
        if not flags & binary:
            path.write_bytes(path.read_bytes().removesuffix(b"\x1a"))
        return real_open(name, flags & ~binary)

    path.write_bytes(b"II*\0\x1a")
    monkeypatch.setattr(os, "O_BINARY", binary, raising=False)
    monkeypatch.setattr(os, "open", windows_open)
    disk.sync(path)
    assert path.read_bytes() == b"II*\0\x1a"


def test_the_demo_stays_out_of_a_real_store_unless_it_is_named(book, store, tmp_path):
    book.build()
    result = run("demo", tmp_path / "demo", METSGRAPH_STORE=store.address)
    assert (result.returncode, "METSGRAPH_STORE" in result.err, len(list_packages(store))) == (0, True, 1)
    shutil.copytree(store.folder, tmp_path / "work/metsgraph-store")
    assert (run("demo", tmp_path / "work").returncode, os.listdir(tmp_path / "work")) == (2, ["metsgraph-store"])  # noqa: PTH208
    assert run("demo", tmp_path / "other", "--store", store).returncode == 0
    assert len(json.loads(run("list", "--json", "--store", store).out)["packages"]) == 3
