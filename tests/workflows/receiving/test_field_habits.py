"""Habits of real producers that none of the samples shows."""

import pytest

from metsgraph.model import Severity
from metsgraph.store import Store
from metsgraph.workflows import check, export, import_file, reread
from support import shared
from support.folders import Xml
from support.other_mets import VOCAB, div, document, file, group, import_text, rows, section, structure

WORK = "?p mg:instance/bf:instanceOf ?w ."
SCAN = group("MASTER", file("a.tif", "image/tiff"))


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "store")


def mods(name, content):
    return section("dmdSec", name, "MODS", f'<mods xmlns="http://www.loc.gov/mods/v3">{content}</mods>')


def titled(title):
    return f"<titleInfo><title>{title}</title></titleInfo>"


def logical(root):
    return f'<structMap TYPE="LOGICAL">{root}</structMap>'


def pointer(address):
    return f'<mptr LOCTYPE="URL" x:href="{address}"/>'


def warned(report):
    return [found for found in report if found.severity is not Severity.INFO]


def named_with_use(store, use):
    pattern = f"?f mg:fileName ?name ; mg:use/skos:closeMatch? <{VOCAB}file-use/{use}>"
    return [name for (name,) in rows(store, "?name", pattern)]


GOOBI = """<mods xmlns="http://www.loc.gov/mods/v3"><extension><goobi xmlns="http://meta.goobi.org/v1.5.1/">
  <metadata name="TitleDocMain">Der @Hafen</metadata><metadata name="PublicationYear">1801</metadata>
  <metadata name="DocLanguage">ger</metadata><metadata name="CatalogIDDigital">77</metadata>
  <metadata name="CatalogIDDigital" anchorId="true">70</metadata>
  <metadata name="Author" type="person"><lastName>Muster</lastName><firstName>Eva</firstName></metadata>
</goobi></extension></mods>"""
KITODO = """<kitodo xmlns="http://meta.kitodo.org/v1/">
  <metadata name="TitleDocMain">Der Hafen</metadata><metadata name="PublicationYear">1801</metadata>
  <metadata name="DocLanguage">ger</metadata><metadata name="CatalogIDDigital">77</metadata>
  <metadataGroup name="Person"><metadata name="RoleCode">aut</metadata>
    <metadata name="LastName">Muster</metadata><metadata name="FirstName">Eva</metadata></metadataGroup>
</kitodo>"""


@pytest.mark.parametrize("fields", [GOOBI, KITODO], ids=["goobi", "kitodo"])
def test_a_working_file_s_fields_are_read(store, tmp_path, fields):
    described = section("dmdSec", "d", "MODS", fields)
    import_text(store, tmp_path, document(SCAN, logical(div("Monograph", DMDID="d")), described))
    pattern = f"""{WORK} ?w bf:title/bf:mainTitle ?title ; bf:originDate ?date ; bf:language ?language ;
        bf:contribution [ bf:role/skos:notation ?role ; bf:agent/rdfs:label ?name ] .
        ?p mg:instance/bf:identifiedBy/rdf:value ?id FILTER (?id != "other")"""
    found = rows(store, "?title ?date ?language ?role ?name ?id", pattern)
    assert list(map(tuple, found)) == [
        ("Der Hafen", "1801", "http://id.loc.gov/vocabulary/iso639-2/ger", "aut", "Muster, Eva", "77")
    ]


@pytest.mark.parametrize(("spoken", "expected"), [(["eng", None, "eng"], ["eng"]), (["eng", "wel"], [])])
def test_an_issue_has_the_language_that_all_its_articles_have(store, tmp_path, spoken, expected):
    sections = mods("d", f"{titled('Quay News')}<originInfo><dateIssued>1901-05-03</dateIssued></originInfo>")
    for number, code in enumerate(spoken):
        language = f"<language><languageTerm>{code}</languageTerm></language>" if code else ""
        sections += mods(f"a{number}", titled("Tides") + language)
    articles = (div("ARTICLE", DMDID=f"a{number}") for number in range(len(spoken)))
    import_text(store, tmp_path, document(SCAN, logical(div("ISSUE", *articles, DMDID="d")), sections))
    assert [term.rpartition("/")[2] for (term,) in rows(store, "?l", f"{WORK} ?w bf:language ?l")] == expected


