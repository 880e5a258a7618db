"""A spreadsheet of folders."""

import csv
import io
import json
import os
import shutil
import unicodedata
from datetime import date

import openpyxl
import pytest

from metsgraph.ingest.description.keys import MODELS
from metsgraph.ingest.description.toml_file import keys
from metsgraph.model import InputError
from metsgraph.workflows import batch, batch_template, export, list_packages, withdraw
from support import codes, finding, run
from support.folders import BOOK, ISSUE, Xml

SHEET = """\
folder,profile,title,creators.1.family,creators.1.role,originals.1.isbn,originals.1.identifier,date,capture.ppi,parts.1.type,parts.1.pages
scans/Å 1,kb-monograph,Röda ön,Testsson,aut; ill,0306406152,,,,supplement,2-3
issue,kb-newspaper,,,,,77,1876-02-23,72.5,,
"""


@pytest.fixture
def sheet(book, issue, tmp_path):
    (tmp_path / "scans").mkdir()
    book.path = shutil.move(book.path, tmp_path / "scans/Å 1")
    issue.change("date = 1876-02-03\n", "").change('identifier = "77"\n', "")

    def written(data=SHEET, name="batch.csv"):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / name

    return written


def workbook(text, changes=None, is_1904=False):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904 if is_1904 else book.epoch
    for row in csv.reader(io.StringIO(text)):
        book.active.append([(changes or {}).get(cell, cell or None) for cell in row])
    book.save(data := io.BytesIO())
    return data.getvalue()


def swedish(text):
    return text.replace("aut; ill", '"aut; ill"').replace(",", ";").replace("72.5", "72,5").replace("\n", "\r\n")


