"""Thumbnails and OCR text, and which files may be read for them."""

import hashlib
import io
import shutil

import pytest
from PIL import Image

from metsgraph import workflows
from metsgraph.model import NotFoundError
from metsgraph.workflows import views
from support.browser import Visitor, parse_page
from support.folders import BOOK, alto
from support.images import jp2
from support.server import serving


def md5(path):
    return hashlib.md5(path.read_bytes()).hexdigest()


def page(store, number=1):
    view = views.open_package(store, BOOK)
    return views.page_view(view, view.node(f"pages/{number}"))


def test_a_thumbnail_is_made_once_and_a_cache_that_cannot_be_written_costs_nothing(store, book):
    book.image(1).write_bytes(jp2((600, 800)))
    book.build()
    checksum, cache = page(store).tile.picture, store.folder / "thumbnails"
    cache.touch()
    assert Image.open(io.BytesIO(made := views.thumbnail(store, BOOK, checksum))).size == (210, 280)
    cache.unlink()
    assert views.thumbnail(store, BOOK, checksum) == made
    assert [path.name for path in cache.rglob("*") if path.is_file()] == [f"{md5(book.image(1))}-280.jpg"]
    book.image(1).unlink()
    assert views.thumbnail(store, BOOK, checksum) == made


def test_ocr_text_keeps_its_lines_and_hyphens(store, book):
    book.build()
    assert page(store).text == ["Två tid-\nningar"]


def test_a_file_that_is_gone_or_changed_gives_a_plain_tile(store, book):
    book.build()
    book.image(1).unlink()
    book.image(2).write_bytes(book.image(2).read_bytes()[::-1])
    book.change("Två", "Tre!", book.alto(2))
    assert page(store, 2).text is None
    with serving(store) as service, Visitor(service) as visitor:
        sources = parse_page(visitor.get(f"/packages/{BOOK}")).xpath("//main//img/@src")
        assert [visitor.get(source).headers["content-type"] for source in sources] == ["image/svg+xml", "image/jpeg"]
        assert visitor.get(f"/thumbnails/{BOOK}/{book.image(3).name}").status_code == 404
    assert len(list(store.folder.glob("thumbnails/*/*"))) == 1


def test_a_link_out_of_the_folder_is_not_followed(store, book, tmp_path):
    book.build()
    checksum = md5(book.image(1))
    for path in (book.image(1), book.alto(1)):
        path.symlink_to(shutil.move(path, tmp_path))
    assert (page(store).tile.picture, page(store).text, views.thumbnail(store, BOOK, checksum)) == (None,) * 3


def test_an_uploaded_graph_cannot_name_a_file(store, book):
    book.build()
    turtle, others = workflows.export(store, BOOK, "ntriples").decode(), book.path / "private"
    others.mkdir()
    (others / "a.jp2").write_bytes(book.image(1).read_bytes().replace(b"-n 3", b"-n 4"))
    (others / "a.xml").write_text(alto(book.image(1).name).replace("Två", "Hemm"), "utf-8")
    for old, new in ((book.image(1), others / "a.jp2"), (book.alto(1), others / "a.xml")):
        turtle = turtle.replace(f'"{old.name}"', f'"private/{new.name}"').replace(md5(old), md5(new))
    assert workflows.put(store, BOOK, turtle.encode(), "ntriples").revision == 2
    assert [file.name for file in page(store).files] == ["private/a.jp2", "private/a.xml"]
    assert (page(store).tile.picture, page(store).text) == (None, None)
    with pytest.raises(NotFoundError):
        views.thumbnail(store, BOOK, md5(others / "a.jp2"))
    assert page(store, 2).tile.picture == md5(book.image(2))  # as the build recorded it


def test_an_import_s_files_are_read_under_the_same_guard(store, book, tmp_path):
    mets, library = book.build().mets, type(store)(tmp_path / "library")
    workflows.import_file(library, mets)
    workflows.add_rights(library, BOOK, "policy", acts=["use"])
    assert (page(library).tile.picture, page(library).text) == (md5(book.image(1)), ["Två tid-\nningar"])
    book.change("Två", "Tre!", book.alto(1))
    assert page(library).text is None


def test_reading_an_upload_again_does_not_let_it_name_a_file(store, book, tmp_path):
    mets, library = book.build().mets, type(store)(tmp_path / "library")
    workflows.import_file(library, mets, profile="core")
    (private := book.path / "private.jp2").write_bytes(book.image(1).read_bytes().replace(b"-n 3", b"-n 4"))
    aip = workflows.export(library, BOOK, "aip").decode()
    upload = aip.replace(book.image(1).name, private.name).replace(md5(book.image(1)), md5(private))
    assert workflows.put(library, BOOK, upload.encode()).revision == 2
    workflows.reread(library, BOOK)
    assert (page(library).files[0].name, page(library).tile.picture) == (private.name, None)
    with pytest.raises(NotFoundError):
        views.thumbnail(library, BOOK, md5(private))
