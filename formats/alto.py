"""The facts in an ALTO file, and KB's rules for it."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from pathlib import PureWindowsPath
from typing import Any

from lxml import etree

from ..base.findings import violation, warning
from ..base.text import cleaned, folded
from ..base.times import parse_time
from ..base.xml import Element
from ..model import Finding, Place
from .facts import FileFacts, OcrFacts, PlaceholderMark
from .placeholder_marks import ALTO_PAGE_ID

ALTO_2 = "http://www.loc.gov/standards/alto/ns-v2#"

_PAGE = "a:Layout/a:Page"
_BOX = "@HPOS and @VPOS and @WIDTH and @HEIGHT"
_COMPLETE = (
    "normalize-space(a:processingDateTime) and normalize-space(a:processingAgency) "
    "and normalize-space(a:processingStepSettings) and a:processingSoftware"
)
# ALTO 4 has Processing in place of OCRProcessing, with a category that may be left out.
_OCR_STEP = (
    "a:Description/a:OCRProcessing/a:ocrProcessingStep"
    " | a:Description/a:Processing[not(a:processingCategory) or contains(a:processingCategory, 'contentGeneration')]"
)


def _word_lacking(tag: str, *names: str) -> str:
    """A page has thousands, and counting their attributes is quicker than asking each for its own."""
    counts = " + ".join(f"count(descendant::a:{tag}/@{name})" for name in names)
    has_all = " and ".join(f"@{name}" for name in names)
    return f"self::*[{counts} < {len(names)} * count(descendant::a:{tag})]/descendant::a:{tag}[not({has_all})][1]"


# Each rule is a path that finds what breaks it. None asks for what the ALTO 2.0 schema forbids.
_RULES = {
    "alto-unit": (
        "self::*[normalize-space(a:Description/a:MeasurementUnit) != 'mm10']",
        "KB wants measures in tenths of a millimetre. Set the OCR software's MeasurementUnit to mm10.",
    ),
    "alto-ocr-step": (
        f"self::*[not({_OCR_STEP})] | ({_OCR_STEP})[not({_COMPLETE} and a:processingSoftware["
        "normalize-space(a:softwareCreator) and normalize-space(a:softwareName)"
        " and normalize-space(a:softwareVersion)])]",
        "The OCR step should give its time, agency and settings, and the software's creator, name and version.",
    ),
    "alto-post-step": (
        f"a:Description/a:OCRProcessing/a:postProcessingStep[not({_COMPLETE})]",
        "A post-processing step should give its time, agency, settings and software.",
    ),
    "alto-font-size": (
        "a:Styles/a:TextStyle[@FONTSIZE and not(@FONTSIZE * 2 mod 1 = 0)]",
        "Font sizes should be whole or half points.",
    ),
    "alto-page": (
        f"{_PAGE}[not(@WIDTH and @HEIGHT and @PHYSICAL_IMG_NR)]",
        "The Page should have WIDTH, HEIGHT and PHYSICAL_IMG_NR.",
    ),
    "alto-confidence": (
        f"{_PAGE}[@PC and not(@PC >= 0 and @PC <= 1) or @ACCURACY and not(@ACCURACY >= 0 and @ACCURACY <= 100)]",
        "The Page's PC should lie from 0 to 1 and its ACCURACY from 0 to 100. A value outside is not recorded.",
    ),
    "alto-print-space": (
        f"{_PAGE}[count(a:PrintSpace) != 1 or a:PrintSpace[not({_BOX})]]",
        "The Page should have one PrintSpace, with position and size.",
    ),
    "alto-position": (
        " | ".join(f"descendant::a:{tag}[not(@ID and {_BOX})][1]" for tag in ("TextBlock", "TextLine"))
        + f" | {_word_lacking('String', 'ID', 'HPOS', 'VPOS', 'WIDTH', 'HEIGHT')}",
        "Every TextBlock, TextLine and String should have an ID, a position and a size.",
    ),
    "alto-space": (
        _word_lacking("SP", "ID", "HPOS", "VPOS", "WIDTH")
        + " | descendant::a:HYP[not(@HPOS and @VPOS and @WIDTH and @CONTENT)][1]",
        "Every SP should have an ID, a position and a width, and every HYP a position, a width and its CONTENT.",
    ),
    "alto-alternatives": (
        "descendant::a:ALTERNATIVE[preceding-sibling::a:ALTERNATIVE[2]]",
        "A word should have at most two alternative readings.",
    ),
}


@cache
def _xpath(path: str, namespace: str | None) -> etree.XPath:
    return etree.XPath(path, namespaces={"a": namespace}) if namespace else etree.XPath(path.replace("a:", ""))


def read_alto(root: Element, file: FileFacts) -> bool:
    """Fill in `file.ocr`. Breaking one of KB's rules is only a warning, since real deliveries differ."""
    namespace = etree.QName(root).namespace

    def find(path: str, start: Element = root) -> Any:
        return _xpath(path, namespace)(start)

    image_name = cleaned(find("string(a:Description/a:sourceImageInformation/a:fileName)"))
    if not (pages := find(_PAGE)):
        if image_name and not find(_OCR_STEP):  # all that KB asks of a missing page's file
            file.ocr = OcrFacts(image_name=image_name, quality="Missing", words=0)
            message = "This ALTO file only names its image, which is enough only for a missing page."
            file.findings.append(violation("alto-no-page", message, Place(file.name)))
            return True
        message = "This ALTO file has no Layout with a Page. Run the OCR again."
        file.findings.append(violation("alto-invalid", message, Place(file.name)))
        return False
    page: Element = pages[0]
    step = next(iter(find(_OCR_STEP)), root)
    file.ocr = OcrFacts(
        image_name=image_name,
        time=cleaned(find("string(a:processingDateTime)", step)),
        software=cleaned(find("string(a:processingSoftware/a:softwareName)", step)),
        software_version=cleaned(find("string(a:processingSoftware/a:softwareVersion)", step)),
        software_creator=cleaned(find("string(a:processingSoftware/a:softwareCreator)", step)),
        quality=cleaned(page.get("QUALITY")),
        accuracy=_share(page.get("ACCURACY"), 100),
        confidence=_share(page.get("PC"), 1),
        printed_number=cleaned(page.get("PRINTED_IMG_NR")),
        words=int(find("count(descendant::a:String/@CONTENT[normalize-space()])"))
        - int(find("count(descendant::a:String/@SUBS_TYPE[. = 'HypPart2'])")),
    )
    if page.get("ID") == ALTO_PAGE_ID and (number := page.get("PHYSICAL_IMG_NR", "")).isdecimal():
        file.placeholder = PlaceholderMark(int(number))
        return True

    def warn(code: str, message: str, element: Element = root) -> None:
        file.findings.append(
            warning(code, message, Place(file.name, line=None if element is root else element.sourceline))
        )

    if namespace != ALTO_2:
        warn("alto-version", "KB asks for ALTO version 2. Set the OCR software to write it.")
    if file.ocr.time and not parse_time(file.ocr.time):
        warn("alto-time", "The OCR step's time is no date or time, so the file's own is used.", step)
    for code, (path, message) in _RULES.items():
        for element in find(path)[:1]:
            warn(code, message, element)
    for element in list(_bad_hyphens(root, f"{{{namespace}}}" if namespace else ""))[:1]:
        message = "A HYP should come only at a line's end, with SUBS_TYPE HypPart1 and HypPart2 on the word's halves."
        warn("alto-hyphen", message, element)
    return True


