"""The plain record that every format gives, and what a cataloguer would take from an unclear one."""

import pytest
from lxml import etree

from metsgraph.formats.records import look_up_record, read_embedded
from metsgraph.formats.records.dates import read_value
from metsgraph.formats.records.marc_text import decode_marc8
from metsgraph.ingest.catalogue import read_record
from metsgraph.model import InputError
from metsgraph.model.record import Heading, Identifier, Name
from metsgraph.vocab import shipped
from support import shared


def relator(text):
    return shipped().notation(shipped().find("relator", text))


def fixed(dates="s1901    ", language="swe"):
    return f"000101{dates}sw            000 0 {language} d"


def marc(*fields, coding=" "):
    """ISO 2709, from tags and bytes with `$` before each subfield. `ESC $` stays as it is."""
    directory, body = "", b""
    for tag, value in fields:
        data = value if isinstance(value, bytes) else value.encode()
        data = data.replace(b"$", b"\x1f").replace(b"\x1b\x1f", b"\x1b$") + b"\x1e"
        directory, body = f"{directory}{tag}{len(data):04}{len(body):05}", body + data
    base = 25 + len(directory)
    return f"{base + len(body) + 1:05}nam {coding}22{base:05} a 4500{directory}\x1e".encode() + body + b"\x1d"


@pytest.fixture
def brief(tmp_path):
    def read(content):
        (tmp_path / "record").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_record("record", tmp_path, None, relator)

    return read


def said(record):
    return " ".join(finding.message for finding in record.findings)


def embedded(text):
    (record,) = read_embedded(etree.fromstring(text), relator)
    return record


def mods(text):
    return embedded(f'<mods xmlns="http://www.loc.gov/mods/v3">{text}</mods>')


@pytest.mark.parametrize("coding", " a")
@pytest.mark.parametrize(
    ("title", "language"),
    [
        ("Gröna ängar", "swe"),
        ("Människor", "swe"),
        ("Vår tid", "swe"),
        ("Öland", "swe"),
        ("Røde roser", "dan"),
        ("Über die Brücke", "ger"),
        ("Études générales", "fre"),
        ("Le désert", "fre"),
        ("España", "spa"),
        ("São Paulo", "por"),
        ("Bjärka och Lönneberga", "   "),
    ],
)
def test_latin_1_is_told_from_marc_8(brief, title, language, coding):
    record = brief(marc(("008", fixed(language=language)), ("245", f"10$a{title}".encode("latin-1")), coding=coding))
    assert (record.title, "Windows-1252" in said(record)) == (title, True)


# The codes are those of the Library of Congress's tables for MARC-8.
@pytest.mark.parametrize(
    ("data", "title", "language"),
    [
        (b"Gr\xe8ona \xe8angar", "Gröna ängar", "swe"),
        (b"Espa\xe4na", "España", "spa"),
        (b"\xe2Etudes g\xe2en\xe2erales", "Études générales", "fre"),
        (b"Na\xe9se doba", "Naše doba", "cze"),
        (b"R\xb2de roser", "Røde roser", "dan"),
        (b"\xa1\xe2od\xe2z", "Łódź", "pol"),
        (b"Stra\xc7e", "Straße", "ger"),
        (b"Vi\xf2\xe3et", "Việt", "vie"),
        (b"T\xe5oky\xe5o", "Tōkyō", "jpn"),
        (b"\x1b(NmIR\x1b(B", "\u041c\u0438\u0440", "rus"),
        (b"\x1b)N\xed\xc9\xd2\x1b)!E \xe2a", "\u041c\u0438\u0440 á", "rus"),
        (b"H\x1bb2\x1bsO", "H₂O", "eng"),
        (b"\x1b$1\x21\x30\x21 \x21\x30\x22\x1b(B", "一 丁", "chi"),
        (b"\x88The \x89end &#x04BB;", "The end \u04bb", "eng"),
    ],
)
def test_marc_8_is_decoded_whole(brief, data, title, language):
    record = brief(marc(("008", fixed(language=language)), ("245", b"10$a" + data)))
    assert (record.title, said(record)) == (title, "")


def test_an_encoding_that_is_unclear_is_said_to_be(brief):
    assert "may be Windows-1252" in said(brief(marc(("245", b"10$aD\xe9sert"))))
    assert "no characters of MARC-8" in said(brief(marc(("245", b"10$a\x1b(NmIR\x1b(B \xfc"))))
    assert "converted twice" in said(brief(marc(("245", "10$aGrÃ¶na"), coding="a")))
    assert decode_marc8(b"end\xe8") == "end\ufffd"
    with pytest.raises(InputError, match="damaged"):
        brief(marc(("245", "10$aGröna ängar på ".encode() + b"\xc3n"), coding="a"))


