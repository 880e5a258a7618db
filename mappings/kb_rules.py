"""KB's rules for the XML itself: what the graph cannot show, such as numbering and which attributes are there."""

from collections.abc import Iterator
from functools import cache

from lxml import etree

from ..base.findings import violation, warning
from ..base.xml import Element
from ..model import Finding, Place
from ..model.profiles import METS_SUFFIX
from .kb_agreement import check_agreement
from .namespaces import NAMESPACES, qualified
from .tables.mets import KB_SCHEMAS

_FILE = "mets:fileSec/mets:fileGrp/mets:file"
_DATA = "mets:amdSec/mets:techMD/mets:mdWrap/mets:xmlData"
# KB's manual has the object directly in xmlData, and its table inside a premis element.
_OBJECTS = (f"{_DATA}/premis:object", f"{_DATA}/premis:premis/premis:object")
_PRIMARY = "mets:dmdSec[1]/*/*/mods:mods"
_MAY_BE_EMPTY = "self::premis:formatVersion or self::mix:imageProducer or self::mix:SourceSize"
_EMPTY = f"descendant::*[not(*)][not(normalize-space())][not(self::mets:* or {_MAY_BE_EMPTY})]"
_HOST = "mods:relatedItem[@type = 'host'][mods:genre = 'newspaper']"
_ISSUE = f"{_PRIMARY}[{_HOST}]"
_ONCE = (
    *(f"{_ISSUE}/mods:{name}" for name in ("identifier", "typeOfResource", "genre", "titleInfo", "originInfo")),
    *(f"{_ISSUE}/mods:originInfo/mods:{name}" for name in ("dateIssued", "edition")),
    *(f"{_ISSUE}/{_HOST}/mods:{name}" for name in ("genre", "titleInfo", "part", "identifier[@type = 'uri']")),
    f"{_ISSUE}/{_HOST}",
    f"{_ISSUE}/mods:relatedItem[mods:genre = 'project']",
    f"{_ISSUE}/mods:physicalDescription",
    f"{_ISSUE}/mods:physicalDescription/mods:digitalOrigin",
    f"{_ISSUE}/mods:physicalDescription/mods:note[@type = 'script']",
)
_SUPPLIER = "mets:dmdSec[2]/*/*/mods:mods/mods:name[mods:role/mods:roleTerm = 'supplier']"
_NO_AUTHORITY = "[not(@authority = 'local' or @authority = 'marcrelator')]"


def _in_objects(path: str) -> str:
    return " | ".join(f"{start}{path}" for start in _OBJECTS)


