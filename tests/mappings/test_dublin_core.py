"""Simple Dublin Core, for built and imported packages."""

from lxml import etree

from metsgraph.workflows import export
from support.all_schemas import parse_valid
from support.other_mets import document, file, group, import_text, section

MODS = """<mods xmlns="http://www.loc.gov/mods/v3">
<titleInfo><title>Salt &amp; &lt;sea&gt;</title><subTitle>notes</subTitle></titleInfo>
<name type="corporate"><namePart>Harbour Board</namePart></name>
<name type="personal"><namePart>Ek, Bo</namePart>
  <role><roleTerm type="code" authority="marcrelator">trl</roleTerm></role></name>
<originInfo><publisher>Quay Press</publisher><dateIssued>1901</dateIssued></originInfo>
<language><languageTerm type="text">Swedish</languageTerm></language>
<subject><topic>Fishing</topic></subject><identifier type="isbn">9789100000004</identifier>
<accessCondition>Free to use</accessCondition></mods>"""


def read_dc(store, package_id):
    found = {}
    for element in parse_valid(export(store, package_id, "dc")):
        found.setdefault(etree.QName(element).localname, []).append(element.text)
    return found


def test_an_imported_description(store, tmp_path):
    store.init("https://example.org/library/")
    sections = section("dmdSec", "d", "MODS", MODS)
    import_text(store, tmp_path, document(group("MASTER", file("a.tif", "image/tiff")), sections=sections))
    found = read_dc(store, "other")
    first, *others = found.pop("identifier")
    assert (first, set(others)) == ("https://example.org/library/packages/other", {"other", "urn:isbn:9789100000004"})
    assert found == {
        "title": ["Salt & <sea> : notes"],
        "creator": ["Harbour Board"],
        "contributor": ["Ek, Bo"],
        "subject": ["Fishing"],
        "publisher": ["Quay Press"],
        "date": ["1901"],
        "type": ["StillImage"],
        "format": ["image/tiff"],
        "language": ["swe"],
        "rights": ["Free to use"],
    }


def test_an_issue_names_its_newspaper_and_has_its_language(issue, store):
    issue.package()
    found = read_dc(store, issue.id)
    assert (found["date"], found["language"], found["type"]) == (["1876-02-03"], ["swe"], ["Text", "issue"])
    assert found["relation"][0] == "Aftonbladet"


def test_rights_keep_their_dates(deposit, store):
    deposit.package()
    rights = read_dc(store, deposit.id)["rights"]
    assert {"Copyright status: copyrighted", "Prohibited: disseminate (until 2061?)"} <= set(rights), rights
