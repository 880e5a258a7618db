"""An ALTO file against the XSD of its own version."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO

from lxml import etree

from ..base.findings import Remedy, info, warning
from ..base.limits import MAX_XML_BYTES
from ..base.xml import BadXmlError, Element, parse_xml
from ..model import Finding, Place
from .facts import FileFacts
from .xml_schemas import LOC, XLINK, Schema, find_errors, is_cached

_FAULTS_SHOWN = 3  # kinds of fault in one file
# The first version that has each reference, and its elements. Anywhere else the schema itself refuses it.
_REFERENCES = {
    "STYLEREFS": ("2.0", "descendant::*"),
    "IDNEXT": ("2.0", "descendant::*"),
    "TAGREFS": ("2.1", "descendant::*"),
    "PROCESSING": ("2.0", "*/*"),
    "PROCESSINGREFS": ("4.0", "descendant::*"),
}
_HEAD = 4096  # bytes
# A byte order mark, then the declaration and any comments, then the root.
_ALTO_START = re.compile(rb"[\x80-\xff]{0,3}(?>\s+|<\?.*?\?>|<!--.*?-->)*<(\w+:)?alto[\s>]", re.DOTALL)


def _define(version: str) -> Schema:
    major, name = version[0], f"alto-{version.replace('.', '-')}.xsd"
    namespace = f"http://www.loc.gov/standards/alto/ns-v{major}#"
    return Schema(f"alto/{name}", f"{LOC}/standards/alto/v{major}/{name}", namespace, version)


ALTO_SCHEMAS = {
    version: _define(version) for version in ("2.0", "2.1", "3.0", "3.1", "4.0", "4.1", "4.2", "4.3", "4.4")
}


def validate_alto(root: Element, name: str) -> Iterator[Finding]:
    """Faults are warnings, since the text can still be read. A gate may make more of them."""
    schema = ALTO_SCHEMAS.get(_find_version(root) or "")
    if schema is None:
        message = "This is none of ALTO 2.0 to 4.4, so it was not checked against an XML schema."
        yield info("alto-schema-unknown", message, Place(name))
        return
    errors = find_errors(root, (XLINK, schema))
    if errors is None and is_cached(XLINK):  # without any cache, the METS's check says so
        yield info(
            "schemas-absent",
            f"The cache lacks the schema of ALTO {schema.version}, so such files were not checked against it.",
            remedy=Remedy("schemas install", "Run `metsgraph schemas install` again."),
        )
    if errors is not None:
        errors = [*errors, *_find_dangling(root, schema.version or "")]
    first_lines: dict[str, int] = {}
    for line, error in errors or ():
        first_lines.setdefault(_generalise(error), line)
    for fault, line in islice(first_lines.items(), _FAULTS_SHOWN):
        message = f"The schema of ALTO {schema.version} refuses this: {fault} Have the OCR software write valid ALTO."
        yield warning("alto-schema", message, Place(name, line=line))


def validate_if_alto(stream: BinaryIO, file: FileFacts) -> None:
    """For a file that nothing else parses."""
    stream.seek(0)
    if file.size > MAX_XML_BYTES or not _ALTO_START.match(stream.read(_HEAD).replace(b"\0", b"")):
        return
    stream.seek(0)
    try:
        file.findings += validate_alto(parse_xml(stream.read(), bare=True), file.name)
    except BadXmlError as error:
        message = f"This ALTO file is not well-formed XML: {error}. Have the OCR software write it again."
        file.findings.append(warning("alto-schema", message, Place(file.name, line=error.line)))


def _find_dangling(root: Element, version: str) -> Iterator[tuple[int, str]]:
    """The schema asks that each reference names an ID, which lxml's validator does not check."""
    ids = _Ids(root)
    for name, (since, elements) in _REFERENCES.items():
        if version < since:
            continue
        for value in dict.fromkeys(root.xpath(f"{elements}/@{name}", smart_strings=False)):
            if not all(word in ids for word in value.split()):
                element = next(each for each in root.iter("*") if each.get(name) == value)
                yield element.sourceline or 0, f"{name} names an ID that the file does not have."
                break


class _Ids:
    """Read no further than is needed: most references are to the styles, which come before the words."""

    def __init__(self, root: Element) -> None:
        self._seen, self._unseen = set[str](), root.iter("*")

    def __contains__(self, wanted: str) -> bool:
        while wanted not in self._seen:
            element = next(self._unseen, None)
            if element is None:
                return False
            self._seen.add(element.get("ID", "").strip())
        return True


def _find_version(root: Element) -> str | None:
    """As the file states it, else the newest of its namespace."""
    namespace = etree.QName(root).namespace
    known = [version for version, schema in ALTO_SCHEMAS.items() if schema.namespace == namespace]
    if not known:
        return None
    location = root.get("{http://www.w3.org/2001/XMLSchema-instance}schemaLocation", "")
    stated = [*re.findall(r"^([0-9])\.([0-9]+)", root.get("SCHEMAVERSION", ""))]
    stated += re.findall(r"alto-v?([0-9])[-.]([0-9]+)\.xsd", location)
    return next((f"{major}.{minor}" for major, minor in stated if major == known[0][0]), known[-1])


def _generalise(error: str) -> str:
    """Without the namespace and the value, so that one fault on a thousand pages is one finding."""
    error = re.sub(r"\{http://www\.loc\.gov/standards/alto/[^}]*\}|\[facet '\w+'\] ", "", error)
    return re.sub(r"(?s)(?<=: )(The value )?'.*?'(?= is | has | must )", "The value", error)[:400]
