"""Reading one file of a digitised work: as a preserved one, but a page's image and text must be whole."""

from dataclasses import replace
from typing import BinaryIO

from ...base.findings import violation
from ...formats.alto import is_alto, read_alto
from ...formats.facts import FileFacts
from ...formats.xml_files import read_xml
from ...model import Place, Severity
from .roles import IMAGE_SUFFIXES, XML_SUFFIXES

_DAMAGE = ("file-damaged", "jp2-invalid")


def read_digitised_file(stream: BinaryIO, file: FileFacts) -> bool:
    from ...formats.any_format import read_any

    if not file.size and file.suffix in (*IMAGE_SUFFIXES, *XML_SUFFIXES, ".pdf"):
        file.findings.append(violation("file-empty", "The file is empty. Copy it again.", Place(file.name)))
        return False
    if file.suffix in XML_SUFFIXES:
        return _read_xml(stream, file)
    read_any(stream, file)
    return _check_image(file) if file.suffix in IMAGE_SUFFIXES else True


def _read_xml(stream: BinaryIO, file: FileFacts) -> bool:
    root = read_xml(stream, file)
    if root is None:
        return False
    return read_alto(root, file) if is_alto(root) else True


def _check_image(file: FileFacts) -> bool:
    damage = [finding for finding in file.findings if finding.code in _DAMAGE]
    if damage:
        cure = "Scan or copy it again. To keep it as it is, use profile = 'preservation'."
        file.findings = [
            replace(finding, severity=Severity.VIOLATION, message=f"{finding.message} {cure}") for finding in damage
        ]
    elif not file.image:
        found = f"{file.format.name} ({file.format.key})" if file.format and file.format.key else "of no known format"
        message = f"The name ends in {file.suffix}, but the content is {found}. Put the right file here."
        file.findings = [violation("file-format", message, Place(file.name))]
    return file.image is not None and not damage
