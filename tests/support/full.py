"""A book and an issue that use every key of the description, and the METS of another supplier."""

import hashlib
import struct

from PIL import ImageCms

from metsgraph.workflows import add_term

from .folders import ISSUE, NS, PDF, REPORT, alto, book, issue
from .images import box, jp2, resolution

SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def icc_box(profile=SRGB):
    return box(b"colr", struct.pack(">BBB", 2, 0, 0) + profile)


def full_book(path, store):
    folder = book(path, store).add(5, 6)
    folder.top('subtitle = "skildringar"\npage_type = "page"')
    folder.change(
        "year = 1879",
        'year = 1879\nisbn = "91-0-027554-9"\nidentifier = "ex. 2"\n'
        'location = "S-SE"\nshelf = "h57"\nnotes = ["S-A", "Bunden"]\ncondition = "Nött"',
    )
    folder.append("""
manufacturer = "Maker"
model = "Flatbed"
model_number = "14"
serial = "007"
software = "Driver"
software_version = 7.10
target = { type = "external", manufacturer = "Charts", name = "Grey card", number = 2 }

[encoding]
icc_uri = "https://example.org/profile.icc"

[project]
title = "Provprojektet"
uri = "https://example.org/projects/1"

[[creators]]
family = "Strindberg"
given = "August"

[[creators]]
family = "Okänd"
role = "ill"

[[processing]]
date = 2020-03-05
agency = "The lab"
rationale = "Skewed in the cradle"
software = "Encoder"
software_version = "2"
actions = ["rotate", "crop", "encode"]

[[processing]]
date = 2020-03-03
actions = "deskew"

[[processing]]
date = 2020-03-04
actions = "sharpen"

[[parts]]
type = "volume"
pages = "1-4"

[[parts]]
type = "supplement"
name = "Karta"
pages = "5-6"

[pages.1]
type = "frontcover"

[pages.2]
number = "ii"
label = "damagedpage"
source = { type = "digitized microfilm", identifier = "R9", producer = "Another lab" }
encoding.compression = "enumerated in local list"
encoding.compression_list = "https://example.org/c"
encoding.compression_value = "X"

[pages.3.capture]
date = 2020-07-01T14:00:00
device = "digital still camera"
orientation = "normal, rotated 180°"
manufacturer = "Optics"
model = "Body"
model_number = "6"
serial = "42"
source_width = 210
source_height = 297.5

[pages.3.capture.camera]
f_number = 8.0
exposure_time = "1/50"
iso = 100
exif_version = "0230"
exposure_bias = -0.5
light_source = "D50"
focal_length = 0.08
auto_focus = "Manual"

[pages.4]
label = "missingpage"
""")
    folder.image(1).write_bytes(jp2(colour=icc_box(), header=box(b"res ", resolution(b"resc", 300))))
    folder.alto(2).write_text(
        alto(folder.image(2).name, 'QUALITY="Damaged" PC="0.9" ACCURACY="91.5" PRINTED_IMG_NR="2"'), "utf-8"
    )
    folder.write(f"{folder.id}_0001_r.jp2", jp2((30, 40)))
    folder.write(f"{folder.id}_pdf.pdf", PDF)
    folder.write(f"{folder.id}_performance.xml", REPORT)
    return folder


def full_issue(path, store):
    for topic in ("sport", "mode"):
        add_term(store, "supplement-type", topic, labels={"sv": topic})
    folder = issue(path, store).add(4, 5, 6)
    folder.top(
        'date_inferred = true\ndate_notes = "Odaterat"\nnumbering_notes = ["Feltryckt"]\nedition_name = "Riks *"'
    )
    folder.change('languages = ["swe"]', 'languages = ["swe", "fin"]\nend = 1999-12-31\nissn = "1403-9656"')
    folder.append("""
[[originals]]
form = "print"
identifier = "S-A"
notes = "S-A-1"
condition = 1

[[parts]]
type = "section"
name = "Del A"
pages = "1-2"

[[parts]]
type = "section"
pages = 3

[[parts]]
type = "supplement"
name = "Söndag"
date = 1876-02-06
date_inferred = true
date_notes = "Odaterad"
notes = "Titel tillagd"
topics = ["sport", "mode"]
pages = "4-5"

[[parts]]
type = "newsbill"
pages = "6"
""")
    folder.write(f"{folder.id}_pdf.pdf", PDF)
    folder.write(f"{folder.id}_performance.xml", REPORT)
    return folder


# Another supplier's METS, written from KB's element tables in their order, without the product's help.

