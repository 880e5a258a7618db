"""The slips of a first day, each of which must end in the right result or in a message that shows the way."""

import shutil

import pytest

from metsgraph.model import InputError
from metsgraph.workflows import add_rights, batch, check, export, import_file
from support import codes, finding, run, shared
from support.folders import BOOK


@pytest.mark.parametrize("receive", [check, import_file])
@pytest.mark.parametrize("format", ["zip", "tar", "gztar"])
def test_an_archive_is_to_be_unpacked(receive, format, book, store, tmp_path):
    with pytest.raises(InputError, match="Unpack it"):
        receive(store, shutil.make_archive(str(tmp_path / "delivery"), format, book.path))


@pytest.mark.parametrize("receive", [check, import_file])
def test_what_is_not_a_package_says_what_is(receive, book, store, tmp_path):
    mets = book.build(out=tmp_path / "out").mets
    with pytest.raises(InputError, match=rf"Name the packages in it.*{BOOK}"):
        receive(store, tmp_path / "out")
    with pytest.raises(InputError, match="metsgraph build"):
        receive(store, book.path)
    with pytest.raises(InputError, match="is an image or a PDF"):
        receive(store, book.image(1))
    with pytest.raises(InputError, match="Found 'newspaper'"):
        receive(store, mets, profile="newspaper")


def test_import_takes_the_folder_that_check_takes(book, tmp_path):
    book.build()
    options = ("--store", tmp_path / "library")
    assert run("import", book.path, *options).returncode == 0
    assert run("audit", BOOK, *options).returncode == 0


def test_import_names_a_file_that_is_not_a_package(book, store, tmp_path):
    with pytest.raises(InputError, match=r"package\.toml is not METS"):
        import_file(store, book.toml)
    (tmp_path / "terms.ttl").write_text("<urn:x:a> a <http://www.w3.org/2004/02/skos/core#Concept> .")
    with pytest.raises(InputError, match="vocab import"):
        import_file(store, tmp_path / "terms.ttl")


def test_what_the_schemas_refuse_in_a_delivery_stays_out_of_its_aip(book, store):
    shared("schemas")
    mets = book.build().mets
    book.change(f'"file:{book.image(1).name}"', '"../%zz.jp2"', mets)
    assert "section-left-out" in codes(import_file(store, mets, revise=True).report)
    assert b"%zz" not in export(store, BOOK, "aip")


@pytest.mark.parametrize("missing", [2, 3])
def test_the_scan_of_a_missing_page_does_not_shift_the_others_in_silence(missing, book, tmp_path):
    for path in book.path.glob("bib*"):
        path.unlink()
    for page in {1, 2, 3} - {missing}:
        book.scan(f"IMG_000{page}.JP2", shade=page)
    book.top(f'id = "{BOOK}"').append(f'[pages.{missing}]\nlabel = "missingpage"')
    assert "missing-but-present" not in codes(book.report(out=tmp_path / "out"))
    book.scan(f"IMG_000{missing}.JP2", shade=missing)
    assert finding(book.report(out=tmp_path / "out"), "missing-but-present").places[0].page == missing


def test_an_earlier_output_among_the_scans_is_named(book):
    book.build(out=book.path / "out")
    assert "subfolder holds another package" in finding(book.report(), "mets-stale").message


def test_a_sheet_without_its_first_columns_says_what_it_has(store, tmp_path):
    sheet = tmp_path / "today.csv"
    sheet.write_text("Dagens nummer\nMapp;Datum\na;1926-05-04\n")
    with pytest.raises(InputError, match="Found the columns Mapp, Datum"):
        batch(store, sheet)
    (tmp_path / "a").mkdir()
    sheet.write_text("folder;date\na;1926-05-04\n")
    found = finding(batch(store, sheet).rows[0].report, "description-profile")
    assert ("--defaults" in found.message, found.where) == (True, "today.csv row 2, column profile")


def test_rights_do_not_end_before_they_start(book, store):
    book.build()
    with pytest.raises(InputError, match="not before the start"):
        add_rights(store, BOOK, "license", start="2020", end="2010-12-31")
    for end in ("2020", "2020-05-01", "..", "202X"):
        add_rights(store, BOOK, "license", start="2020-05-01", end=end)


def test_formats_have_the_same_names_in_every_command(book, store, tmp_path):
    book.build()
    run("export", BOOK, "-o", tmp_path / "book.TTL", "--store", store)
    assert (tmp_path / "book.TTL").read_bytes() == export(store, BOOK, "turtle")
    assert run("export", BOOK, "--format", "JSON-LD", "--store", store).stdout == export(store, BOOK, "jsonld")
    answer = run("query", "CONSTRUCT WHERE { ?p a mg:Package }", "--format", "ntriples", "--store", store)
    assert answer.out.endswith("#Package> .\n")


def test_a_path_in_the_wrong_place_shows_the_way(book, store):
    book.build()
    assert "@titles.rq" in run("query", "titles.rq", "--store", store).err
    assert "metsgraph check" in run("validate", book.path, "--store", store).err
