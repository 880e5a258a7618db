"""The facts in an ALTO file, of any version and unit."""

import re
from decimal import Decimal
from functools import cache
from typing import Any

from lxml import etree

from ..base.findings import violation
from ..base.text import cleaned
from ..base.xml import Element
from ..model import Place
from .alto_schemas import validate_alto
from .facts import FileFacts, OcrFacts, PlaceholderMark
from .placeholder_marks import ALTO_PAGE_ID

ALTO_2 = "http://www.loc.gov/standards/alto/ns-v2#"

PAGE = "a:Layout/a:Page"
# ALTO 4 has Processing in place of OCRProcessing, with a category that may be left out.
OCR_STEP = (
    "a:Description/a:OCRProcessing/a:ocrProcessingStep"
    " | a:Description/a:Processing[not(a:processingCategory) or contains(a:processingCategory, 'contentGeneration')]"
)


def is_alto(root: Element) -> bool:
    return etree.QName(root).localname == "alto"


def find(start: Element, path: str) -> Any:
    """An XPath in which `a:` stands for the file's own namespace, or for none."""
    return _compile(path, etree.QName(start).namespace)(start)


@cache
def _compile(path: str, namespace: str | None) -> etree.XPath:
    if namespace:
        return etree.XPath(path, namespaces={"a": namespace}, smart_strings=False)
    return etree.XPath(path.replace("a:", ""), smart_strings=False)


def read_image_name(root: Element) -> str | None:
    return cleaned(find(root, "string(a:Description/a:sourceImageInformation/a:fileName)"))


def read_alto(root: Element, file: FileFacts) -> bool:
    """Fill in `file.ocr`, or say why not."""
    pages: list[Element] = find(root, PAGE)
    if not pages:
        message = "This ALTO file has no Layout with a Page. Run the OCR again."
        file.findings.append(violation("alto-invalid", message, Place(file.name)))
        return False
    page, step = pages[0], next(iter(find(root, OCR_STEP)), root)
    file.ocr = OcrFacts(
        image_name=read_image_name(root),
        time=cleaned(find(step, "string(a:processingDateTime)")),
        software=cleaned(find(step, "string(a:processingSoftware/a:softwareName)")),
        software_version=cleaned(find(step, "string(a:processingSoftware/a:softwareVersion)")),
        software_creator=cleaned(find(step, "string(a:processingSoftware/a:softwareCreator)")),
        quality=cleaned(page.get("QUALITY")),
        accuracy=_parse_share(page.get("ACCURACY"), 100),
        confidence=_parse_share(page.get("PC"), 1),
        printed_number=cleaned(page.get("PRINTED_IMG_NR")),
        words=_count_words(root),
    )
    number = page.get("PHYSICAL_IMG_NR", "")
    if page.get("ID") == ALTO_PAGE_ID and number.isdecimal():
        file.placeholder = PlaceholderMark(int(number))
    file.findings += validate_alto(root, file.name)
    return True


def _count_words(root: Element) -> int:
    """Some programs put a whole line in one String. A word that is divided between lines counts once."""
    words = len(" ".join(find(root, "descendant::a:String/@CONTENT")).encode().split())  # not at a no-break space
    second_halves = find(root, "count(descendant::a:String/@SUBS_TYPE[. = 'HypPart2'])")
    return max(0, words - int(second_halves))


def _parse_share(text: str | None, whole: int) -> Decimal | None:
    number = (text or "").strip()
    if re.fullmatch(r"([0-9]{1,3}\.?[0-9]{0,20}|\.[0-9]{1,20})([eE]-0?[0-9])?", number) and Decimal(number) <= whole:
        return Decimal(number)
    return None