def test_a_year_is_dated_by_its_division_and_its_pointer_upwards_is_no_warning(store, tmp_path):
    year = div("year", DMDID="d", ORDERLABEL="1901")
    tree = logical(div("newspaper", pointer("https://example.org/paper"), year))
    report = import_text(store, tmp_path, document(SCAN, tree, mods("d", titled("Quay News")))).report
    assert [date for (date,) in rows(store, "?date", f"{WORK} ?w bf:originDate ?date")] == ["1901"]
    assert [found.severity for found in report if found.code == "points-outside"] == [Severity.INFO]


@pytest.mark.parametrize(
    ("stated", "label"),
    [("Repository Item", "The Tide Tables"), ("Tables, 1901", "Tables, 1901"), ("The Collection", "The Tide Tables")],
)
def test_a_label_that_does_not_name_the_work_gives_way_to_the_title(store, tmp_path, stated, label):
    tree, root = logical(div("book", DMDID="d")), f'OBJID="other" LABEL="{stated}"'
    import_text(store, tmp_path, document(SCAN, tree, mods("d", titled("The Tide Tables")), root))
    assert [text for (text,) in rows(store, "?label", "?p a mg:Package ; rdfs:label ?label")] == [label]
    assert Xml(export(store, "other", "aip")).all("/*/@LABEL") == [stated]


def test_names_and_media_types_settle_uses(store, tmp_path):
    texts = group("FULLTEXT", *(file(name, "text/xml") for name in ("tei/a.xml", "b.tei.xml", "stein.xml")))
    largest = group("MAX", file("a.tif", "image/tiff"), file("a.jpg", "image/jpeg"))
    import_text(store, tmp_path, document(texts + largest))
    assert (named_with_use(store, "text-alto"), named_with_use(store, "image-master")) == (["stein.xml"], ["a.tif"])


def test_the_files_themselves_tell_alto_from_other_xml_also_when_reread(store, tmp_path):
    folder = tmp_path / "package"
    folder.mkdir()
    contents = {"a.xml": "<alto/>", "b.xml": "<ledger/>", "c.xml": "<?xml version='1.0'?><!-- x --><TEI/>", "d.xml": ""}
    for name, content in contents.items():
        (folder / name).write_text(content)
    a, b, c, d = (file(name, "text/xml", more="") for name in contents)
    (folder / "mets.xml").write_text(document(group("Data", a, b) + group("FULLTEXT", c, d)))
    import_file(store, folder / "mets.xml")
    assert (named_with_use(store, "text-alto"), named_with_use(store, "text-ocr")) == (["a.xml", "d.xml"], ["c.xml"])
    assert set(Xml(export(store, "other", "aip")).all("//@USE")) == {"Data", "FULLTEXT"}
    assert export(store, "other", "source") == (folder / "mets.xml").read_bytes()
    (folder / "a.xml").unlink()
    reread(store, "other")
    assert named_with_use(store, "text-alto") == ["a.xml", "d.xml"]


def test_a_path_from_the_package_s_top_may_start_with_a_slash(store, tmp_path):
    folder = tmp_path / "package"
    (folder / "txt").mkdir(parents=True)
    (folder / "txt/a.txt").write_text("a")
    (folder / "mets.xml").write_text(document(group("Text", file("/txt/a.txt", "text/plain"))))
    assert check(store, folder).verified == 1
    (folder / "txt/a.txt").write_text("b")
    assert not check(store, folder).report.conforms


def test_xlink_s_early_namespace_is_read(store, tmp_path):
    import_text(store, tmp_path, document(SCAN).replace("www.w3.org/1999/xlink", "www.w3.org/TR/xlink"))
    assert named_with_use(store, "image-master") == ["a.tif"]


def test_faults_of_one_kind_are_one_warning_in_an_import_and_each_in_a_check(store, tmp_path):
    pages = structure("PHYSICAL", div("page", "a.tif", "gone.tif"), div("page", "lost.tif"))
    (found,) = warned(import_text(store, tmp_path, document(SCAN, pages)).report)
    assert found.code == "reference-dangling"
    assert "first of 2" in found.message
    assert [each.code for each in check(store, tmp_path / "other.xml").report].count("reference-dangling") == 2


def test_a_sample_with_faulty_xml_gives_one_warning_of_each_kind(store):
    report = import_file(store, shared("samples/mets/goobi-wellcome-b30074976.xml")).report
    assert sorted(found.code for found in warned(report)) == [
        "file-fixity",
        "rights-unclear",
        "schema-invalid",
        "value-left-out",
    ]
