"""The receiving library's gate. Each rule is broken in that one way, in a package that was good."""

import json
import re
import shutil

import pytest
from lxml import etree

from metsgraph.mappings.kb_rules import RULES, WARNINGS
from metsgraph.store import Store
from metsgraph.workflows import add_term, check, export, import_file
from support import codes, finding, run, shared, snapshot
from support.folders import BOOK, ISSUE, NS, PDF, Folder, Xml
from support.full import full_book, full_issue, supplied
from support.images import exif_box, jp2

# A line is: code, package, XPath, and what is done to the first match: - removes it, + repeats it, ^ moves it first,
# and anything else becomes its text or value.
BREAKS = """
kb-document-id           book   @ID  other.mets.metadata
kb-document-id           book   //mets:metsDocumentID  -
kb-agent                 book   //mets:agent/mets:name  -
kb-description-labels    book   mets:dmdSec[2]/*/@LABEL  Second
kb-description-type      book   mets:dmdSec[2]/*/@MDTYPE  DC
kb-description-part      issue  //mods:relatedItem[@type='constituent']/@type  series
kb-supplier-authority    book   //mods:roleTerm[.='supplier']/@authority  other
kb-repeated              issue  //mods:note[@type='script']  +
kb-repeated              issue  //mods:genre[.='issue']  +
kb-representation-link   issue  //mets:div/@ADMID  -
kb-capture-time          book   //mix:dateTimeCreated  -
kb-object-facts          book   //premis:formatVersion  -
kb-fixed-value           book   //premis:objectIdentifierType[.='filepath']  local
kb-fixed-value           book   //premis:formatRegistryRole  -
kb-format                book   //premis:formatVersion[.='1.0']  1.1
issue-title-form         issue  //mods:relatedItem[@type='host']//mods:title  Dagbladet
kb-host-first            issue  //mods:relatedItem[@type='original']  ^
kb-issue-dates           issue  //mods:part/mods:date  -
kb-amdsec                book   //mets:techMD[2]/*/@MDTYPE  PREMIS
kb-object                book   //mets:techMD[2]  -
kb-object-facts          book   //premis:size  -
kb-file-group            book   //mets:file/@USE  image/reference
kb-file-attributes       book   //mets:file/@MIMETYPE  -
kb-file-location         book   //mets:FLocat/@LOCTYPE  OTHER
kb-pointer               book   //mets:fptr  +
kb-empty-element         book   //mods:subTitle  ''
kb-numbering             book   //mets:div[@ORDER]/@ID  page1
kb-numbering             book   mets:fileSec/@ID  -
kb-schema-location       book   @xsi:schemaLocation  -
kb-fixed-value           book   @TYPE  DIP
kb-fixed-value           book   @PROFILE  http://example.org/profile
kb-fixed-value           book   //mods:typeOfResource  cartographic
kb-fixed-value           book   //mets:agent/@TYPE  INDIVIDUAL
kb-fixed-value           issue  //mods:languageTerm/@authority  rfc3066
schema-invalid           book   //mix:imageWidth  wide
reference-dangling       book   //mets:file/@ADMID  techMD999
reference-dangling       book   //mets:fptr/@FILEID  file99
id-twice                 book   //mets:file[2]/@ID  file1
values-disagree          book   //mets:file/@SIZE  1
values-disagree          book   //mets:file/@CHECKSUM  00000000000000000000000000000000
values-disagree          book   //mets:file/@CREATED  2001-01-01T00:00:00+01:00
values-disagree          book   //mets:techMD[2]//premis:objectIdentifierValue  x.jp2
values-disagree          issue  //mods:part/mods:date  1876-02-04
label-title              book   @LABEL  Another
id-repeated              book   //premis:objectIdentifierValue  bib9_dig2020
order-sequence           book   //mets:div[@ORDER='2']/@ORDER  3
script                   book   //mods:note[@type='script']  antiqua
capture-device           book   //mix:captureDevice  scanner
issue-page-alto          issue  //mets:div[@TYPE='page']/mets:fptr[2]  -
format-differs           book   //premis:formatRegistryKey  fmt/353
mix-differs              book   //mix:imageHeight  81
mix-differs              book   //mix:qualityLayers  9
mix-differs              book   //mix:xSamplingFrequency/mix:numerator  72
mix-differs              book   //mix:compressionScheme  Uncompressed
mix-differs              book   //mix:iccProfileName  ProPhoto
mix-differs              book   //mix:ColorProfile  -
mix-differs              book   //mix:resolutionLevels  -
mix-differs              book   //mix:SpatialMetrics  -
format-differs           book   //premis:formatName[contains(.,'PDF')]  Word
format-differs           book   //mets:file[@USE='text/pdf']/@MIMETYPE  text/plain
kb-equipment             book   //mix:captureDevice[contains(.,'camera')]  transmission_scanner
kb-equipment             book   //mix:captureDevice  digital_still_camera
kb-history-order         book   //mix:PreviousImageMetadata/*[2]  ^
kb-date-qualifier        issue  //mods:part/mods:date/@qualifier  -
kb-date-qualifier        issue  //mods:dateIssued/@qualifier  -
kb-link-kind             book   //mets:div/@ADMID  techMD002
missing-but-present      book   //mets:div[@LABEL='damagedpage']/@LABEL  missingpage
"""
ROWS = [line.split() for line in BREAKS.strip().splitlines()]


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    path = tmp_path_factory.mktemp("good")
    makers = {"book": full_book, "issue": full_issue}
    return {
        name: make(path / name, Store(path / "s")).build(out=path / "out").mets.parent for name, make in makers.items()
    }


