"""The METS, row by row of KB's specifications."""

import hashlib
from concurrent.futures import ThreadPoolExecutor

import pytest
from lxml import etree

from metsgraph.model import InputError, NotFoundError
from metsgraph.store import Store
from metsgraph.workflows import build, export
from support.folders import BOOK, ISSUE, PDF, REPORT, Xml
from support.full import full_book, full_issue
from support.schemas import assert_valid, tool

KB = "http://id.kb.se/organisations/SE2021001710"
MKC = "http://id.kb.se/organisations/SE2021001074-MKC"
PRIMARY = "mets:dmdSec/mets:mdWrap[@LABEL='Primary'][@MDTYPE='MODS']/mets:xmlData/mods:mods"


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    path = tmp_path_factory.mktemp("full")
    return [make(path / make.__name__, Store(path / "store")) for make in (full_book, full_issue)]


@pytest.fixture(scope="module")
def monograph(folders):
    return folders[0].mets(strict=True)


@pytest.fixture(scope="module")
def newspaper(folders):
    return folders[1].mets(strict=True)


def assert_has(xml, expected):
    assert {path: xml.all(path) for path in expected} == {
        path: [value] if isinstance(value, str) else value for path, value in expected.items()
    }


def test_the_root_and_header(monograph):
    assert_has(
        monograph,
        {
            "@ID": f"{BOOK}.mets.metadata",
            "@OBJID": BOOK,
            "@TYPE": "SIP",
            "@PROFILE": "http://www.kb.se/namespace/mets/kbse_mets_profile_001.xml",
            "@LABEL": "Röda rummet : skildringar",
            "mets:metsHdr/@RECORDSTATUS": [],
            "mets:metsHdr/mets:agent[@ROLE='CREATOR'][@TYPE='ORGANIZATION']/*": ["Riksarkivet/DIT", MKC],
            "mets:metsHdr/mets:agent[@ROLE='ARCHIVIST'][@TYPE='ORGANIZATION']/*": ["Kungliga biblioteket", KB],
            "mets:metsHdr/mets:metsDocumentID": f"{BOOK}.mets.metadata",
            "*/@ID": ["dmdSec001", "dmdSec002", "dmdSec003", "amdSec001", "fileSec001", "structMap001"],
            "//mets:mdWrap[@LABEL='Local']//mods:name[@type='corporate'][@authority='local']/@valueURI": [KB, MKC],
            "//mets:mdWrap[@LABEL='Local']//mods:roleTerm[@type='text']": ["publisher", "supplier"],
            "//mets:mdWrap[@LABEL='Local']//mods:roleTerm/@authority": ["marcrelator", "local"],
        },
    )


def test_a_book_s_description(monograph):
    original, copy = "mods:relatedItem[@type='original']", "mods:location/mods:holdingSimple/mods:copyInformation"
    assert_has(
        monograph.at(PRIMARY),
        {
            "mods:identifier[@type='local']": BOOK,
            "mods:typeOfResource": "text",
            "mods:genre[@authority='marcgt']": "book",
            "mods:titleInfo/*": ["Röda rummet", "skildringar"],
            "mods:name[@type='personal']/mods:namePart[@type='family']": ["Strindberg", "Okänd"],
            "mods:name/mods:role/mods:roleTerm[@type='code'][@authority='marcrelator']": ["aut", "ill"],
            "mods:originInfo/mods:dateIssued[@encoding='w3cdtf']": "2020",
            "mods:physicalDescription/*": [
                "reformatted digital",
                "Digital reproduktion: Stockholm: Kungliga biblioteket, 2020",
                "roman",
            ],
            "mods:relatedItem[@type='host'][mods:genre='project']/mods:titleInfo/mods:title": "Provprojektet",
            f"{original}/mods:identifier[@type='uri']": "https://example.org/books/1",
            f"{original}/mods:identifier[@type='isbn']": "9100275549",
            f"{original}/mods:originInfo/mods:dateIssued": "1879",
            f"{original}/mods:physicalDescription/mods:form[@authority='marcform']": "print",
            f"{original}/mods:location/mods:physicalLocation": "S-SE",
            f"{original}/{copy}/*": ["h57", "S-A", "Bunden", "Nött"],
            f"{original}/{copy}/mods:note[@type='condition']": "Nött",
        },
    )