def _share(text: str | None, whole: int) -> Decimal | None:
    number = (text or "").strip()
    if re.fullmatch(r"([0-9]{1,3}\.?[0-9]{0,20}|\.[0-9]{1,20})([eE]-0?[0-9])?", number) and Decimal(number) <= whole:
        return Decimal(number)
    return None


def _bad_hyphens(root: Element, namespace: str) -> Iterator[Element]:
    hyphen_tag, string_tag = f"{namespace}HYP", f"{namespace}String"
    if next(root.iter(hyphen_tag), None) is None:
        return
    word = hyphen = None
    for element in root.iter(hyphen_tag, string_tag):
        if element.tag == hyphen_tag:
            hyphen = element
            if word is None or word.get("SUBS_TYPE") != "HypPart1" or next(element.itersiblings("*"), None) is not None:
                yield element
        else:
            if hyphen is not None and element.get("SUBS_TYPE") != "HypPart2":
                yield hyphen
            word, hyphen = element, None


def check_image_name(ocr: OcrFacts, image: str, place: Place, was_renamed: bool = False) -> Iterator[Finding]:
    # A Windows path splits at either kind of slash.
    if folded(PureWindowsPath(ocr.image_name or "").name) != folded(PureWindowsPath(image).name):
        cure = "Content is never changed, so run the OCR after renaming." if was_renamed else "Check that they match."
        yield warning(
            "alto-file-name", f"The ALTO file's fileName should be the name of its image in the package. {cure}", place
        )