@pytest.fixture
def delivered(good, tmp_path):
    return shutil.copytree(good["book"], tmp_path / BOOK)


@pytest.mark.parametrize("which", ["book", "issue"])
def test_a_good_package_passes_and_nothing_is_stored_or_written(good, store, which):
    before = snapshot(good[which])
    for path in (good[which], next(good[which].glob("*.metadata"))):
        result = check(store, path)
        assert (result.id, codes(result.report)) == {"book": (BOOK, set()), "issue": (ISSUE, {"term-foreign"})}[which]
    assert (store.exists, snapshot(good[which])) == (False, before)


@pytest.mark.parametrize(("code", "which", "path", "change"), ROWS, ids=[row[0] for row in ROWS])
def test_a_fault_in_the_mets_is_found_with_its_place(good, store, tmp_path, code, which, path, change):
    mets = next(shutil.copytree(good[which], tmp_path / "copy").glob("*.metadata"))
    tree = etree.parse(mets)
    target = tree.getroot().xpath(path, namespaces=NS)[0]
    parent = target.getparent()
    if isinstance(target, str):
        parent.attrib.pop(target.attrname) if change == "-" else parent.set(target.attrname, change)
    elif change == "-":
        parent.remove(target)
    elif change in "+^":
        parent.insert(0, target if change == "^" else etree.fromstring(etree.tostring(target)))
    else:
        target.text = change.strip("'").replace("_", " ") if "captureDevice" in path else change.strip("'")
    tree.write(mets, encoding="UTF-8", xml_declaration=True)
    if code == "schema-invalid":
        shared()
    report = check(store, mets.parent).report
    assert code in codes(report, "warning" if code in (*WARNINGS, "issue-title-form") else "violation")
    assert re.search(r"line \d+|\.jp2|\.pdf|\.metadata", next(f.where for f in report if f.code == code))


SWAPS = {
    "pointers of two pages": ("book", "//mets:div[@ORDER < 4 and @ORDER > 1]/mets:fptr", "FILEID", "kb-page-sequence"),
    "ALTO of two pages": ("book", "//mets:div[@ORDER > 4]/mets:fptr[2]", "FILEID", "kb-page-sequence"),
    "descriptions": ("issue", "//mets:div[@TYPE = 'section'][1] | //*[@TYPE = 'supplement']", "DMDID", "kb-link-kind"),
    "roles": ("issue", "//mets:agent", "ROLE", "kb-agent-role"),
}