def test_an_issue_s_description(newspaper):
    host = "mods:relatedItem[1][@type='host']"
    assert newspaper.one("@LABEL") == "Aftonbladet 1876-02-03"
    assert_has(
        newspaper.at(PRIMARY),
        {
            "mods:genre[@authority='marcgt']": "issue",
            "mods:titleInfo/mods:title": "Aftonbladet 1876-02-03",
            "mods:originInfo/mods:dateIssued[@encoding='w3cdtf'][@qualifier='inferred']": "1876-02-03",
            "mods:originInfo/mods:edition": "Riks *",
            "mods:physicalDescription/*": [
                "digitized microfilm",
                "Digital reproduktion: Stockholm : Riksarkivet/MKC i samarbete med Kungliga biblioteket, 2013",
                "gothic",
            ],
            f"{host}/mods:genre": "newspaper",
            f"{host}/mods:originInfo/mods:dateIssued[@point='start']": "1830",
            f"{host}/mods:originInfo/mods:dateIssued[@point='end']": "1999-12-31",
            f"{host}/mods:language/mods:languageTerm[@type='code'][@authority='iso639-2b']": ["swe", "fin"],
            f"{host}/mods:identifier": ["http://libris.kb.se/resource/bib/4112678", "14039656"],
            f"{host}/mods:part//*[not(*)]": ["24", "1876-02-03"],
            f"{host}/mods:note[@type='date']": "Odaterat",
            f"{host}/mods:note[@type='numbering']": "Feltryckt",
            "mods:relatedItem[@type='original']/mods:identifier/@type": ["reel number", "local"],
            "mods:relatedItem[@type='original']//mods:form": ["microfilm", "print"],
        },
    )


def test_a_part_s_description(newspaper):
    section = newspaper.one("//mets:div[@TYPE='supplement']/@DMDID")
    assert_has(
        newspaper.at(f"mets:dmdSec[@ID='{section}']//mods:mods/mods:relatedItem[@type='constituent']"),
        {
            "mods:genre": "supplement",
            "mods:titleInfo/mods:partName": "Söndag",
            "mods:subject/mods:topic[@authority='bilagetyp_kbse']": ["mode", "sport"],
            "mods:originInfo/mods:dateIssued[@qualifier='inferred']": "1876-02-06",
            "mods:note": ["Odaterad", "Titel tillagd"],
        },
    )


def test_every_file_agrees_with_its_premis_object_and_with_the_disk(folders, monograph):
    kinds = {"jp2": ("image/jp2", "x-fmt/392"), "xml": ("text/xml", "fmt/101"), "pdf": ("application/pdf", "fmt/18")}
    ids = monograph.all("//mets:file/@ID")
    assert ids == [f"file{number}" for number in range(1, 16)]
    assert sorted(monograph.all("//mets:fptr/@FILEID")) == sorted(ids)
    for file in (monograph.at(f"//mets:file[@ID='{id}']") for id in ids):
        name = file.one("mets:FLocat[@LOCTYPE='URL'][@xlink:type='simple']/@xlink:href").removeprefix("file:")
        data = (folders[0].path / name).read_bytes()
        size, md5, (media_type, key) = str(len(data)), hashlib.md5(data).hexdigest(), kinds[name[-3:]]
        assert_has(file, {"@SIZE": size, "@CHECKSUM": md5, "@CHECKSUMTYPE": "MD5", "@MIMETYPE": media_type})
        assert_has(
            monograph.at(f"//mets:techMD[@ID='{file.one('@ADMID')}']/*/*/premis:object[@xsi:type='premis:file']"),
            {
                "premis:objectIdentifier/*": ["filepath", name],
                "*/premis:compositionLevel": "0",
                "*/premis:fixity/*": ["MD5", md5, "DIT Riksarkivet"],
                "*/premis:size": size,
                "*/*/premis:formatRegistry/*": ["PRONOM", key, "specification"],
            },
        )


def test_sha_1_on_request(book):
    file = book.top('checksum = "SHA-1"').mets().at("//mets:file[@ID='file1']")
    assert_has(file, {"@CHECKSUMTYPE": "SHA-1", "@CHECKSUM": hashlib.sha1(book.image(1).read_bytes()).hexdigest()})


