"""Each fact of a good delivery's METS is changed in turn, and the gate must object."""

import random
import re

import pytest
from lxml import etree

from metsgraph.store import Store
from metsgraph.workflows import check
from support import shared
from support.folders import NS
from support.full import full_book, full_issue, icc_box
from support.images import box, exif_box, jp2, resolution

SEED = 1876

# What is said once, and that no file can tell. A pattern matches the end of a fact's path.
UNCONTRADICTABLE = {
    "When the METS was made, and a file that is no image: copying changes a file's time": [
        "metsHdr/@CREATEDATE",
        r"file\[text/\w+\]/@CREATED",
    ],
    "Who calculated a checksum": ["messageDigestOriginator"],
    "What only the catalogue or the copy itself can confirm": [
        r"name\[personal\]/.*(namePart\[\w+\]|roleTerm\[code\])",
        r"relatedItem\[original\]/(identifier\[(uri|local|reel number)\]|.*dateIssued)",
        r"relatedItem\[original\]/.*(physicalLocation|shelfLocator|note(\[condition\])?)",
        r"relatedItem\[host\]/(.*languageTerm\[code\]|.*dateIssued|note\[\w+\])",
        r"relatedItem\[project\]/(.*title|identifier\[uri\])",
        r"relatedItem\[constituent\]/(.*partName|.*dateIssued(/@qualifier)?|note(\[date\])?|.*topic)",
        r"originInfo/edition|note\[script\]",
    ],
    "What a person sees on the page. The operator may overrule the number that the OCR read": ["@ORDERLABEL"],
    "What was done to an image, and with what aids": [
        "ImageProcessing/.*",
        "TargetData/.*",
        "SourceInformation/.*|imageProducer",
        "iccProfileURI|compressionSchemeLocal(List|Value)",
    ],
    "Of the equipment, what Exif has no tag for": ["ModelNumber|scanningSoftwareVersionNo|autoFocus"],
}

SCANNER = {0x010F: "Maker", 0x0110: "Flatbed", 0x0131: "Driver", 0x0112: 1}
CAMERA = {0x010F: "Optics", 0x0110: "Body", 0x0112: 3}
EXPOSURE = {0x829D: 8.0, 0x829A: 0.02, 0x8827: 100, 0x9000: b"0230", 0x9204: -0.5, 0x9208: 23, 0x920A: 80.0}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return Store(tmp_path_factory.mktemp("store"))


@pytest.fixture(scope="module")
def deliveries(tmp_path_factory, store):
    """The first image of each kind has a header that tells all that a header can."""
    path = tmp_path_factory.mktemp("good")
    book, issue = full_book(path / "book", store), full_issue(path / "issue", store)
    scanned = exif_box(SCANNER, {0x9003: "2020:03:02 10:15:00", 0xA431: "007", 0xA300: b"\x02"})
    book.image(1).write_bytes(jp2(colour=icc_box(), header=box(b"res ", resolution(b"resc", 300)), boxes=scanned))
    taken = exif_box(CAMERA, {**EXPOSURE, 0x9003: "2020:07:01 14:00:00", 0xA431: "42", 0xA300: b"\x03"})
    book.image(3).write_bytes(jp2(shade=3, boxes=taken))
    return {"book": book.build(out=path / "out").mets, "issue": issue.build(out=path / "out").mets}


def name_step(element):
    kind = element.get("USE") or element.get("TYPE") or element.get("type")
    if element.findtext("mods:genre", namespaces=NS) == "project":
        kind = "project"
    return etree.QName(element).localname + (f"[{kind}]" if kind else "")


def list_facts(root):
    """The first text or attribute at each path."""
    facts = {}
    for element in root.iter("*"):
        path = "/".join(name_step(step) for step in reversed([element, *element.iterancestors()]))
        for name in element.attrib:
            facts.setdefault(f"{path}/@{etree.QName(name).localname}", (element, name))
        if not len(element) and element.text:
            facts.setdefault(path, (element, None))
    return facts


def classify(path, mets):
    """Facts that the same rule must catch are tried once."""
    if re.search(r"/mods/(genre|titleInfo|originInfo|physicalDescription)", path) and "@" not in path:
        return path, mets  # each profile has its own rules for these
    if path.endswith(("@USE", "@MIMETYPE", "@TYPE", "ID")) and not path.endswith("@ID"):
        return path
    return re.sub(r"\[[^]]*\]", "", path) if "dmdSec" not in path else path


def falsify(value, name, root, chance):
    """Another value that is as well-formed, so that it is the fact that is judged and not its spelling."""
    if name in ("ADMID", "DMDID", "FILEID"):
        return chance.choice([other for other in root.xpath("//@ID") if other != value and other[:4] == value[:4]])
    if re.fullmatch(r"[0-9a-f]{32}", value):
        return value[::-1]
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", value) and name not in ("dateIssued", "exifVersion"):
        return f"{float(value) * chance.choice((2, 3)) or 1:.10g}"
    if years := re.findall(r"\b[12][0-9]{3}\b", value):
        return value.replace(years[-1], str(int(years[-1]) - chance.randint(1, 9)))
    return OTHER_TERMS.get(value, f"{value}{chance.choice('xyz')}")


OTHER_TERMS = {
    "JPEG 2000 lossless": "Uncompressed",
    "RGB": "YCbCr",
    "integer": "floating point",
    "in.": "cm",
    "normal*": "normal, rotated 180°",
    "reflection print scanner": "transmission scanner",
    "0230": "0220",
    "D50": "D65",
    "CREATOR": "ARCHIVIST",
    "MD5": "SHA-1",
    "reformatted digital": "digitized microfilm",
    "digitized microfilm": "born digital",
    "print": "microfilm",
    "section": "supplement",
    "supplement": "section",
    "image/master": "image/reference",
    "text/alto": "text/performance",
    "x-fmt/392": "fmt/151",
    "damagedpage": "missingpage",
}


def test_every_fact_that_can_be_contradicted_is(deliveries, store):
    shared()  # the schemas refuse some of the changes
    patterns = [pattern for group in UNCONTRADICTABLE.values() for pattern in group]
    chance, seen, unnoticed, used = random.Random(SEED), set(), [], set()
    for mets in deliveries.values():
        assert check(store, mets.parent, strict=True).report.findings == ()
        tree = etree.parse(mets)
        for path, (element, name) in list_facts(tree.getroot()).items():
            excuses = {pattern for pattern in patterns if re.search(f"(?:{pattern})$", path)}
            used |= excuses
            kind = classify(path, mets)
            if excuses or kind in seen:
                continue
            seen.add(kind)
            true = element.get(name) if name else element.text
            false = falsify(true, name or etree.QName(element).localname, tree, chance)
            put(element, name, false)
            tree.write(mets, encoding="UTF-8", xml_declaration=True)
            put(element, name, true)
            if check(store, mets.parent, strict=True, jobs=1).report.conforms:
                unnoticed.append(f"{path}: {true} -> {false}")
    assert unnoticed == []
    assert used == set(patterns)
    assert len(seen) > 150


def put(element, name, value):
    if name:
        element.set(name, value)
    else:
        element.text = value
