"""Reading a file that should be XML, once: its tree goes on to the reader of its kind."""

from typing import BinaryIO

from ..base.findings import info, violation
from ..base.limits import MAX_XML_BYTES, MIB
from ..base.xml import BadXmlError, Element, parse_xml
from ..model import Place
from .facts import FileFacts
from .identification import XML


def may_be_xml(file: FileFacts) -> bool:
    """By its identified format. PRONOM misses XML that has no declaration."""
    if file.format is None or not file.format.key:
        return True
    return "xml" in file.format.media_type or file.format.media_type.startswith("text/")


def read_xml(stream: BinaryIO, file: FileFacts) -> Element | None:
    """The root, or nothing and a finding."""
    if file.size > MAX_XML_BYTES:
        message = f"The file is larger than the limit of {MAX_XML_BYTES // MIB} MiB for XML. Is it the right one?"
        file.findings.append(violation("xml-malformed", message, Place(file.name)))
        return None
    stream.seek(0)
    try:
        root = parse_xml(stream.read(), bare=True)
    except BadXmlError as error:
        message = f"This is not well-formed XML: {error}. Have the program that wrote it write it again."
        file.findings.append(violation("xml-malformed", message, Place(file.name, line=error.line)))
        return None
    if not file.format:
        message = (
            "PRONOM knows XML by a declaration in UTF-8, which this file lacks. It parses, so it is listed as XML 1.0."
        )
        file.findings.append(info("xml-signature", message, Place(file.name)))
    file.format = (file.format or XML)._replace(media_type=XML.media_type)
    return root
