"""ALTO files: their facts in the graph, and KB's rules for them."""

import pytest
from lxml import etree

from metsgraph.model.namespaces import MG, RDFS
from support import SHARED, codes, finding, shared
from support.folders import alto
from support.schemas import assert_valid

THREE_READINGS = 'CONTENT="Två">' + "<ALTERNATIVE>x</ALTERNATIVE>" * 3 + "</String>"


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
        ("alto-alternatives", 'CONTENT="Två"/>', THREE_READINGS),
    ],
)
def test_breaking_one_of_kb_s_rules_is_a_warning_on_that_page(book, code, old, new):
    report = book.change(old, new, book.alto(2)).report()
    assert (report.conforms, codes(report)) == (True, {code})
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
    assert graph.number(file, MG.wordCount) == sum(bool(string.get("CONTENT").strip()) for string in strings)


def test_the_file_that_gets_no_warning_is_valid_alto_2():
    assert_valid(alto("a.jp2").encode(), "alto/alto-2-0.xsd")
