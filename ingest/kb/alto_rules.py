"""KB's rules for an ALTO file. Breaking one is only a warning, since real deliveries differ."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import PureWindowsPath

from lxml import etree

from ...base.findings import warning
from ...base.text import folded
from ...base.times import parse_time
from ...base.xml import Element
from ...formats.alto import ALTO_2, OCR_STEP, PAGE, find
from ...formats.facts import OcrFacts
from ...formats.ocr.required_attributes import RequiredAttributes
from ...model import Finding, Place

_BOX = "@HPOS and @VPOS and @WIDTH and @HEIGHT"
_COMPLETE = (
    "normalize-space(a:processingDateTime) and normalize-space(a:processingAgency) "
    "and normalize-space(a:processingStepSettings) and a:processingSoftware"
)

_PLACED = ("ID", "HPOS", "VPOS", "WIDTH", "HEIGHT")
# For each rule, the attributes that elements must have.
_ATTRIBUTE_RULES = {
    "alto-position": (
        {"TextBlock": _PLACED, "TextLine": _PLACED, "String": _PLACED},
        "Every TextBlock, TextLine and String should have an ID, a position and a size.",
    ),
    "alto-space": (
        # KB's table asks for a HYP's position too, but a file that KB holds has none.
        {"SP": ("ID", "HPOS", "VPOS", "WIDTH"), "HYP": ("CONTENT",)},
        "Every SP should have an ID, a position and a width, and every HYP its CONTENT.",
    ),
}

# Each rule is a path that finds what breaks it. None asks for what the ALTO 2.0 schema forbids.
_RULES = {
    "alto-unit": (
        "self::*[normalize-space(a:Description/a:MeasurementUnit) != 'mm10']",
        "KB wants measures in tenths of a millimetre. Set the OCR software's MeasurementUnit to mm10.",
    ),
    "alto-ocr-step": (
        f"self::*[not({OCR_STEP})] | ({OCR_STEP})[not({_COMPLETE} and a:processingSoftware["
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
        f"{PAGE}[not(@WIDTH and @HEIGHT and @PHYSICAL_IMG_NR)]",
        "The Page should have WIDTH, HEIGHT and PHYSICAL_IMG_NR.",
    ),
    "alto-pages": (f"{PAGE}[2]", "An ALTO file should have one Page, that of its image. Write a file for each."),
    "alto-confidence": (
        f"{PAGE}[@PC and not(@PC >= 0 and @PC <= 1) or @ACCURACY and not(@ACCURACY >= 0 and @ACCURACY <= 100)]",
        "The Page's PC should lie from 0 to 1 and its ACCURACY from 0 to 100. A value outside is not recorded.",
    ),
    "alto-print-space": (
        f"{PAGE}[count(a:PrintSpace) != 1 or a:PrintSpace[not({_BOX})]]",
        "The Page should have one PrintSpace, with position and size.",
    ),
    "alto-divided-word": (
        "descendant::a:String/@SUBS_TYPE[starts-with(., 'HypPart')]/parent::*[not(normalize-space(@SUBS_CONTENT))]",
        "Both halves of a divided word should give the whole word in SUBS_CONTENT, or KB's software loses it.",
    ),
    "alto-alternatives": (
        "descendant::a:ALTERNATIVE[preceding-sibling::a:ALTERNATIVE[2]]",
        "A word should have at most two alternative readings.",
    ),
}


def check_alto(root: Element, ocr: OcrFacts, name: str) -> Iterator[Finding]:
    def warn(code: str, message: str, element: Element) -> Finding:
        return warning(code, message, Place(name, line=None if element is root else element.sourceline))

    if etree.QName(root).namespace != ALTO_2:
        yield warn("alto-version", "KB asks for ALTO version 2. Set the OCR software to write it.", root)
    if ocr.time and not parse_time(ocr.time):
        message = "The OCR step's time is no date or time, so the file's own is used."
        yield warn("alto-time", message, find(root, OCR_STEP)[0])
    for code, (path, message) in _RULES.items():
        if breaches := find(root, path):
            yield warn(code, message, breaches[0])
    if not _has_all_attributes(root):
        for code, (names, message) in _ATTRIBUTE_RULES.items():
            if (element := _find_lacking(root, names)) is not None:
                yield warn(code, message, element)
    if (hyphen := next(_find_bad_hyphens(root), None)) is not None:
        message = "A HYP should come only at a line's end, with SUBS_TYPE HypPart1 and HypPart2 on the word's halves."
        yield warn("alto-hyphen", message, hyphen)


def _has_all_attributes(root: Element) -> bool:
    """A page has thousands of words. This clears most files, without asking each word."""
    return etree.QName(root).namespace == ALTO_2 and _compile_attribute_rules().are_all_in(root)


@cache
def _compile_attribute_rules() -> RequiredAttributes:
    names = {tag: wanted for by_tag, _ in _ATTRIBUTE_RULES.values() for tag, wanted in by_tag.items()}
    return RequiredAttributes(ALTO_2, "alto", names)


def _find_lacking(root: Element, names: Mapping[str, Sequence[str]]) -> Element | None:
    namespace = etree.QName(root).namespace
    wanted: dict[object, set[str]] = {etree.QName(namespace, tag).text: set(each) for tag, each in names.items()}
    elements = root.iter(*map(str, wanted))
    return next((element for element in elements if not wanted[element.tag].issubset(element.keys())), None)


def _find_bad_hyphens(root: Element) -> Iterator[Element]:
    hyphen_tag, string_tag = (etree.QName(etree.QName(root).namespace, name).text for name in ("HYP", "String"))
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
