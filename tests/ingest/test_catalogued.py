"""A description that names a catalogue record."""

import shutil

import pytest

from metsgraph.model import InputError
from metsgraph.workflows import audit, check
from support import codes, finding, shared

MODS = """<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>{title}</title>
<subTitle>en saga</subTitle></titleInfo>
<name type="personal"><namePart>Testsson, Åsa</namePart>
<role><roleTerm type="code">aut</roleTerm></role><role><roleTerm type="code">ill</roleTerm></role></name>
<name type="personal"><namePart>Provberg, Per</namePart></name>
<originInfo><dateIssued>1830</dateIssued><issuance>{issuance}</issuance></originInfo>
<language><languageTerm type="code">swe</languageTerm></language>
<identifier type="isbn">91-0-000000-1</identifier><identifier type="issn">1103-9000</identifier>
<identifier type="uri">http://libris.kb.se/bib/4112678</identifier></mods>"""


def without(folder, *lines):
    for line in lines:
        folder.change(f"{line}\n", "")
    return folder


@pytest.fixture
def bare(book):
    book.write("record.xml", MODS.format(title="Ön", issuance="monographic").encode())
    return without(book, 'title = "Röda rummet"', 'uri = "https://example.org/books/1"', "year = 1879").top(
        'record = "record.xml"'
    )


def test_the_record_fills_in_a_book_and_is_no_part_of_it(bare):
    mets = bare.mets()
    assert (mets.one("@LABEL"), len(mets.all("//mets:file"))) == ("Ön : en saga", 6)
    people = [name.all(".//*[not(*)]") for name in mets.each("//mods:name[@type='personal']")]
    assert people == [["Testsson", "Åsa", "aut", "ill"], ["Provberg", "Per", "ctb"]]
    assert "Provberg" in finding(bare.report(), "record-role").message
    printed = mets.at("//mods:relatedItem[@type='original']").leaves()
    assert (printed["identifier"], printed["dateIssued"]) == (["http://libris.kb.se/bib/4112678", "9100000001"], "1830")
    assert audit(bare.store, bare.id).outcome == "success"
    assert check(bare.store, bare.path).report.conforms


def test_the_description_wins(bare):
    mets = (
        bare.top('title = "Min"')
        .change('"print"', '"print"\nyear = 1900')
        .append('[[creators]]\nfamily = "Egen"')
        .mets()
    )
    assert (mets.one("@LABEL"), mets.all("//mods:name[@type='personal']/mods:namePart")) == ("Min", ["Egen"])
    assert mets.one("//mods:relatedItem[@type='original']//mods:dateIssued") == "1900"


def test_the_record_fills_in_a_newspaper(issue):
    issue.write("paper.xml", MODS.format(title="Aftonbladet", issuance="continuing").encode())
    without(issue, 'title = "Aftonbladet"', 'libris = "4112678"', "start = 1830", 'languages = ["swe"]')
    mets = issue.top('record = "paper.xml"').mets()
    paper = mets.at("//mods:relatedItem[mods:genre='newspaper']").leaves()
    assert (mets.one("@OBJID"), paper["title"], paper["languageTerm"], paper["dateIssued"]) == (
        issue.id,
        "Aftonbladet",
        "swe",
        "1830",
    )


def test_a_record_of_the_wrong_kind_or_none_is_refused(bare):
    bare.write("record.xml", MODS.format(title="Bladet", issuance="continuing").encode())
    assert "record-kind" in codes(bare.report(), "violation")
    (bare.path / "record.xml").unlink()
    with pytest.raises(InputError, match=r"record\.xml"):
        bare.build()


def test_among_several_books_one_is_named(bare):
    shutil.copy(shared("samples/records/loc_collection.xml"), bare.path / "record.xml")
    with pytest.raises(InputError, match="Set record_id") as refusal:
        bare.build()
    number, title = str(refusal.value).rpartition("; ")[2].removesuffix(").").split(" (", 1)
    mets = bare.top(f'record_id = "{number}"').change('"print"', '"print"\nuri = "urn:x:1"').mets()
    assert mets.one("//mods:mods/mods:titleInfo/mods:title") == title
