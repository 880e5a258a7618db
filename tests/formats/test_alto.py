"""ALTO files: their facts in the graph, and KB's rules for them."""

import pytest
from lxml import etree

from metsgraph.model.namespaces import MG, RDFS
from metsgraph.workflows import check
from support import SHARED, codes, finding, shared
from support.folders import NS, alto
from support.schemas import assert_valid

THREE_READINGS = 'CONTENT="Två">' + "<ALTERNATIVE>x</ALTERNATIVE>" * 3 + "</String>"
SECOND_PAGE = (
    '<Page ID="p2" PHYSICAL_IMG_NR="2" WIDTH="1" HEIGHT="1"><PrintSpace HPOS="0" VPOS="0" WIDTH="1" HEIGHT="1"/></Page>'
)


def facts(book, page=1):
    package = book.package()
    return package.graph, package.below("files", book.alto(page).name)


@pytest.mark.parametrize(
    ("code", "old", "new"),
    [
        ("alto-version", "ns-v2#", "ns-v4#"),
        ("alto-unit", "mm10", "pixel"),
        ("alto-file-name", "_0002.jp2", "_0009.jp2"),
        ("alto-ocr-step", "<processingAgency>The lab</processingAgency>", ""),
        ("alto-time", "2020-06-01T12:00:00", "June"),
        ("alto-post-step", "</ocrProcessingStep>", "</ocrProcessingStep><postProcessingStep/>"),
        ("alto-font-size", "9.5", "9.3"),
        ("alto-page", 'WIDTH="2100"', ""),
        ("alto-confidence", 'ID="p"', 'ID="p" PC="1.2"'),
        ("alto-quality", 'ID="p"', 'ID="p" QUALITY="Fine"'),
        ("kb-page-quality", 'ID="p"', 'ID="p" QUALITY="Damaged"'),
        ("alto-print-space", "</PrintSpace>", "</PrintSpace><PrintSpace/>"),
        ("alto-position", 'ID="w1"', ""),
        ("alto-space", 'ID="sp"', ""),
        ("alto-hyphen", 'SUBS_TYPE="HypPart2"', ""),
        ("alto-hyphen", 'CONTENT="-"/>', 'CONTENT="-"/><SP ID="x" HPOS="1" VPOS="1" WIDTH="1"/>'),
        ("alto-divided-word", ' SUBS_CONTENT="tidningar"', ""),
        ("alto-pages", "</Page>", f"</Page>{SECOND_PAGE}"),
        ("alto-alternatives", 'CONTENT="Två"/>', THREE_READINGS),
    ],
)
def test_breaking_one_of_kb_s_rules_is_a_warning_on_that_page(book, code, old, new):
    report = book.change(old, new, book.alto(2)).report()
    assert (report.conforms, codes(report) - {"alto-schema"}) == (True, {code})
    assert finding(report, code).places[0].page == 2


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('<?xml version="1.0"?>\n<html/>', "alto-invalid"),
        ('<?xml version="1.0"?>\n<alto/>', "alto-invalid"),
        ('<?xml version="1.0"?>\n<alto>\n<a></alto>', "xml-malformed"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e SYSTEM "package.toml">]><alto>&e;</alto>', "xml-malformed"),
    ],
)
def test_what_is_not_alto_is_a_violation(book, text, code):
    book.alto(2).write_text(text)
    assert codes(book.report(), "violation") == {code}


def test_the_facts_go_into_the_graph(book):
    book.alto(1).write_text(alto(book.image(1).name, 'PC="0.75" ACCURACY="91.5" PRINTED_IMG_NR="vii"'), "utf-8")
    graph, file = facts(book)
    names = (MG.ocrTime, MG.pageConfidence, MG.ocrAccuracy, MG.printedNumber, MG.wordCount)
    assert [graph.text(file, name) for name in names] == ["2020-06-01T12:00:00+02:00", "0.75", "91.5", "vii", "2"]
    assert graph.text(file, MG.software, RDFS.label) == "Reader"
    assert book.mets().one("//mets:div[@ORDER='1']/@ORDERLABEL") == "vii"


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-1"])
def test_other_encodings_are_read(book, encoding):
    book.alto(1).write_bytes(alto(book.image(1).name).replace("UTF-8", encoding).encode(encoding))
    graph, file = facts(book)
    assert graph.number(file, MG.wordCount) == 2


@pytest.mark.parametrize("name", sorted(path.name for path in SHARED.glob("samples/alto/*")) or ["absent"])
def test_real_files_of_versions_2_to_4_are_read(book, name):
    data = shared(f"samples/alto/{name}").read_bytes()
    book.alto(1).write_bytes(data)
    strings = [s for s in etree.fromstring(data).iter("{*}String") if s.get("SUBS_TYPE") != "HypPart2"]
    graph, file = facts(book)
    assert graph.number(file, MG.wordCount) == sum(len(string.get("CONTENT").split()) for string in strings)


def test_the_file_that_gets_no_warning_is_valid_alto_2():
    assert_valid(alto("a.jp2").encode(), "alto/alto-2-0.xsd")


def test_a_string_may_hold_a_whole_line(book):
    graph, file = facts(book.change('CONTENT="Två"', 'CONTENT=" Två  små\tgamla"', book.alto(1)))
    assert graph.number(file, MG.wordCount) == 4


def test_a_hyphen_needs_no_position(book):
    assert codes(book.change('<HYP HPOS="1" VPOS="1" WIDTH="1"', "<HYP", book.alto(1)).report()) == set()


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [(' CONTENT="Två"', "", "CONTENT"), ('ID="w1"', 'ID="w1" WC="90"', "WC"), (' ID="ocr"', "", "OCRProcessing")],
)
def test_what_breaks_its_schema_is_built_with_a_warning_and_refused_at_the_gate(book, store, old, new, named):
    shared()
    line = next(n for n, text in enumerate(book.alto(2).read_text("utf-8").splitlines(), 1) if old in text)
    built = book.change(old, new, book.alto(2)).build().report
    assert (built.conforms, codes(built)) == (True, {"alto-schema"})
    refusal = finding(check(store, book.path).report, "alto-schema")
    assert (refusal.severity, refusal.where) == ("violation", f"page 2; {book.alto(2).name} line {line}")
    assert named in refusal.message


def test_one_fault_with_many_values_is_one_finding(book):
    shared()
    for page in (1, 2, 3):
        book.change('ID="w1"', f'ID="w1" WC="9{page}"', book.alto(page))
    assert [found.where[:9] for found in book.report()] == ["pages 1-3"]


@pytest.mark.parametrize(("location", "expected"), [("alto-v2.0.xsd", {"alto-schema"}), ("v2/alto-2-1.xsd", set())])
def test_a_file_is_held_to_the_version_that_it_names(book, location, expected):
    shared()
    named = f'xmlns:xsi="{NS["xsi"]}" xsi:schemaLocation="x http://www.loc.gov/standards/alto/{location}"'
    book.change("<alto ", f"<alto {named} ", book.alto(1)).change('ID="w1"', 'ID="w1" LANG="sv"', book.alto(1))
    assert codes(book.report()) == expected  # a String's LANG came with 2.1


def test_alto_in_a_preserved_folder_meets_its_schema_and_none_of_kb_s_rules(deposit, store):
    shared()
    text = alto("a.tif", 'PC="7"').replace("mm10", "pixel")
    deposit.write("archive/text.xml", text.encode())
    for report in (deposit.supply().build().report, check(store, deposit.path).report):
        assert {code for code in codes(report, "warning") if code.startswith("alto")} == {"alto-schema"}
