"""Reading one file of a KB package, which holds only JP2, XML and PDF."""

from typing import BinaryIO

from ...base.findings import violation, warning
from ...base.xml import Element
from ...formats.alto import OCR_STEP, PAGE, find, is_alto, read_alto, read_image_name
from ...formats.facts import FileFacts, OcrFacts
from ...formats.identification import JP2
from ...formats.jp2 import read_jp2
from ...formats.pdf import has_end
from ...formats.xml_files import may_be_xml, read_xml
from ...model import Place
from .alto_rules import check_alto

CONTENT_SUFFIXES = (".jp2", ".xml", ".pdf")


def read_kb_file(stream: BinaryIO, file: FileFacts) -> bool:
    if not file.size:
        file.findings.append(violation("file-empty", "The file is empty. Copy it again.", Place(file.name)))
        return False
    if file.suffix == ".jp2" and file.format and file.format.key == JP2.key:
        file.format = JP2
        return _read_kb_jp2(stream, file)
    if file.suffix == ".xml" and may_be_xml(file):
        root = read_xml(stream, file)
        if root is None:
            return False
        return _read_kb_alto(root, file) if is_alto(root) else True
    if file.suffix == ".pdf" and file.format and file.format.media_type == "application/pdf":
        if not has_end(stream, file.size):
            message = "The PDF is cut short: it lacks its end marker. Copy or make it again."
            file.findings.append(warning("file-damaged", message, Place(file.name)))
        return True
    found = f"{file.format.name} ({file.format.key})" if file.format else "of no known format"
    message = (
        f"The name ends in {file.suffix}, but the content is {found}. Convert the file, or put the right one here."
    )
    file.findings.append(violation("file-format", message, Place(file.name)))
    return False


def _read_kb_jp2(stream: BinaryIO, file: FileFacts) -> bool:
    is_readable = read_jp2(stream, file)
    if file.image and not file.image.has_parameters:
        message = (
            "The JP2 file has no XML box with its encoding parameters, which KB asks for. Have the encoder add one."
        )
        file.findings.append(warning("jp2-parameters", message, Place(file.name)))
    return is_readable


def _read_kb_alto(root: Element, file: FileFacts) -> bool:
    image_name = read_image_name(root)
    if image_name and not find(root, f"{PAGE} | {OCR_STEP}"):  # all that KB asks of a missing page's file
        file.ocr = OcrFacts(image_name=image_name, quality="Missing", words=0)
        message = "This ALTO file only names its image, which is enough only for a missing page."
        file.findings.append(violation("alto-no-page", message, Place(file.name)))
        return True
    is_readable = read_alto(root, file)
    if file.ocr and not file.placeholder:
        file.findings += check_alto(root, file.ocr, file.name)
    return is_readable