FORMS = {
    "clean": SHEET,
    "bom": SHEET.encode("utf-8-sig"),
    "utf-16 with tabs": SHEET.replace(",", "\t").encode("utf-16"),
    "swedish excel": swedish(SHEET).encode("cp1252"),
    "a title and empty rows": "Leverans 7,,\n\n" + SHEET.replace("\n", "\n,,,\n\n"),
    "case": SHEET.replace("folder,profile,title", "FOLDER,Profile,Title")
    .replace("kb-mono", "KB-Mono")
    .replace("aut;", "AUT;")
    .replace("issue,", "Issue,"),
    "spaces": SHEET.replace(",", "\u00a0 , ").replace("Röda ön", "Röda\u00a0ön").replace("Å 1", "Å\u00a01"),
    "decomposed": unicodedata.normalize("NFD", SHEET),
    "dashes": SHEET.replace("2-3", "2 – 3").replace("1876-02-23", "1876–02–23").replace("0306406152", "0-306-40615-2"),
    "windows path": SHEET.replace("scans/", ".\\scans\\").replace("issue,", "D:\\Leverans\\issue\\,"),
    "numbers in text": SHEET.replace("0306406152", "306406152")
    .replace(",77,", ",77.0,")
    .replace("1876-02-23", "-8711"),
    **{
        day: SHEET.replace("1876-02-23", f'"{day}"')
        for day in (
            "23/2/1876",
            "2/23/1876",
            "23.02.1876",
            "18760223",
            "23 februari 1876",
            "Feb 23rd, 1876",
            "1876-02-23 00:00:00",
        )
    },
    "xlsx": workbook(SHEET, {"0306406152": 306406152, "77": 77.0, "72.5": 72.5, "1876-02-23": date(1876, 2, 23)}),
    "xlsx, a day as a number": workbook(SHEET, {"1876-02-23": -8711}),
    "xlsx from an old mac": workbook(SHEET, {"1876-02-23": -8711 - 1462}, is_1904=True),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_sheet_however_it_was_saved(sheet, store, tmp_path, form):
    result = batch(store, sheet(FORMS[form]), out=tmp_path / "out", jobs=1)
    assert result.conforms, result
    book, issue = (Xml(row.mets.read_bytes()) for row in result.rows)
    assert (book.one("@LABEL"), book.one("//mods:identifier[@type='isbn']")) == ("Röda ön", "0306406152")
    assert book.all("//mods:name[@type='personal']//*[not(*)]") == ["Testsson", "aut", "ill"]
    assert book.outline() == "files(monograph(volume(undefined:1) volume(undefined:2 undefined:3)))"
    assert issue.one("@OBJID") == "bib4112678_18760223_1_24"
    assert issue.all("//mods:identifier[@type='reel number'] | (//mix:xSamplingFrequency)[1]/*") == ["77", "725", "10"]


@pytest.mark.parametrize(
    ("data", "row", "column", "words"),
    [
        (SHEET.replace("1876-02-23", "03/02/1876"), 3, "date", "ambiguous"),
        (SHEET.replace("1876-02-23", "1876"), 3, "date", "ambiguous"),
        (SHEET.replace("1876-02-23", "23/2/76"), 3, "date", "four digits"),
        (SHEET.replace("1876-02-23", "1876-02-30"), 3, "date", "no such day"),
        (SHEET.replace("0306406152", "9.78031E+12"), 2, "originals.1.isbn", "digits are lost"),
        (workbook(SHEET, {"2-3": date(2026, 2, 3)}), 2, "parts.1.pages", "made a date"),
        (workbook(SHEET, {"77": date(2026, 7, 7)}), 3, "originals.1.identifier", "made a date"),
        (workbook(SHEET, {"Röda ön": "=A1"}), 2, "title", "formula"),
        (SHEET.replace("title", "Titel"), 2, "Titel", "Did you mean 'title'"),
        (SHEET.replace("creators.1", "creators.2").replace("aut;", "auth;"), 2, "creators.2.role", "relator"),
        (SHEET.replace("issue,", "gone,"), 3, "folder", "no folder"),
        (SHEET.replace("issue,", "scans/Å 1/,"), 3, "folder", "Row 2"),
        (SHEET.replace("72.5", "72,5,,"), 3, None, None),
    ],
)
def test_a_bad_row_names_its_row_and_column_and_stops_no_other(sheet, store, tmp_path, data, row, column, words):
    result = batch(store, sheet(data), out=tmp_path / "out", jobs=1)
    assert {each.row: each.outcome for each in result.rows} == {row: "failed", 5 - row: "built"}
    first = next(iter(result.rows[row - 2].report))
    assert first.where.startswith(f"batch.csv row {row}" + (f", column {column}" if column else ""))
    assert (words or "") in first.message


def test_defaults_and_the_file_names_supply_the_rest(issue, store, tmp_path):
    for line in ("date = 1876-02-03", 'edition = "1"', 'number = "24"'):
        issue.change(f"{line}\n", "")
    defaults = issue.toml.rename(tmp_path / "paper.toml")
    (tmp_path / "b.csv").write_text("Folder;Originals.Identifier;# Kommentar\nissue;78;fin")
    assert batch(store, tmp_path / "b.csv", defaults=defaults).conforms
    original = Xml(export(store, ISSUE)).at("//mods:relatedItem[@type='original']").leaves()
    assert original == {"identifier": "78", "form": "microfilm"}


def test_run_again_it_does_only_what_is_left_or_changed(sheet, book, issue, store, tmp_path):
    def again(text=SHEET):
        rows = batch(store, sheet(text), out=tmp_path / "out", jobs=1).rows
        return [("skipped" if row.skipped else row.outcome, row.revision) for row in rows]

    assert again(SHEET.replace("72.5", "x")) == [("built", 1), ("failed", None)]
    assert again() == [("skipped", 1), ("built", 1)]
    assert again() == [("skipped", 1), ("skipped", 1)]
    before = issue.alto(1).stat()
    issue.change("Två", "Tvä", issue.alto(1))
    os.utime(issue.alto(1), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert again(SHEET.replace("Röda", "Gula")) == [("built", 2), ("failed", None)]
    os.utime(issue.alto(1))
    assert again(SHEET.replace("Röda", "Gula")) == [("skipped", 2), ("built", 2)]
    (tmp_path / "out" / BOOK / f"{BOOK}_0002.jp2").unlink()
    withdraw(store, "bib4112678_18760223_1_24")
    assert again(SHEET.replace("Röda", "Gula")) == [("unchanged", 2), ("withdrawn", None)]
    assert (tmp_path / "out" / BOOK / f"{BOOK}_0002.jp2").exists()


def test_in_place_with_a_placeholder_is_skipped_too(book, store, tmp_path):
    (tmp_path / "b.csv").write_text("folder,pages.2.label\nbook,missingpage")
    book.remove(2)
    assert [batch(store, tmp_path / "b.csv").rows[0].skipped for _ in range(2)] == [False, True]


def test_two_rows_with_one_id(book, store, tmp_path):
    shutil.copytree(book.path, tmp_path / "twin")
    (tmp_path / "b.csv").write_text("folder,title\nbook,A\ntwin,B")
    rows = batch(store, tmp_path / "b.csv", jobs=2).rows
    assert sorted(row.outcome for row in rows) == ["built", "failed"]
    assert "Row 2" in finding(rows[1].report, "batch-id-twice").message
    assert {"id-taken"} <= codes(rows[0].report) | codes(rows[1].report)


def test_from_the_command_line_in_parallel_with_a_report(sheet, store, tmp_path):
    path = sheet(SHEET + "=cmd,kb-monograph\n")
    result = run(
        "batch", path, "--out", tmp_path / "out", "--report", tmp_path / "r.xlsx", "--jobs", 2, "--store", store
    )
    assert (result.returncode, result.out.splitlines()[-1]) == (1, "3 rows: 2 built, 0 unchanged, 1 failed.")
    rows = list(openpyxl.load_workbook(tmp_path / "r.xlsx").active)
    assert [(row[0].value, row[2].value) for row in rows[1:]] == [("2", "built"), ("3", "built"), ("4", "failed")]
    assert {cell.data_type for row in rows for cell in row if cell.value} == {"s"}
    packages = json.loads(run("batch", path, "--out", tmp_path / "out", "--json", "--store", store).out)["packages"]
    assert [package["skipped"] for package in packages] == [True, True, False]
    assert len(list_packages(store)) == 2
    assert (
        run("batch", path, "--report", path).returncode
        == run("batch", path, "--template", "kb-monograph").returncode
        == 2
    )


@pytest.mark.parametrize("profile", MODELS)
def test_a_template_has_only_real_keys(profile, store, tmp_path):
    folder, *columns = batch_template(profile).decode("utf-8-sig").strip().split(",")
    assert {column.replace(".1", "") for column in columns} <= dict(keys(MODELS[profile])).keys()
    assert (folder, run("batch", tmp_path / "t.xlsx", "--template", profile).returncode) == ("folder", 0)
    with pytest.raises(InputError, match="no rows"):
        batch(store, tmp_path / "t.xlsx")