# Each rule is a path, from the root, that finds what breaks it.
RULES = {
    "kb-document-id": (
        f"self::*[not(@ID = concat(@OBJID, '{METS_SUFFIX}') and @ID = mets:metsHdr/mets:metsDocumentID)]",
        f"The root's ID and metsDocumentID are the METS file's name: the OBJID followed by {METS_SUFFIX}.",
    ),
    "kb-agent": ("mets:metsHdr/mets:agent[not(@ROLE and mets:name)]", "An agent has a ROLE and a name."),
    "kb-description-labels": (
        "mets:dmdSec[1][not(mets:mdWrap/@LABEL = 'Primary')] | mets:dmdSec[2][not(mets:mdWrap/@LABEL = 'Local')]",
        "The first dmdSec's mdWrap has the LABEL Primary, and the second's Local.",
    ),
    "kb-description-type": (
        "mets:dmdSec[not(mets:mdWrap[@MDTYPE = 'MODS']/mets:xmlData/mods:mods)]",
        "Every dmdSec wraps one mods element, with MDTYPE MODS.",
    ),
    "kb-description-part": (
        "mets:dmdSec[position() > 2][not(*/*/mods:mods/mods:relatedItem[@type = 'constituent'])"
        " or not(@ID = /*/mets:structMap//mets:div/@DMDID)]",
        "Each further dmdSec holds a relatedItem of type constituent, and a div refers to it.",
    ),
    "kb-supplier-authority": (
        f"{_SUPPLIER}{_NO_AUTHORITY} | {_SUPPLIER}/mods:role/mods:roleTerm{_NO_AUTHORITY}",
        "The supplier's name and role have the authority local or marcrelator.",
    ),
    "kb-repeated": (
        " | ".join(f"{path}[2]" for path in _ONCE),
        "This element occurs only once here in an issue's description.",
    ),
    "kb-host-first": (
        f"{_PRIMARY}/{_HOST}[preceding-sibling::mods:relatedItem]",
        "KB's own software expects the newspaper first among the related items.",
    ),
    "kb-issue-dates": (
        f"{_ISSUE}[not(mods:originInfo/mods:dateIssued and {_HOST}/mods:part/mods:date)]",
        "An issue's date is both in dateIssued and in the newspaper's part.",
    ),
    "kb-date-qualifier": (
        f"{_ISSUE}/{_HOST}/mods:part/mods:date"
        "[string(@qualifier) != string(../../../mods:originInfo/mods:dateIssued/@qualifier)]",
        "An issue's date has the same qualifier in dateIssued and in the newspaper's part.",
    ),
    "kb-amdsec": (
        "self::*[count(mets:amdSec) != 1]"
        " | mets:amdSec/*[not(self::mets:techMD/mets:mdWrap/@MDTYPE = 'PREMIS:OBJECT')]",
        "There is one amdSec, which holds only techMD sections with MDTYPE PREMIS:OBJECT.",
    ),
    "kb-object": (
        "mets:amdSec/mets:techMD[not(*/*/premis:object/@xsi:type or */*/premis:premis/premis:object/@xsi:type)]"
        f" | self::*[count({_OBJECTS[0]}) + count({_OBJECTS[1]}) != count({_FILE}) + 1]",
        "The representation and each file have one techMD, with a typed PREMIS 2 object.",
    ),
    "kb-object-facts": (
        _in_objects(
            "/premis:objectCharacteristics[not(premis:size and premis:fixity and premis:format/premis:formatRegistry"
            " and premis:format/premis:formatDesignation[normalize-space(premis:formatName) and premis:formatVersion]"
            " and normalize-space(../premis:objectIdentifier/premis:objectIdentifierValue))]"
        ),
        "A file's PREMIS object has its identifier, checksum, size, and its format by name, by version"
        " (which may be empty) and in the registry.",
    ),
    "kb-equipment": (
        _in_objects(
            "/*/*/mix:mix/mix:ImageCaptureMetadata[mix:ScannerCapture and contains(*/mix:captureDevice, 'still')"
            " or mix:DigitalCameraCapture and contains(*/mix:captureDevice, 'scanner')]"
        ),
        "The captureDevice agrees with the equipment: a scanner has ScannerCapture, and a camera DigitalCameraCapture.",
    ),
    "kb-file-group": (
        "mets:fileSec/mets:fileGrp[not(@USE) or @USE = preceding-sibling::*/@USE or mets:fileGrp or not(mets:file)]"
        f" | {_FILE}[@USE != ../@USE]",
        "There is one fileGrp for each USE, and its files have that USE.",
    ),
    "kb-file-attributes": (
        f"{_FILE}[not(@USE and @MIMETYPE and @SIZE and @CREATED and @CHECKSUM and @CHECKSUMTYPE and @ADMID)"
        " or contains(normalize-space(@ADMID), ' ')]",
        "A file has USE, MIMETYPE, SIZE, CREATED, CHECKSUM, CHECKSUMTYPE and a single ADMID.",
    ),
    "kb-file-location": (
        f"{_FILE}[count(*) != 1 or not(mets:FLocat[@LOCTYPE = 'URL'][@xlink:type = 'simple']"
        "[starts-with(@xlink:href, 'file:')])]",
        "A file has one FLocat, with LOCTYPE URL, xlink:type simple and an xlink:href that begins with file:.",
    ),
    "kb-representation-link": (
        f"self::*[{_ISSUE}]/mets:structMap[1][not(../mets:structMap//mets:div/@ADMID)]",
        "A div of an issue refers with ADMID to the representation's techMD.",
    ),
    "kb-logical-map": (
        "mets:structMap[@TYPE = 'logical'][../mets:structMap/@TYPE = 'physical']",
        "Only the physical structMap is read and checked. This one stays only in the source.",
    ),
    "kb-pointer": (
        "mets:structMap[not(@TYPE = 'logical')]//mets:fptr"
        "[* or not(@FILEID) or @FILEID = preceding-sibling::*/@FILEID]",
        "An fptr points at one whole file with FILEID, and at each only once.",
    ),
    "kb-empty-element": (
        f"mets:dmdSec/{_EMPTY} | mets:amdSec/{_EMPTY}",
        "This element is empty. Fill it in, or leave it out.",
    ),
}
WARNINGS = ("kb-host-first", "kb-logical-map", "kb-empty-element")  # the specifications forbid none of these
_NUMBERED = {"dmdSec": 3, "amdSec": 3, "techMD": 3, "fileSec": 3, "fileGrp": 3, "file": 1, "structMap": 3, "div": 3}


