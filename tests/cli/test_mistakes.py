"""The slips of a first day, each of which must end in the right result or in a message that shows the way."""

import shutil

import pytest

from metsgraph.model import InputError, NotFoundError
from metsgraph.workflows import (
    add_event,
    add_rights,
    add_term,
    audit_all,
    batch,
    build,
    check,
    check_document,
    conformance,
    export,
    import_file,
    put,
    validate_all,
)
from support import codes, finding, run, shared
from support.folders import BOOK, Xml


@pytest.mark.parametrize("receive", [check, import_file])
@pytest.mark.parametrize("format", ["zip", "tar", "gztar"])
def test_an_archive_of_scans_is_to_be_built(receive, format, book, store, tmp_path):
    with pytest.raises(InputError, match="metsgraph build"):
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
    assert "Did you mean 'kb-newspaper'" in run("list", "--profile", "newspaper", "--store", store).err
    book.write("empty.rq", b"")
    assert "is empty" in run("query", f"@{book.path / 'empty.rq'}", "--store", store).err


def test_a_description_that_is_nearly_there_is_named(book, store):
    with pytest.raises(InputError, match=r"Name the folders in it.*book"):
        build(store, book.path.parent)
    book.toml.rename(book.path / "package.toml.txt")
    with pytest.raises(InputError, match=r"If package\.toml\.txt is the description"):
        book.build()


def built_from(book, columns, cells):
    sheet = book.path.parent / "today.csv"
    sheet.write_text(f"folder;{columns}\nbook;{cells}\n", "utf-8")
    return batch(book.store, sheet).rows[0].report


@pytest.mark.parametrize("typed", ["1 200,25", "1\u00a0200.25", "1.200,25", "1,200.25", "1,20025E+03"])
def test_a_number_that_can_mean_only_one_thing(typed, book, store):
    assert built_from(book, "capture.source_width;capture.source_height", f"{typed};1 000").conforms
    mix = Xml(export(store, BOOK)).mix(1).leaves()
    assert (mix["sourceXDimensionValue"], mix["sourceYDimensionValue"]) == ("1200.25", "1000")


@pytest.mark.parametrize("typed", ["1,200", "1,2E+03", "1.200.25", "12 00"])
def test_a_number_that_could_mean_several(typed, book):
    assert "description-value" in codes(built_from(book, "capture.source_width", typed))


@pytest.mark.parametrize("error", ["#N/A", "#SAKNAS!", "#VÄRDEFEL!", "Err:502", "########"])
def test_an_error_value_in_csv_is_no_title(error, book):
    assert codes(built_from(book, "title", error)) == {"batch-cell"}


def test_an_unknown_column_tells_how_to_keep_notes(book):
    assert "begins with #" in finding(built_from(book, "kommentar", "fin"), "description-key").message


def test_file_names_are_utf_8_in_an_ascii_locale(book, store):
    book.path = book.path.rename(book.path.with_name("Röda"))
    (book.path / f"{BOOK}_0001.jp2").rename(book.path / "bib1å_0001.jp2")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = run("build", book.path, "--store", store, **ascii_only)
    assert ("bib1å_0001.jp2" in result.err, "file-name-characters" in result.err) == (True, False)


def test_one_name_is_not_taken_for_its_letters(book, store):
    book.build()
    assert [result.id for result in audit_all(store, BOOK)] == [name for name, _ in validate_all(store, BOOK)] == [BOOK]
    assert conformance(store, BOOK) == conformance(store, [BOOK])
    assert book.image(1).name in add_event(store, BOOK, "virus check", files=book.image(1).name).objects


def test_put_takes_what_export_gives(book, store):
    book.build()
    for format in ("mets", "turtle", "ntriples", "jsonld", "rdfxml"):
        assert put(store, BOOK, export(store, BOOK, format)).report.conforms
    with pytest.raises(InputError, match="Found 'xml'"):
        put(store, BOOK, b"", "xml")
    with pytest.raises(InputError, match="Found 'ttl'"):
        check_document(store, b"", "ttl")


def test_an_import_of_several_says_which_file_became_which_package(book, issue, tmp_path):
    book.build()
    issue.build()
    lines = run("import", book.path, issue.path, "--store", tmp_path / "library").stdout.decode().splitlines()
    assert [line.partition(":")[0] for line in lines[::4]] == [book.id, issue.id]
    assert lines[3::4] == [f"  From {book.path}", f"  From {issue.path}"]


def test_a_term_for_a_scheme_that_is_not_there_is_told_how_to_start_one(store):
    with pytest.raises(NotFoundError, match="vocab import FILE --scheme places"):
        add_term(store, "places", "hull")


def test_a_search_says_when_no_package_has_the_newspaper(issue, store):
    issue.build()
    title = store.holdings.tallies("newspaper")[0].name
    slip, right = (
        run("search", "absent", "--newspaper", name, "--store", store.address) for name in (title[1:], title)
    )
    assert f"Did you mean '{title}'?" in slip.stderr.decode()
    assert (slip.returncode, right.stderr) == (0, b"")