_KB = "http://www.kb.se/namespace"
_WHEN = "2013-01-17T09:00:00+01:00"
_PHYSICAL = """<physicalDescription><digitalOrigin>reformatted digital</digitalOrigin>
<note type="reproduction">Digital reproduktion: Stockholm : Provprojektet, 2013</note>
<note type="script">gothic</note></physicalDescription>"""
_PRINT = '<physicalDescription><form authority="marcform">print</form></physicalDescription>'
_COPY = "<holdingSimple><copyInformation><note>S-A</note></copyInformation></holdingSimple>"
_PROJECT = '<relatedItem type="host"><genre>project</genre><titleInfo><title>Provprojektet</title></titleInfo>'
_ISSUE_MODS = f"""<genre authority="marcgt">issue</genre><titleInfo><title>Aftonbladet 1876-02-03</title></titleInfo>
<originInfo><dateIssued encoding="w3cdtf">1876-02-03</dateIssued></originInfo>{_PHYSICAL}
<relatedItem type="original"><identifier type="local">S-A</identifier><location>{_COPY}</location>{_PRINT}</relatedItem>
<relatedItem type="host"><genre authority="marcgt">newspaper</genre><titleInfo><title>Aftonbladet</title></titleInfo>
<originInfo><dateIssued encoding="w3cdtf" point="start">1830-12-06</dateIssued></originInfo>
<language><languageTerm type="code" authority="iso639-2b">swe</languageTerm></language>
<identifier type="uri">http://libris.kb.se/resource/bib/4112678</identifier>
<part><detail type="issue"><number>24</number></detail><date encoding="w3cdtf">1876-02-03</date></part></relatedItem>
{_PROJECT}<identifier type="uri">https://example.org/projects/1</identifier></relatedItem>"""
_BOOK_MODS = f"""<genre authority="marcgt">book</genre>
<titleInfo><title>Hemsöborna</title><subTitle>skärgårdsberättelse</subTitle></titleInfo>
<originInfo><dateIssued encoding="w3cdtf">2020</dateIssued></originInfo>{_PHYSICAL.replace("2013", "2020")}
<relatedItem type="original"><identifier type="uri">https://example.org/books/1</identifier>
<originInfo><dateIssued encoding="w3cdtf">1887</dateIssued></originInfo>{_PRINT}
<location><physicalLocation>S-SE</physicalLocation>{_COPY}</location></relatedItem>{_PROJECT}</relatedItem>"""
_MIX = f"""<objectCharacteristicsExtension><mix xmlns="{NS["mix"]}"><BasicDigitalObjectInformation><Compression>
<compressionScheme>JPEG 2000 lossless</compressionScheme>
<compressionRatio><numerator>RATIO</numerator></compressionRatio>
</Compression></BasicDigitalObjectInformation><BasicImageInformation><BasicImageCharacteristics>
<imageWidth>60</imageWidth><imageHeight>80</imageHeight>
<PhotometricInterpretation><colorSpace>sRGB</colorSpace></PhotometricInterpretation></BasicImageCharacteristics>
<SpecialFormatCharacteristics><JPEG2000><EncodingOptions>
<Tiles><tileWidth>60</tileWidth><tileHeight>80</tileHeight></Tiles><qualityLayers>1</qualityLayers>
<resolutionLevels>2</resolutionLevels></EncodingOptions></JPEG2000></SpecialFormatCharacteristics>
</BasicImageInformation><ImageCaptureMetadata><GeneralCaptureInformation><dateTimeCreated>{_WHEN}</dateTimeCreated>
<captureDevice>reflection print scanner</captureDevice></GeneralCaptureInformation><orientation>normal*</orientation>
</ImageCaptureMetadata><ImageAssessmentMetadata><ImageColorEncoding><BitsPerSample>
{"<bitsPerSampleValue>8</bitsPerSampleValue>" * 3}<bitsPerSampleUnit>integer</bitsPerSampleUnit></BitsPerSample>
<samplesPerPixel>3</samplesPerPixel></ImageColorEncoding></ImageAssessmentMetadata></mix>
</objectCharacteristicsExtension>"""


def _section(name, number, attributes, content):
    return f'<{name} ID="{name}{number:03}"><mdWrap {attributes}><xmlData>\n{content}\n</xmlData></mdWrap></{name}>\n'


def _object(number, kind, scheme, name, more=""):
    content = f"""<premis xmlns="{NS["premis"]}" version="2.2"><object xsi:type="{kind}"><objectIdentifier>
<objectIdentifierType>{scheme}</objectIdentifierType><objectIdentifierValue>{name}</objectIdentifierValue>
</objectIdentifier>{more}</object></premis>"""
    return _section("techMD", number, 'MDTYPE="PREMIS:OBJECT"', content)