@pytest.mark.parametrize(("which", "path", "attribute", "code"), SWAPS.values(), ids=SWAPS)
def test_two_links_that_have_changed_places_are_refused(good, store, tmp_path, which, path, attribute, code):
    mets = next(shutil.copytree(good[which], tmp_path / "copy").glob("*.metadata"))
    tree = etree.parse(mets)
    elements = tree.xpath(path, namespaces=NS)
    values = [element.get(attribute) for element in elements]
    half = len(values) // 2
    for element, value in zip(elements, values[half:] + values[:half], strict=True):
        element.set(attribute, value)
    tree.write(mets, encoding="UTF-8", xml_declaration=True)
    assert code in codes(check(store, mets.parent).report, "violation")


@pytest.mark.parametrize("order", [' ORDER="1"', ""])
def test_a_newsbill_may_hold_a_page(good, store, tmp_path, order):
    mets = next(shutil.copytree(good["issue"], tmp_path / "copy").glob("*.metadata"))
    text = mets.read_text("utf-8")
    page = f'<mets:div ID="div{text.count("<mets:div ") + 1:03}" TYPE="page"{order}>'
    mets.write_text(re.sub(r'(?s)(TYPE="newsbill"[^>]*>)(.*?</mets:div>)', rf"\1{page}\2</mets:div>", text), "utf-8")
    for topic in ("sport", "mode"):
        add_term(store, "supplement-type", topic, labels={"sv": topic})
    assert codes(check(store, mets.parent).report) == set()
    assert import_file(store, mets).report.conforms
    assert "newsbill(page" in Xml(export(store, ISSUE, "mets")).outline()


OWN_DOUBTS = {
    "header overruled": ('[pages.1.capture]\nmanufacturer = "Other"', "mix-differs"),
    "compression overruled": ('[encoding]\ncompression = "LZW"', "mix-differs"),
}


@pytest.mark.parametrize(("entry", "code"), OWN_DOUBTS.values(), ids=OWN_DOUBTS)
def test_the_build_warns_of_what_the_gate_will_find(book, store, entry, code):
    book.image(1).write_bytes(jp2(boxes=exif_box({0x010F: "Maker"})))
    built = book.append(entry).build().report
    assert (built.conforms, codes(built)) == (True, {code})
    assert [f.message for f in check(store, book.path).report] == [f.message for f in built]


def test_a_pdf_that_is_cut_short_is_noticed(book, store):
    book.write(f"{BOOK}_pdf.pdf", PDF + b"2 0 obj<<")
    assert codes(book.build().report) == codes(check(store, book.path).report) == {"file-damaged"}


def test_a_preserved_folder_is_compared_with_its_files_too(deposit, store):
    built = deposit.build()
    report = check(store, deposit.path, strict=True).report
    assert report.conforms, report
    assert not any(code.endswith("-differs") for code in codes(report))
    text = built.mets.read_text("utf-8")
    for element, false, code in (
        ("mg:sampleRate", "8001", "premis-differs"),
        ("significantPropertiesValue", "1 x 1", "premis-differs"),
        ("formatRegistryKey", "fmt/1", "format-differs"),
        ("colorSpace", "CMYK", "mix-differs"),
    ):
        built.mets.write_text(re.sub(f"(<(\\w+:)?{element}>)[^<]+", rf"\g<1>{false}", text), "utf-8")
        assert code in codes(check(store, deposit.path).report, "warning"), element