@cache
def _xpath(path: str) -> etree.XPath:
    return etree.XPath(path, namespaces=NAMESPACES)


def check(root: Element, name: str) -> Iterator[Finding]:
    for code, (path, message) in RULES.items():
        # libxml2 takes quadratic time over the union of long lists, so the alternatives are asked one by one.
        for element in (found for part in path.split(" | ") for found in _xpath(part)(root)):
            yield (warning if code in WARNINGS else violation)(code, message, Place(name, line=element.sourceline))
    yield from _check_numbering(root, name)
    yield from _check_capture_times(root, name)
    yield from check_agreement(root, name)
    stated = root.get(qualified("xsi:schemaLocation"), "").split()
    pairs = dict(zip(stated[::2], stated[1::2], strict=False))
    for prefix, address in KB_SCHEMAS.items():
        if pairs.get(NAMESPACES[prefix]) != address:
            message = f"xsi:schemaLocation pairs the {prefix} namespace with {address}."
            yield violation("kb-schema-location", message, Place(name, line=root.sourceline))


def _check_numbering(root: Element, name: str) -> Iterator[Finding]:
    """Only the descriptions have set places. Files, for one, may be numbered page by page across their groups."""
    for tag, digits in _NUMBERED.items():
        elements = list(root.iter(qualified(f"mets:{tag}")))
        wanted = [f"{tag}{number:0{digits}}" for number in range(1, len(elements) + 1)]
        left = set(wanted)
        for element, usual in zip(elements, wanted, strict=True):
            found = element.get("ID")
            if found is None or found not in left or (tag == "dmdSec" and found != usual):
                message = f"The IDs of {tag} run from {wanted[0]} without a gap. Expected {usual}, found {found}."
                yield violation("kb-numbering", message, Place(name, line=element.sourceline))
                break
            left.remove(found)


def _check_capture_times(root: Element, name: str) -> Iterator[Finding]:
    """The graph has one time for a file, which its CREATED gives as well. A placeholder was never captured."""
    untimed = "/*/*/mix:mix[not(mix:ImageCaptureMetadata/*/mix:dateTimeCreated)]"
    if not (lacking := [found for start in _OBJECTS for found in _xpath(start + untimed)(root)]):
        return
    pointers = "mets:structMap//mets:fptr[../@LABEL = 'missingpage' or ancestor::*/@LABEL = 'missingissue']/@FILEID"
    placeholders = set(_xpath(pointers)(root))
    excused = {file.get("ADMID") for file in _xpath(_FILE)(root) if file.get("ID") in placeholders}
    for mix in lacking:
        if next(mix.iterancestors(qualified("mets:techMD"))).get("ID") not in excused:
            message = "An image's MIX gives its time of capture in dateTimeCreated."
            yield violation("kb-capture-time", message, Place(name, line=mix.sourceline))