@pytest.mark.parametrize(
    ("coded", "imprint", "year", "is_reported"),
    [
        ("r18732010", "2010.", "2010", True),
        ("r20101873", "2010.", "2010", False),
        ("s1973    ", "1937", "1937", True),
        ("t19741973", "c1973", "1974", False),
        ("m19011905", "1901-1905", "1901", False),
        ("s2999    ", "1999", "1999", False),
        ("s2999    ", None, None, True),
        ("s1073    ", None, None, True),
        ("s1974    ", "1394 [1974]", "1974", False),
        ("s        ", "2517 [1974]", "1974", False),
    ],
)
def test_the_code_and_the_imprint_are_weighed(brief, coded, imprint, year, is_reported):
    imprints = [("260", f"  $c{imprint}")] if imprint else []
    record = brief(marc(("008", fixed(coded)), ("245", "10$aTitle"), *imprints))
    assert (record.year, bool(record.findings)) == (year, is_reported)


def test_field_880_counts_where_its_twin_has_no_text(brief):
    def read(*fields):
        return brief(marc(*fields, coding="a"))

    name = ("100", "1 $6880-02$a<>"), ("880", "1 $6100-02/$1$a김, 시험")
    record = read(("245", "10$6880-01$a<>."), ("880", "10$6245-01$a시험 책 :$b둘"), *name)
    assert (record.title, record.subtitle, record.creators[0].family, record.findings) == ("시험 책", "둘", "김", ())
    assert read(("245", "10$6880-01$aSihom chaek"), ("880", "10$6245-01$a시험 책")).title == "Sihom chaek"
    assert read(("880", "10$6245-00$a시험 책")).title == "시험 책"
    assert "no title" in said(read(("245", "10$a<>.")))


def test_a_title_s_parts_keep_their_order(brief):
    parts = "<partNumber>1</partNumber><partName>Prose</partName><partNumber>2</partNumber><partName>Letters</partName>"
    title = f"<titleInfo><nonSort>L\u00b4</nonSort><title>essai</title>{parts}</titleInfo>"
    assert brief(f"<mods>{title}</mods>").title == "L\u00b4essai. 1. Prose. 2. Letters"


@pytest.mark.parametrize(
    ("case", "file", "title", "year"),
    [
        ("marc-latin1-read-as-marc8", "r.mrc", "Gröna ängar", "1901"),
        ("marc-year-008-disagrees", "r.mrc", "Provbok", "2010"),
        ("marc-880-placeholder-title", "r.mrc", "시험 책", "1901"),
        ("mods-title-parts-order", "r.xml", "L\u00b4essai. Del 1. Prosa. Band 2. Brev", "1901"),
    ],
)
def test_the_reported_cases(case, file, title, year):
    record = read_record(file, shared(f"cases/records/{case}"), None, relator)
    assert (record.title, record.year) == (title, year)


DATES = {
    "1901-05-23": "23.05.1901|23. 5. 1901|19010523|1901/05/23|1901-05-23T10:00:00Z|23 May 1901|May 23,1901|05/23/1901"
    "|23/05/1901|Donnerstag, den 23. Mai 1901|23 mai 1901|23. května 1901|23.V.1901|23.-24.05.1901|23.05.-02.06.1901"
    "|1901 May 23|23rd of May 1901|[23 May 1901]|19010523101500|1901-05-23/1901-05-30",
    "1901-05": "1901-05|05.1901|May 1901|05.-06.1901|1901-05-00|May-June 1901",
    "1901": "1901|c1901|[1901]|1901-1905|1901/02|1901-02-30|03/05/1901|MCMI|Spring 1901|1900 [i.e. 1901]|1901-00-00",
    None: "171125|19uu|9999|2999|soon",
}


@pytest.mark.parametrize("value", DATES)
def test_dates_as_they_are_written(value):
    texts = DATES[value].split("|")
    assert {text: read_value(text) for text in texts} == dict.fromkeys(texts, value)


def test_a_day_that_is_not_certain_is_a_gap():
    for text in ("03/05/1901", "1901-02-30"):
        record = mods(f"<originInfo><dateIssued>{text}</dateIssued></originInfo>")
        assert (record.date.value, [gap.field for gap in record.gaps]) == ("1901", ["day"])