def test_mix_for_a_scanner_a_page_from_elsewhere_and_a_camera(monograph):
    assert_has(
        monograph.mix(1),
        {
            ".//mix:ScannerCapture//*[not(*)]": ["Maker", "Flatbed", "14", "007", "Driver", "7.10"],
            ".//mix:TargetData//*[not(*)]": ["external", "Charts", "Grey card", "2"],
            ".//mix:SpatialMetrics//*[not(*)]": ["in.", "300", "1", "300", "1"],
            ".//mix:iccProfileURI": "https://example.org/profile.icc",
            "mix:ChangeHistory/mix:ImageProcessing/mix:processingActions": ["rotate", "crop", "encode"],
            ".//mix:PreviousImageMetadata//mix:processingActions": ["sharpen", "deskew"],
        },
    )
    assert_has(
        monograph.mix(2),
        {
            ".//mix:SourceInformation//*[not(*)]": ["digitized microfilm", "reel number", "R9"],
            ".//mix:imageProducer": "Another lab",
            ".//mix:compressionSchemeLocalValue": "X",
        },
    )
    assert_has(
        monograph.mix(3),
        {
            ".//mix:ScannerCapture": [],
            ".//mix:ImageData//*[not(*)]": ["8", "0.02", "100", "0230", "-5", "10", "D50", "0.08", "Manual"],
            ".//mix:SourceSize//*[not(*)]": ["210", "mm", "297.5", "mm"],
            ".//mix:dateTimeCreated": "2020-07-01T14:00:00+02:00",
        },
    )


def test_no_element_is_empty_but_the_format_s_version(monograph, newspaper):
    for mets in (monograph, newspaper):
        empty = mets.element.xpath("//*[not(*) and not(normalize-space())]")
        assert {etree.QName(element).localname for element in empty} == {"formatVersion", "FLocat", "fptr"}


@pytest.mark.parametrize(
    ("top", "more", "volumes"),
    [
        ("", "", "volume(undefined:1 undefined:2 undefined:3 undefined:4)"),
        (
            'page_type = "page"',
            '[pages.1]\ntype = "frontcover"\n[pages.2]\ntype = "backcover"',
            "volume(frontcover:1 backcover:2 page:3 page:4)",
        ),
        (
            "",
            '[[parts]]\ntype = "volume"\npages = "1-2"\n[[parts]]\ntype = "volume"\npages = "3–4"',
            "volume(undefined:1 undefined:2) volume(undefined:3 undefined:4)",
        ),
    ],
)
def test_the_three_structures_of_the_monograph_specification(book, top, more, volumes):
    book.add(4).top(top).append(more).write(f"{BOOK}_performance.xml", REPORT)
    mets = book.mets(strict=True)
    assert mets.outline() == f"files(monograph({volumes}) performance)"
    assert_has(mets.at("//mets:div[@TYPE='monograph']"), {"@DMDID": "dmdSec001", "@ADMID": "techMD001"})
    assert mets.names("//mets:div[@ORDER='4']") == [book.image(4).name, book.alto(4).name]


def test_the_two_structures_of_the_newspaper_specification(issue, newspaper):
    issue.remove(3).write(f"{ISSUE}_pdf.pdf", PDF)
    issue.write(f"{ISSUE}_performance.xml", REPORT)
    assert issue.mets().outline() == "files(issue(page:1 page:2 pdf) performance)"
    parts = "section(page:1 page:2) section(page:1) supplement(page:1 page:2) newsbill"
    assert newspaper.outline() == f"files(issue({parts} pdf) performance)"


def test_a_misplaced_page_sorts_last(issue):
    mets = issue.append('[pages.1]\nlabel = "misplaced"').mets()
    assert mets.names("//mets:div[@ORDER='3'][@LABEL='misplaced']")[0] == issue.image(1).name


@pytest.mark.parametrize("which", [0, 1])
def test_every_xml_export_is_valid(folders, which):
    folder = folders[which]
    path = folder.build().mets
    assert "0 problems" in tool("check-mets", path, "--kb", "--files")
    for format in ("mets", "mods"):
        assert_valid(export(folder.store, folder.id, format))
    assert_valid(export(folder.store, folder.id, "mix", file=folder.image(3).name))


@pytest.mark.parametrize("example", ["monograph", "monograph-minimal", "newspaper"])
def test_the_examples_with_real_scans(store, tmp_path, example):
    tool("make-folder", example, tmp_path / example)
    result = build(store, tmp_path / example)
    assert "0 problems" in tool("check-mets", result.mets, "--kb", "--files")


def test_mix_needs_an_image_s_name(folders, monograph):
    with pytest.raises(InputError, match="--file"):
        export(folders[0].store, BOOK, "mix")
    with pytest.raises(NotFoundError, match=f"Did you mean '{BOOK}_0003.jp2'"):
        export(folders[0].store, BOOK, "mix", file=f"{BOOK}_003.jp2")
    assert Xml(export(folders[0].store, BOOK, "mix", file=f"{BOOK}_0003.jp2")).leaves() == monograph.mix(3).leaves()


def test_exports_at_once_have_the_bytes_that_each_would_have_alone(folders):
    alone = [folder.build().mets.read_bytes() for folder in folders]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda folder: export(folder.store, folder.id), folders * 16)) == alone * 16
