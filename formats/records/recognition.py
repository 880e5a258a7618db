"""Telling the format by the content, since downloads are often misnamed."""

import codecs
import contextlib
import json
import re

from lxml import etree

from ...base.limits import MAX_RECORD_NESTING
from ...base.text import decode
from ...base.xml import BadXmlError, Element, parse_xml
from ...model import Finding, InputError
from ...model.namespaces import RDF
from ...model.rdf import read_rdf
from ...model.record import Record
from . import bibframe, dublin_core, ead, goobi, libris, marc, mods
from .entry import Entry
from .names import Relator
from .tidying import tidy_entry

FORMATS = "Libris JSON-LD or Turtle, MARCXML, binary MARC, BIBFRAME, MODS or Dublin Core"

_LEADER = re.compile(rb"\s*[0-9]{5}[a-z ]{2}.{5}[0-9]{5}")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']((?:iso-8859|windows)-[0-9]+)""", re.IGNORECASE)
_HTML = re.compile(r"<!doctype html|<html[\s>]", re.IGNORECASE)
_XML = re.compile(r"<[?!]|<[\w.-]+(:[\w.-]+)?(\s|/?>)")
_TURTLE = re.compile(r"^[ \t]*(@?(prefix|base)\s|<[^\s<>]*>\s|_:)", re.IGNORECASE | re.MULTILINE)


def read_embedded(element: Element, relator: Relator) -> list[Record]:
    """The records inside an element of another document, such as a section of METS."""
    readers = (goobi.read_xml, mods.read_xml, marc.read_xml, dublin_core.read_xml, ead.read_xml)
    found = next(filter(None, (list(read(element)) for read in readers)), list[Entry]())
    return [tidy_entry(entry, relator) for entry in found]


def read_entries(data: bytes, name: str, base: str) -> tuple[list[Entry], list[Finding]]:
    """The bibliographic records in a document, and what there is to say about its encoding."""
    if _LEADER.match(binary := data.removeprefix(codecs.BOM_UTF8)):
        return list(marc.read_binary(binary)), []
    text, findings = decode(_recode_as_declared(data), name)
    start = text.lstrip("\ufeff \t\n")
    if _XML.match(start):
        if _HTML.search(start[:500]):
            raise InputError(f"This is a web page, not a record. Use the catalogue's export as {FORMATS}.")
        return _read_xml(text, base), findings
    if start.startswith(("{", "[")):
        return _read_json(text.lstrip("\ufeff"), base), findings
    if _TURTLE.search(text):
        return _read_rdf(text.encode(), "turtle", base), findings
    raise InputError(f"This is {'not a catalogue record' if start else 'empty'}. Export the record as {FORMATS}.")


def _recode_as_declared(data: bytes) -> bytes:
    """An editor that saves as UTF-8 leaves the old declaration, so that counts only when the bytes are not UTF-8."""
    if (declared := _DECLARED.match(data)) and data.decode(errors="ignore").encode() != data:
        encoding = declared[1].decode().lower()
        with contextlib.suppress(LookupError, UnicodeDecodeError):
            return data.decode("cp1252" if encoding == "iso-8859-1" else encoding).encode()
    return data


def _read_xml(text: str, base: str) -> list[Entry]:
    try:
        root = parse_xml(re.sub(r"<\?xml\s[^>]*>", "", text.lstrip("\ufeff"), count=1).encode())
    except BadXmlError as error:
        raise InputError(f"The XML cannot be read: line {error.line}: {error}. Export the record again.") from None
    if root.getroottree().docinfo.system_url:
        raise InputError("The XML refers to an external DTD, which is not read. Remove its DOCTYPE.")
    if found := [*marc.read_xml(root)] or [*mods.read_xml(root)]:
        return found
    documents = [root] if root.get(f"{{{RDF}}}about") else root.iter(f"{{{RDF}}}RDF")
    found = [entry for rdf in documents for entry in _read_rdf(etree.tostring(rdf, with_tail=False), "rdfxml", base)]
    return found or [entry for entry in dublin_core.read_xml(root) if entry.title]


def _read_json(text: str, base: str) -> list[Entry]:
    try:
        if libris.needs_no_context(document := json.loads(text)):
            return bibframe.read_graph(libris.read_graph(document, base))
    except RecursionError:
        raise InputError(f"The JSON is nested past the limit of {MAX_RECORD_NESTING} levels. Is it a record?") from None
    except ValueError as error:
        raise InputError(f"The JSON cannot be read: {error}. Export the record again.") from None
    return _read_rdf(text.encode(), "jsonld", base)


def _read_rdf(data: bytes, syntax: str, base: str) -> list[Entry]:
    try:
        graph = read_rdf(data, syntax, base)
    except InputError as error:
        raise InputError(f"{error} If it was damaged, export the record again.") from None
    return bibframe.read_graph(graph)
