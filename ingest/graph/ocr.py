"""What an ALTO file tells of its text and of the OCR."""

from collections.abc import Iterator

from ...base.findings import warning
from ...base.times import parse_time
from ...formats.facts import OcrFacts
from ...model import Finding, Package, Place
from ...model.graph import literal
from ...model.namespaces import MG
from ..entry import Entry
from . import nodes
from .setting import Setting


def describe_ocr(package: Package, setting: Setting, file: str, entry: Entry, ocr: OcrFacts) -> Iterator[Finding]:
    quality = setting.vocabulary.find("page-quality", ocr.quality or "")
    if ocr.quality and not quality:
        advice = setting.vocabulary.advice("page-quality", ocr.quality)
        message = f"The Page's QUALITY, '{ocr.quality[:40]}', is none of ALTO's and is not recorded. {advice}"
        yield warning("alto-quality", message, Place(entry.facts.name, entry.page))
    package.graph.describe(
        file,
        {
            MG.ocrTime: nodes.time(parse_time(ocr.time), setting.description.local_zone),
            MG.software: ocr.software
            and nodes.software(package, ocr.software, ocr.software_version, ocr.software_creator),
            MG.pageQuality: quality,
            MG.ocrAccuracy: literal(ocr.accuracy),
            MG.pageConfidence: literal(ocr.confidence),
            MG.printedNumber: literal(ocr.printed_number),
            MG.wordCount: literal(ocr.words),
        },
    )
