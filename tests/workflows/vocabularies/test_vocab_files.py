"""Vocabularies in and out of files."""

import csv
import io

import openpyxl
import pytest
import rdflib

from metsgraph import workflows
from metsgraph.model import InputError
from metsgraph.store import Store
from metsgraph.vocab import shipped
from metsgraph.workflows import add_term, export_scheme, import_scheme
from support import ROOT, SHARED, codes, shared

FORMATS = ("turtle", "ntriples", "jsonld", "rdfxml", "csv", "xlsx")
AWKWARD = ['=HYPERLINK("x")', "'=quoted", 'a | b, "c"; d', "two\nlines 📚", "-5", "007"]
THIRD_PARTY = sorted(
    str(p.relative_to(SHARED)) for d in ("samples/skos", "ontologies/loc") for p in SHARED.glob(f"{d}/*")
)


def again(store, scheme, format, into=None):
    return import_scheme(into or store, f"{scheme}.{format}", export_scheme(store, scheme, format))


def labels(store, scheme):
    return {term.notation: term.labels for term in workflows.list_terms(store, scheme)}


@pytest.mark.parametrize("format", FORMATS)
def test_export_then_import_changes_no_shipped_scheme(store, format):
    assert {scheme: changes for scheme in shipped().schemes if (changes := again(store, scheme, format).changes)} == {}
    assert not store.exists


@pytest.mark.parametrize("format", FORMATS)
def test_awkward_texts_reach_another_store_whole(store, tmp_path, format):
    for number, text in enumerate(AWKWARD):
        add_term(store, "supplement-type", text.replace("\n", " "), labels={"en": text}, broader=AWKWARD[:number][:1])
    other = Store(tmp_path / "other")
    assert again(store, "supplement-type", format).changes == []
    assert again(store, "supplement-type", format, other).report.conforms
    assert export_scheme(other, "supplement-type") == export_scheme(store, "supplement-type")


def test_no_cell_is_a_formula(store):
    add_term(store, "supplement-type", "=1+1", labels={"en": "@SUM(A1)"})
    sheet = openpyxl.load_workbook(io.BytesIO(export_scheme(store, "supplement-type", "xlsx"))).active
    assert [(cell.value, cell.data_type) for cell in sheet[3][:2]] == [("=1+1", "s"), ("@SUM(A1)", "s")]
    rows = list(csv.reader(export_scheme(store, "supplement-type", "csv").decode().splitlines()))
    assert rows[2][:2] == ["'=1+1", "'@SUM(A1)"]


def test_the_tidy_turtle_is_what_another_parser_reads_from_the_shipped_file(store):
    for scheme in ("file-use", "orientation", "role"):
        exported = rdflib.Graph().parse(data=export_scheme(store, scheme), format="turtle")
        assert set(exported) == set(rdflib.Graph().parse(ROOT / f"vocab/schemes/{scheme}.ttl"))


def test_editing_an_exported_workbook(store):
    add_term(store, "script", "spare", labels={"en": "Spare"})
    book = openpyxl.load_workbook(io.BytesIO(export_scheme(store, "script", "xlsx")))
    sheet, saved = book.active, io.BytesIO()
    rows = {row[0].value: row[0].row for row in sheet.iter_rows()}
    last = sheet.max_column + 1
    sheet.cell(1, last, "prefLabel@de")
    sheet.cell(rows["gothic"], last, "Fraktur")
    sheet.delete_rows(rows["spare"])
    sheet.append([1850, "Mid-century"])
    book.save(saved)
    result = import_scheme(store, "script.xlsx", saved.getvalue())
    assert {c.term: c.change for c in result.changes} == {"gothic": "changed", "spare": "removed", "1850": "added"}
    assert labels(store, "script")["gothic"]["de"] == "Fraktur"


@pytest.mark.parametrize(
    "data",
    [
        "scheme,notation,prefLabel@sv\nscript,runic,Runskrift på sten\n".encode("utf-16"),
        "Våra ord\r\n\r\nScheme; Notation ;PREFLABEL@SV\r\nscript;runic\u00a0; Runskrift på sten;\r\n;;;\r\n".encode(
            "cp1252"
        ),
        "sep=;\nscheme;code;label (sv)\nScript;runic;Runskrift pa\u030a sten".encode(),
        "scheme\tnotation\tskos:prefLabel@sv\nscript\trunic\tRunskrift på sten".encode("utf-8-sig"),
    ],
)
def test_a_partial_sheet_as_people_save_it_adds_and_removes_nothing_else(store, data):
    assert [(c.term, c.change) for c in import_scheme(store, "terms.csv", data).changes] == [("runic", "added")]
    assert labels(store, "script")["runic"] == {"sv": "Runskrift på sten"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("notation,prefLabel@en\nx,X", "row 2 names no scheme.*--scheme"),
        ("scheme,notation,prefLable@en\nscript,x,X", "Did you mean 'prefLabel'"),
        ("scheme,notation\nskript,x", "Did you mean 'script'"),
        ("scheme,notation\nscript,roman\nscript,Roman", "row 3 is the same term as row 2"),
        ("scheme,notation,broader\nscript,x,romn", "row 2, column broader"),
        ("scheme,notation,prefLabel@en\nscript,x,One, two", "row 2: 'two' in column 4 has no header"),
        ('scheme,notation,prefLabel@en\nscript,x,"One\nscript,y,Two\n', "never closed"),
        ("a,b\n1,2", "no header row"),
    ],
)
def test_a_mistake_in_a_sheet_is_placed(store, text, message):
    with pytest.raises(InputError, match=message):
        import_scheme(store, "terms.csv", text.encode())


@pytest.mark.parametrize("name", THIRD_PARTY or ["absent"])
def test_third_party_files_load_and_round_trip(store, name):
    path, options = shared(name), {}
    if "libris" in name:
        with pytest.raises(InputError, match="--scheme NAME"):
            import_scheme(store, path)
        refused = import_scheme(store, path, scheme="libris").report
        assert all("--repair" in finding.message for finding in refused if finding.severity == "violation")
        options = {"scheme": "libris", "repair": True}
    result = import_scheme(store, path, **options)
    assert result.report.conforms, result.report
    assert result.revisions or name.endswith(".tsv")
    if path.suffix != ".tsv":
        theirs = rdflib.Graph().parse(path)
        named = (rdflib.SKOS.notation, rdflib.URIRef("http://www.loc.gov/mads/rdf/v1#authoritativeLabel"))
        terms = {
            *theirs.subjects(rdflib.RDF.type, rdflib.SKOS.Concept),
            *(s for p in named for s in theirs.subjects(p)),
        }
        (scheme,) = result.revisions
        assert set(map(str, terms)) <= {term.iri for term in workflows.list_terms(store, scheme)}
        assert [again(store, scheme, format).changes for format in FORMATS] == [[]] * 6
    assert import_scheme(store, path, **options).changes == []


def test_a_vocabulary_cannot_speak_of_a_package(store):
    text = export_scheme(store, "script") + b'<http://localhost:8000/packages/x> skos:note "mine" .'
    assert codes(import_scheme(store, "script.ttl", text).report) == {"outside-subject"}