def test_languages_keep_their_order_through_a_build_and_an_import(issue, tmp_path):
    mets = issue.change('["swe"]', '["swe", "fin", "eng"]').build().mets
    library = Store(tmp_path / "library")
    import_file(library, mets)
    for document in (mets.read_bytes(), export(library, ISSUE, "mets"), export(library, ISSUE, "aip")):
        assert Xml(document).all("//mods:languageTerm") == ["swe", "fin", "eng"]


def test_a_libris_id_with_letters_has_the_newer_address(issue, store, tmp_path):
    mets = issue.change("4112678", "3dd79vzx1bnbqstf").build(out=tmp_path / "out").mets
    assert "https://libris.kb.se/3dd79vzx1bnbqstf#it" in Xml(mets.read_bytes()).all("//mods:identifier")
    assert "id-agreement" not in codes(check(store, mets.parent).report)


def test_every_rule_has_a_row():
    assert RULES.keys() <= {row[0] for row in ROWS} | {"kb-logical-map"}


def test_the_line_is_the_one_with_the_fault(delivered, store):
    mets = next(delivered.glob("*.metadata"))
    Folder.change(None, 'ID="fileGrp002"', 'ID="fileGrp7"', mets)
    line = next(n for n, text in enumerate(mets.read_text().splitlines(), 1) if "fileGrp7" in text)
    assert finding(check(store, delivered).report, "kb-numbering").where == f"{mets.name} line {line}"


@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        ("_0001.jp2", None, {"file-missing"}),
        ("_0009.jp2", jp2(), {"file-unlisted"}),
        ("_0005.jp2", jp2(shade=7), {"file-altered"}),
        ("_0005.jp2", jp2((61, 80)), {"file-altered", "mix-differs"}),
        ("_0005.jp2", jp2()[:-30], {"file-altered", "jp2-invalid"}),
        ("_0005_alto.xml", b"<alto>", {"file-altered", "xml-malformed"}),
        ("_0005_alto.xml", b"<other/>", {"file-altered", "alto-invalid"}),
        (".mets.metadata", b"<mets", {"xml-malformed"}),
    ],
)
def test_a_fault_in_the_files_is_found_by_name(delivered, store, name, data, expected):
    path = delivered / (BOOK + name)
    path.write_bytes(data) if data else path.unlink()
    violations = [found for found in check(store, delivered).report if found.severity == "violation"]
    assert codes(violations) >= expected
    assert all(path.name in found.where for found in violations)


def test_kbs_rules_for_alto_are_warnings(delivered, store):
    Folder.change(None, "mm10", "inch", delivered / f"{BOOK}_0005_alto.xml")
    assert codes(check(store, delivered).report, "warning") == {"alto-unit"}


def test_another_suppliers_way_of_writing_the_same_xml_passes(delivered, store):
    mets = next(delivered.glob("*.metadata"))
    text = mets.read_text("utf-8").replace("xmlns:mets=", "xmlns=").replace("<mets:", "<").replace("</mets:", "</")
    text = re.sub(
        r'CHECKSUM="(\w+)"', lambda found: f"CHECKSUM='{found[1].upper()}'", re.sub(r">\s+<", "><!-- -->\r\n<", text)
    )
    mets.write_bytes(text.replace("UTF-8", "UTF-16").encode("utf-16"))
    (delivered / ".DS_Store").write_bytes(b"x")
    assert codes(check(store, delivered).report) == set()


LOGICAL = '<structMap ID="structMap002" TYPE="logical"><div ID="div006"><fptr FILEID="file1"/></div></structMap>'
NO_CAPTURE = ("<ImageCaptureMetadata>.*?</ImageCaptureMetadata>", "")