SAME_BOOK = {
    "mods": """<mods xmlns="http://www.loc.gov/mods/v3">
        <titleInfo><nonSort>The </nonSort><title>Tides</title></titleInfo>
        <name type="personal"><namePart>Testsson, Åsa</namePart><role><roleTerm>creator</roleTerm></role></name>
        <name type="corporate"><namePart>Harbour Board</namePart><role><roleTerm>ctb</roleTerm></role></name>
        <originInfo><publisher>Quay Press</publisher><dateIssued>1901</dateIssued></originInfo>
        <originInfo><publisher>The Scanners</publisher><edition>[Electronic ed.]</edition><dateIssued>2020</dateIssued>
        </originInfo><language><languageTerm>eng</languageTerm></language>
        <subject authority="lcsh"><topic>Tides</topic><genre>Tables</genre></subject>
        <identifier type="doi">10.0000/tides</identifier><accessCondition>Open</accessCondition>
        <tableOfContents>Ebb -- Flood</tableOfContents></mods>""",
    "marc": """<record xmlns="http://www.loc.gov/MARC21/slim">
        <datafield tag="024"><subfield code="a">10.0000/tides</subfield><subfield code="2">doi</subfield></datafield>
        <datafield tag="041"><subfield code="a">eng</subfield></datafield>
        <datafield tag="100"><subfield code="a">Testsson, Åsa,</subfield><subfield code="4">cre</subfield></datafield>
        <datafield tag="245"><subfield code="a">The Tides /</subfield></datafield>
        <datafield tag="260"><subfield code="b">Quay Press,</subfield><subfield code="c">1901.</subfield></datafield>
        <datafield tag="505"><subfield code="a">Ebb -- Flood.</subfield></datafield>
        <datafield tag="506"><subfield code="a">Open</subfield></datafield>
        <datafield tag="650"><subfield code="a">Tides</subfield><subfield code="v">Tables.</subfield></datafield>
        <datafield tag="710"><subfield code="a">Harbour Board.</subfield><subfield code="4">ctb</subfield></datafield>
        </record>""",
    "qualified": """<any xmlns:d="http://purl.org/dc/terms/"><d:alternative>Other</d:alternative>
        <d:title>The Tides</d:title><d:creator>Testsson, Åsa</d:creator><d:contributor>Harbour Board</d:contributor>
        <d:available>2020</d:available><d:issued>1901</d:issued><d:publisher>Quay Press</d:publisher>
        <d:language>eng</d:language><d:subject>Tides--Tables</d:subject><d:subject/>
        <d:identifier>10.0000/tides</d:identifier><d:accessRights>Open</d:accessRights>
        <d:tableOfContents>Ebb -- Flood</d:tableOfContents></any>""",
    "dspace": """<dim><field element="title">The Tides</field><field element="creator">Testsson, Åsa</field>
        <field element="contributor" qualifier="none">Harbour Board</field>
        <field element="date" qualifier="accessioned">2020-01-02T03:04:05Z</field>
        <field element="date" qualifier="issued">1901</field><field element="publisher">Quay Press</field>
        <field element="language" qualifier="iso">eng</field><field element="subject">Tides--Tables</field>
        <field element="identifier" qualifier="citation">Tides (1901)</field><field element="rights">Open</field>
        <field element="identifier" qualifier="doi">10.0000/tides</field>
        <field mdschema="local" element="subject">Shelf 3</field>
        <field element="description" qualifier="tableofcontents">Ebb -- Flood</field></dim>""",
}


@pytest.mark.parametrize("name", SAME_BOOK)
def test_every_format_gives_the_same_record(name):
    record = embedded(SAME_BOOK[name])
    assert record.creators == (
        Name("person", "Testsson, Åsa", "Testsson", "Åsa", ("cre",)),
        Name("organisation", "Harbour Board", roles=("ctb",)),
    )
    assert (record.title.main, record.date.value, record.languages) == ("The Tides", "1901", ("eng",))
    assert (record.publishers, record.identifiers) == (("Quay Press",), (Identifier("doi", "10.0000/tides"),))
    assert (record.subjects, record.access) == ((Heading("Tides--Tables"),), (Heading("Open"),))
    assert ([part.title.main for part in record.contents], record.gaps) == (["Ebb", "Flood"], ())


def test_contents_nest():
    def part(title, inner=""):
        return f'<relatedItem type="constituent"><titleInfo><title>{title}</title></titleInfo>{inner}</relatedItem>'

    (outer,) = mods(part("Ebb", part("Neap"))).contents
    assert (outer.title.main, outer.contents[0].title.main) == ("Ebb", "Neap")


def test_a_name_is_split_only_where_it_is_inverted():
    names = ("Åsa Testsson", "University of Nowhere, East", "Probe, A. and Trial, B.", "Probe, A. (Alpha), 1900-1980")
    record = mods("".join(f"<name><namePart>{name}</namePart></name>" for name in names))
    assert [(name.kind, name.family) for name in record.creators] == [(None, None)] * 3 + [("person", "Probe")]
    assert tuple(name.label for name in record.creators) == names


def test_the_top_of_a_finding_aid():
    record = embedded(
        """<ead><archdesc><did><unittitle>Minutes</unittitle><unitdate normal="1901/1905">1901-05</unitdate>
        <origination><corpname>Harbour Board</corpname></origination></did>
        <dsc><c><did><unittitle>Box 1</unittitle></did></c></dsc></archdesc></ead>"""
    )
    assert (record.title.main, record.date.value, record.date.end) == ("Minutes", "1901", "1905")
    assert [(name.kind, name.label) for name in record.creators] == [("organisation", "Harbour Board")]


def test_a_description_may_name_dublin_core(brief):
    record = brief(SAME_BOOK["qualified"].replace(">eng<", ">English<"))
    assert (record.title, record.year, record.languages) == ("The Tides", "1901", ("eng",))
    assert record.creators[0].family == "Testsson"


@pytest.mark.parametrize(
    ("name", "place", "publisher"),
    [("libris_7149593.xml", "Stockholm", "Bonnier"), ("book_7654300_record_framed.json", "Stockholm", "MånPocket")],
)
def test_real_records_give_their_imprint(name, place, publisher):
    record = look_up_record(name, shared("samples/records"), None, relator).record
    assert (record.places, record.publishers) == ((place,), (publisher,))
