"""Folders as they really are."""

import os
import unicodedata
from urllib.parse import unquote

import pygfried
import pytest
from PIL import Image

from metsgraph.model import InputError
from metsgraph.workflows import build
from support import codes, finding, snapshot
from support.folders import BOOK, ISSUE, PDF, Xml
from support.images import jp2

MASTERS = "//mets:file[@USE='image/master']/mets:FLocat/@xlink:href"


@pytest.fixture
def scans(book):
    return book.remove(1, 2, 3).top(f'id = "{BOOK}"')


def test_an_href_is_encoded_once_by_segment(scans):
    scans.scan("a #1 + 100% å.jp2")
    scans.scan("sub folder/b.jp2")
    hrefs = scans.mets().all(MASTERS)
    assert hrefs == ["file:a%20%231%20%2B%20100%25%20%C3%A5.jp2", "file:sub%20folder/b.jp2"]
    assert all((scans.path / unquote(href[5:])).is_file() for href in hrefs)


def test_names_compare_normalised_and_are_recorded_as_on_disk(scans):
    decomposed = unicodedata.normalize("NFD", "å1.jp2")
    scans.scan(decomposed, "å1.xml")
    assert scans.mets().names("//mets:div[@ORDER='1']") == ["a%CC%8A1.jp2", "%C3%A51.xml"]
    scans.scan("å1.jp2")
    assert "file-name-twice" in codes(scans.report())


def test_clutter_is_ignored_with_one_notice(book, tmp_path):
    clutter = [".DS_Store", "._page1.jp2", "Thumbs.db", "desktop.ini"]
    for name in clutter:
        book.write(name, b"x")
    result = book.build(out=tmp_path / "out", strict=True)
    assert [place.file for place in finding(result.report, "file-ignored").places] == clutter
    assert len(snapshot(tmp_path / "out")) == 7


def test_case_does_not_matter_and_2_comes_before_10(scans):
    for name in ("page10.jp2", "PAGE2.JP2", "page1.jp2"):
        scans.scan(name)
    mets = scans.mets()
    assert mets.all(MASTERS) == ["file:page1.jp2", "file:PAGE2.JP2", "file:page10.jp2"]
    assert mets.names("//mets:div[@ORDER='2']") == ["PAGE2.JP2"]


def test_a_gap_a_lone_alto_and_a_lone_image_are_three_findings(issue):
    issue.add(5, 6).image(6).unlink()
    issue.alto(2).unlink()
    pages = {f.code: [place.page for place in f.places] for f in issue.report() if f.severity == "violation"}
    assert pages == {"page-gap": [4], "alto-without-image": [6], "issue-page-alto": [2]}


def test_a_book_has_alto_for_every_page_or_for_none(book):
    book.alto(2).unlink()
    assert finding(book.report(), "alto-partial").places[0].page == 2
    book.alto(1).unlink()
    book.alto(3).unlink()
    assert (book.report().conforms, codes(book.report())) == (True, {"alto-none"})
    assert not book.report(strict=True).conforms


def test_each_bad_file_gets_its_own_finding(book, tmp_path):
    book.add(4, 5)
    Image.new("L", (9, 9)).save(book.image(1), "TIFF")
    book.image(2).write_bytes(b"")
    book.image(3).write_bytes(jp2()[:-20])
    book.alto(4).write_text("<alto><Layout>")
    (tmp_path / "outside.pdf").write_bytes(PDF)
    (book.path / "link.pdf").symlink_to(tmp_path / "outside.pdf")
    found = {f.code: f.places[0].file for f in book.report() if f.severity == "violation"}
    assert found == {
        "file-format": book.image(1).name,
        "file-empty": book.image(2).name,
        "jp2-invalid": book.image(3).name,
        "xml-malformed": book.alto(4).name,
        "file-link": "link.pdf",
    }


def test_a_pipe_or_a_name_that_is_not_utf_8_is_a_finding(book):
    os.mkfifo(book.path / "pipe.jp2")
    (book.path / os.fsdecode(b"sid\xe5.jp2")).write_bytes(jp2())
    assert codes(book.report()) == {"file-link", "file-name-characters"}


def test_a_stray_file_stops_a_delivery_in_place_but_not_an_assembly(book, tmp_path):
    book.write("notes.txt", b"x")
    assert codes(book.report(), "violation") == {"file-unexpected"}
    assert codes(book.report(out=tmp_path / "out"), "warning") == {"file-unexpected"}


def test_a_tiff_master_and_an_empty_folder_say_what_is_wrong(scans):
    assert codes(scans.report()) == {"no-images"}
    scans.write("1.tif", b"II*\0")
    assert codes(scans.report()) == {"no-images", "image-not-jp2"}


def test_a_folder_without_a_description_is_unreadable_input(store, tmp_path):
    with pytest.raises(InputError, match=r"has no package\.toml"):
        build(store, tmp_path)
    with pytest.raises(InputError, match="is not a folder"):
        build(store, tmp_path / "nowhere")


def test_out_gives_kb_s_names_and_leaves_the_scans_alone(issue, tmp_path):
    issue.remove(1, 2, 3).append('[pages.2]\nlabel = "missingpage"')
    for number in (9, 10):
        issue.scan(f"IMG_{number}.JP2", f"ocr/IMG_{number}.xml", shade=number)
    issue.write("whole.pdf", PDF)
    before = snapshot(issue.path)
    mets = issue.mets(out=tmp_path / "out")
    built = snapshot(tmp_path / "out" / ISSUE)
    endings = [*(f"_{page}_{end}" for page in (1, 2, 3) for end in ("m.jp2", "alto.xml")), "_pdf.pdf", ".mets.metadata"]
    assert set(built) == {ISSUE + ending for ending in endings}
    assert (built[f"{ISSUE}_1_m.jp2"], built[f"{ISSUE}_3_m.jp2"]) == (before["IMG_9.JP2"], before["IMG_10.JP2"])
    assert mets.names("//mets:div[@ORDER='3']") == [f"{ISSUE}_3_m.jp2", f"{ISSUE}_3_alto.xml"]
    assert snapshot(issue.path) == before
    assert not issue.build(out=tmp_path / "out").changed


def test_out_never_replaces_someone_else_s_files(book, tmp_path):
    book.build(out=tmp_path / "out")
    (tmp_path / "out" / BOOK / "thesis.docx").write_text("mine")
    assert finding(book.report(out=tmp_path / "out"), "out-occupied").where == "thesis.docx"
    assert "out-occupied" in codes(book.report(out=book.path))


def test_a_newspaper_needs_kb_s_names_and_takes_the_served_form(issue):
    issue.image(1).rename(issue.path / f"{ISSUE}_0001.jp2")
    assert issue.report().conforms
    assert "file-name-form" in codes(issue.change('number = "24"', 'number = "25"').report(), "violation")


def test_several_processes_give_the_same_package_and_report_progress(book):
    seen = []
    assert book.build(jobs=1).changed
    assert not book.build(jobs=2, progress=lambda *counts: seen.append(counts)).changed
    assert seen == [(done, 6) for done in range(1, 7)]


def test_a_master_that_also_serves_for_viewing_keeps_its_name(book):
    mets = Xml(book.top('master_use = "image/dynamic"').build(strict=True).mets.read_bytes())
    assert mets.all("//mets:fileGrp/@USE") == ["image/dynamic", "text/alto"]


def test_the_two_signatures_that_we_match_ourselves_are_siegfried_s(book):
    theirs = [pygfried.identify(str(path)) for path in (book.image(1), book.alto(1))]
    assert book.mets().all("//premis:formatRegistryKey") == [key for key in theirs for _ in range(3)]