# What the specifications leave to the supplier: the package, its pages, patterns with their replacements, the warnings.
ALLOWED = {
    "issue by the tables": ("issue", 3, [], set()),
    "book by the tables": ("book", 3, [], set()),
    "own identifier": ("issue", 3, [('(?<=<identifier type="local">)bib[^<]*', "mkc-77")], {"id-repeated"}),
    "supplier's name by the table": ("issue", 3, [('"local"(?= valueURI="[^"]*MKC)', '"marcrelator"')], set()),
    "ADMID on files": ("issue", 3, [(' ADMID="techMD001"', ""), ('"files"', '"files" ADMID="techMD001"')], set()),
    "book without ADMID": ("book", 3, [(' ADMID="techMD001"', "")], set()),
    "ORDER on a volume": ("book", 3, [('"volume"', '"volume" ORDER="1"')], set()),
    "other mark before subtitle": ("book", 3, [("Hemsöborna : ", "Hemsöborna. ")], set()),
    "empty producer": ("issue", 3, [("<captureDevice>", "<imageProducer/><captureDevice>")], set()),
    "logical map": ("issue", 3, [("</structMap>", f"</structMap>{LOGICAL}")], {"kb-logical-map"}),
    "missing by its page": ("issue", 1, [('ORDER="1"', 'ORDER="1" LABEL="missingissue"'), NO_CAPTURE], set()),
    "missing by its div": ("issue", 1, [('TYPE="issue"', 'TYPE="issue" LABEL="missingissue"'), NO_CAPTURE], set()),
    "misplaced last": ("issue", 3, [('ORDER="3"', 'ORDER="3" LABEL="misplaced"')], set()),
    "misplaced first": ("issue", 3, [('ORDER="1"', 'ORDER="1" LABEL="misplaced"')], {"misplaced-last"}),
}


@pytest.mark.parametrize(("which", "pages", "changes", "warnings"), ALLOWED.values(), ids=ALLOWED)
def test_what_the_specifications_allow_passes_and_is_imported(request, store, which, pages, changes, warnings):
    folder = request.getfixturevalue(which)
    mets = supplied(folder, pages)
    for pattern, replacement in changes:
        text, count = re.subn(pattern, replacement, mets.read_text("utf-8"), flags=re.DOTALL)
        assert count
        mets.write_text(text, "utf-8")
    report = check(store, folder.path).report
    assert (report.conforms, codes(report) - {"kb-host-first"}) == (True, warnings), report
    assert import_file(store, mets).report.conforms
    mets.write_bytes(export(store, folder.id, "mets"))
    assert codes(check(store, folder.path).report) == warnings - {"kb-logical-map"}
    assert Xml(mets.read_bytes()).all("//mods:name[2]//@authority") == ["local", "local"]


@pytest.mark.parametrize(
    ("label", "expected"), [(' LABEL="missingpage"', set()), ("", {"alto-no-page", "kb-page-quality"})]
)
def test_a_missing_page_s_alto_need_only_name_its_image(issue, store, label, expected):
    source = f"<sourceImageInformation><fileName>{issue.image(2).name}</fileName></sourceImageInformation>"
    issue.alto(2).write_text(f'<?xml version="1.0"?>\n<alto><Description>{source}</Description></alto>')
    issue.change('ORDER="2"', f'ORDER="2"{label}', supplied(issue))
    assert codes(check(store, issue.path).report) == {"kb-host-first", *expected}


def test_from_the_command_line(good, delivered, tmp_path):
    (delivered / f"{BOOK}_0001.jp2").unlink()
    result = run("check", good["issue"], delivered, "--json", cwd=tmp_path)
    packages = json.loads(result.out)["packages"]
    assert (result.returncode, [package["conforms"] for package in packages]) == (1, [True, False])
    assert run("check", good["issue"], cwd=tmp_path).out.endswith("conforms to kb-newspaper, 14 files, 1 warning\n")
    assert run("check", tmp_path, cwd=tmp_path).returncode == 2


def test_a_finding_on_a_shared_node_names_its_pages_and_key(book):
    found = finding(book.change("reflection print scanner", "reflection scanner").report(), "capture-device")
    assert found.where.startswith("pages 1-3; ")
    assert found.where.endswith("key capture.device")
    assert "Found 'reflection scanner'. Did you mean 'reflection print scanner'" in found.message
