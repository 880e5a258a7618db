"""KB's rules for the XML itself: what the graph cannot show, such as numbering and which attributes are there."""

from collections.abc import Iterator
from functools import cache

from lxml import etree

from ..model import Finding, Place
from ..model.findings import violation
from ..model.profiles import METS_SUFFIX
from ..model.xml import Element
from .mets import KB_SCHEMAS
from .namespaces import NAMESPACES, qualified

_FILE = "mets:fileSec/mets:fileGrp/mets:file"
_OBJECT = "mets:amdSec/mets:techMD/mets:mdWrap/mets:xmlData/premis:object"
_PRIMARY = "mets:dmdSec[1]/*/*/mods:mods"
_EMPTY = "descendant::*[not(*)][not(normalize-space())][not(self::premis:formatVersion or self::mets:*)]"
_HOST = "mods:relatedItem[@type = 'host'][mods:genre = 'newspaper']"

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
    "kb-host-first": (
        f"{_PRIMARY}/{_HOST}[preceding-sibling::mods:relatedItem]",
        "The newspaper is the first of the related items.",
    ),
    "kb-issue-dates": (
        f"{_PRIMARY}[{_HOST}][not(mods:originInfo/mods:dateIssued and {_HOST}/mods:part/mods:date)]",
        "An issue's date is both in dateIssued and in the newspaper's part.",
    ),
    "kb-amdsec": (
        "self::*[count(mets:amdSec) != 1]"
        " | mets:amdSec/*[not(self::mets:techMD/mets:mdWrap/@MDTYPE = 'PREMIS:OBJECT')]",
        "There is one amdSec, which holds only techMD sections with MDTYPE PREMIS:OBJECT.",
    ),
    "kb-object": (
        f"mets:amdSec/mets:techMD[not(*/*/premis:object/@xsi:type)] | self::*[count({_OBJECT}) != count({_FILE}) + 1]",
        "The representation and each file have one techMD, with a typed PREMIS 2 object directly in its xmlData.",
    ),
    "kb-object-facts": (
        f"{_OBJECT}/premis:objectCharacteristics[not(premis:size and premis:fixity"
        " and premis:format/premis:formatDesignation"
        " and premis:format/premis:formatRegistry and ../premis:objectIdentifier/premis:objectIdentifierValue)]",
        "A file's PREMIS object has its identifier, checksum, size, and its format by name and in the registry.",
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
    "kb-pointer": (
        "mets:structMap//mets:fptr[* or not(@FILEID) or @FILEID = preceding-sibling::*/@FILEID]",
        "An fptr points at one whole file with FILEID, and at each only once.",
    ),
    "kb-empty-element": (
        f"mets:dmdSec/{_EMPTY} | mets:amdSec/{_EMPTY}",
        "No element is empty, apart from formatVersion. Leave it out.",
    ),
}
_NUMBERED = {"dmdSec": 3, "amdSec": 3, "techMD": 3, "fileSec": 3, "fileGrp": 3, "file": 1, "structMap": 3, "div": 3}


@cache
def _xpath(path: str) -> etree.XPath:
    return etree.XPath(path, namespaces=NAMESPACES)


def check(root: Element, name: str) -> Iterator[Finding]:
    for code, (path, message) in RULES.items():
        # libxml2 takes quadratic time over the union of long lists, so the alternatives are asked one by one.
        for element in (found for part in path.split(" | ") for found in _xpath(part)(root)):
            yield violation(code, message, Place(name, line=element.sourceline))
    for tag, digits in _NUMBERED.items():
        for number, element in enumerate(root.iter(qualified(f"mets:{tag}")), 1):
            if element.get("ID") != (wanted := f"{tag}{number:0{digits}}"):
                message = (
                    f"The IDs of {tag} run from 1 in document order. Expected {wanted}, found {element.get('ID')}."
                )
                yield violation("kb-numbering", message, Place(name, line=element.sourceline))
                break
    stated = root.get(qualified("xsi:schemaLocation"), "").split()
    pairs = dict(zip(stated[::2], stated[1::2], strict=False))
    for prefix, address in KB_SCHEMAS.items():
        if pairs.get(NAMESPACES[prefix]) != address:
            message = f"xsi:schemaLocation pairs the {prefix} namespace with {address}."
            yield violation("kb-schema-location", message, Place(name, line=root.sourceline))