def _supplied_file(path, number, use):
    data, is_image = path.read_bytes(), use == "image/master"
    digest, media = hashlib.md5(data).hexdigest(), "image/jp2" if is_image else "text/xml"
    name, version, key = ("JPEG2000", "", "x-fmt/392") if is_image else ("Extensible Markup Language", "1.0", "fmt/101")
    mix = _MIX.replace("RATIO", str(60 * 80 * 3 // len(data))) if is_image else ""
    facts = f"""<objectCharacteristics><compositionLevel>0</compositionLevel><fixity>
<messageDigestAlgorithm>MD5</messageDigestAlgorithm><messageDigest>{digest}</messageDigest>
<messageDigestOriginator>MKC Riksarkivet</messageDigestOriginator></fixity><size>{len(data)}</size><format>
<formatDesignation><formatName>{name}</formatName><formatVersion>{version}</formatVersion></formatDesignation>
<formatRegistry><formatRegistryName>PRONOM</formatRegistryName><formatRegistryKey>{key}</formatRegistryKey>
<formatRegistryRole>specification</formatRegistryRole></formatRegistry></format>{mix}
</objectCharacteristics>"""
    listed = f"""<file ID="file{number}" USE="{use}" MIMETYPE="{media}" SIZE="{len(data)}" CREATED="{_WHEN}"
ADMID="techMD{number + 1:03}" CHECKSUM="{digest}" CHECKSUMTYPE="MD5">
<FLocat LOCTYPE="URL" xlink:type="simple" xlink:href="file:{path.name}"/></file>"""
    return _object(number + 1, "file", "filepath", path.name, facts), listed


def supplied(folder, pages=3):
    """Put the METS of the first pages in place of the description. Files are numbered page by page."""
    folder.toml.unlink()
    folder.remove(*range(pages + 1, 4))
    is_issue, numbers = folder.id == ISSUE, range(1, pages + 1)
    uses = {
        "image/master": [_supplied_file(folder.image(n), 2 * n - 1, "image/master") for n in numbers],
        "text/alto": [_supplied_file(folder.alto(n), 2 * n, "text/alto") for n in numbers],
    }
    groups = "".join(
        f'<fileGrp ID="fileGrp{n:03}" USE="{use}">{"".join(file for _, file in files)}</fileGrp>'
        for n, (use, files) in enumerate(uses.items(), 1)
    )
    objects = "".join(text for files in uses.values() for text, _ in files)
    divs = "\n".join(
        f'<div ID="div{n + 3 - is_issue:03}" TYPE="{"page" if is_issue else "undefined"}" ORDER="{n}">'
        f'<fptr FILEID="file{2 * n - 1}"/><fptr FILEID="file{2 * n}"/></div>'
        for n in numbers
    )
    names = "".join(
        f'<name type="corporate" authority="local" valueURI="http://id.kb.se/organisations/{uri}"><namePart>{name}'
        f'</namePart><role><roleTerm type="text" authority="marcrelator">{role}</roleTerm></role></name>'
        for uri, name, role in (
            ("SE2021001710", "Kungliga biblioteket", "publisher"),
            ("SE2021001074-MKC", "Riksarkivet/MKC", "supplier"),
        )
    )
    head = f'<identifier type="local">{folder.id}</identifier><typeOfResource>text</typeOfResource>'
    sections = "".join(
        _section("dmdSec", n, f'MDTYPE="MODS" LABEL="{label}"', f'<mods xmlns="{NS["mods"]}">{content}</mods>')
        for n, label, content in ((1, "Primary", head + (_ISSUE_MODS if is_issue else _BOOK_MODS)), (2, "Local", names))
    )
    mets = folder.path / f"{folder.id}.mets.metadata"
    mets.write_text(
        f"""<mets xmlns="{NS["mets"]}" xmlns:xlink="{NS["xlink"]}" xmlns:xsi="{NS["xsi"]}"
xsi:schemaLocation="{NS["mets"]} {_KB}/mets/kbse_mets_001.xsd {NS["mods"]} {_KB}/mods/kbse_mods_001.xsd
{NS["premis"]} {_KB}/premis/kbse_premis_001.xsd {NS["mix"]} {_KB}/mix/kbse_mix20_001.xsd"
PROFILE="{_KB}/mets/kbse_mets_profile_001.xml" ID="{mets.name}" OBJID="{folder.id}" TYPE="SIP"
LABEL="{"Aftonbladet 1876-02-03" if is_issue else "Hemsöborna : skärgårdsberättelse"}"><metsHdr CREATEDATE="{_WHEN}">
<agent ROLE="CREATOR" TYPE="ORGANIZATION"><name>Riksarkivet/MKC</name></agent>
<agent ROLE="ARCHIVIST" TYPE="ORGANIZATION"><name>Kungliga biblioteket</name></agent>
<metsDocumentID>{mets.name}</metsDocumentID></metsHdr>{sections}
<amdSec ID="amdSec001">{_object(1, "representation", "local", folder.id)}{objects}</amdSec>
<fileSec ID="fileSec001">{groups}</fileSec><structMap ID="structMap001" TYPE="physical"><div ID="div001" TYPE="files">
<div ID="div002" TYPE="{"issue" if is_issue else "monograph"}" DMDID="dmdSec001" ADMID="techMD001">
{divs if is_issue else f'<div ID="div003" TYPE="volume">{divs}</div>'}</div></div></structMap></mets>""",
        "utf-8",
    )
    return mets
