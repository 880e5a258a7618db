"""Missing pages and missing issues."""

from PIL import Image

from metsgraph.formats.text_pages import font
from support import codes, finding, snapshot
from support.images import jp2
from support.schemas import assert_valid

MISSING = '[pages.2]\nlabel = "missingpage"'


def test_a_missing_page_gets_an_image_of_its_neighbours_size_and_an_alto_file(issue):
    issue.remove(2).append(MISSING).image(1).write_bytes(jp2((600, 800)))
    mets = issue.mets(strict=True)
    assert mets.names("//mets:div[@ORDER='2'][@LABEL='missingpage']") == [issue.image(2).name, issue.alto(2).name]
    image = Image.open(issue.image(2))
    assert (image.size, image.getextrema()) == ((600, 800), (0, 255))
    assert "<line>Aftonbladet</line><line>1876-02-03</line><line>Saknad sida</line><line>Sida 2</line>" in (
        issue.image(2).read_bytes().decode("latin-1")
    )
    assert 'QUALITY="Missing"' in issue.alto(2).read_text()
    assert "captureDevice" not in mets.mix(2).leaves()


def test_the_placeholder_s_alto_is_valid(issue):
    issue.remove(2).append(MISSING).build()
    assert_valid(issue.alto(2).read_bytes(), "alto/alto-2-0.xsd")


def test_swedish_letters_have_glyphs_of_their_own():
    shapes = {bytes(font(40).getmask(letter)) for letter in "aåäoöÅÄÖ\uffff"}
    assert len(shapes) == 9


def test_placeholders_are_recognised_and_deterministic(issue):
    issue.remove(2).append(MISSING).build()
    first = snapshot(issue.path)
    assert not issue.build().changed
    assert not issue.remove(2).build().changed
    assert snapshot(issue.path) == first


def test_a_new_title_redraws_the_placeholder(book):
    book.remove(2).append(MISSING).build()
    book.change("Röda rummet", "Hemsöborna").build()
    assert "Hemsöborna".encode() in book.image(2).read_bytes()


def test_a_real_scan_of_a_missing_page_is_a_finding_and_is_kept(book):
    before = snapshot(book.append(MISSING).path)
    assert finding(book.report(), "missing-but-present").places[0].page == 2
    assert snapshot(book.path) == before


def test_a_placeholder_of_a_page_that_is_no_longer_missing_is_a_finding(book):
    book.remove(2).append(MISSING).build()
    assert "placeholder-stale" in codes(book.change(MISSING, "").report())


def test_a_missing_issue_needs_only_its_description(issue):
    issue.remove(1, 2, 3).top("missing = true").change('device = "transmission scanner"', "")
    mets = issue.append("[placeholder]\nwidth = 400\nheight = 600").mets(strict=True)
    assert mets.outline() == "files(issue(page:1))"
    assert mets.all("//mets:div[@LABEL='missingissue']/@TYPE") == ["issue", "page"]
    assert b"Saknat nummer" in issue.image(1).read_bytes()
