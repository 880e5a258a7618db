"""RDF documents in the standard syntaxes, out and in."""

import re
from contextlib import suppress

import pyoxigraph as ox

from ..base.errors import InputError
from ..base.isolation import run_isolated
from ..base.limits import MAX_PARSE_MEMORY, MAX_PARSE_SECONDS
from ..base.text import decode
from .graph import Graph
from .namespaces import PREFIXES
from .turtle import write_turtle

SYNTAXES = {
    "turtle": ox.RdfFormat.TURTLE,
    "ntriples": ox.RdfFormat.N_TRIPLES,
    "jsonld": ox.RdfFormat.JSON_LD,
    "rdfxml": ox.RdfFormat.RDF_XML,
}
_OTHER_ESCAPE = re.compile(rb'\\[^"\\nr]')
_RDF_1_2 = (b"<<(", b"--ltr .", b"--rtl .")  # triple terms, and the direction of a text


def syntax_of(name: str, data: bytes) -> str:
    """By the content where that tells, since downloads are often misnamed; else by the name."""
    start = data[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if re.match(rb"\{|\[\s*\{", start):
        return "jsonld"
    if re.match(rb"<[?!]|<[\w:]+\s", start):
        return "rdfxml"
    return "ntriples" if name.lower().endswith(".nt") else "turtle"


def write_rdf(graph: Graph, syntax: str) -> bytes:
    if syntax == "turtle":
        return write_turtle(graph)
    lines = graph.ntriples()
    if syntax == "ntriples":
        return lines
    prefixes = None if syntax == "jsonld" else PREFIXES
    document = ox.serialize(ox.parse(lines, ox.RdfFormat.N_TRIPLES), format=SYNTAXES[syntax], prefixes=prefixes)
    return (document or b"").rstrip() + b"\n"


def read_rdf(data: bytes, syntax: str, base: str | None = None) -> Graph:
    """Read what someone else wrote. Nothing is fetched. Blank nodes are numbered as they come: `_:1`, `_:2`."""
    if syntax != "rdfxml":
        data = decode(data, "The document").text.encode()
    return run_isolated(_parse, data, syntax, base, seconds=MAX_PARSE_SECONDS, memory=MAX_PARSE_MEMORY)


def read_large_rdf(data: bytes, syntax: str, base: str | None = None) -> Graph:
    """As `read_rdf`, in a third of the time, but blank nodes get other names each time."""
    if syntax != "rdfxml":
        data = decode(data, "The document").text.encode()
    return Graph.stored(
        run_isolated(_to_ntriples, data, syntax, base, seconds=MAX_PARSE_SECONDS, memory=MAX_PARSE_MEMORY)
    )


def _to_ntriples(data: bytes, syntax: str, base: str | None) -> bytes:
    """As `Graph.stored` reads them. Whatever is unusual or wrong takes the slower way, which has the messages."""
    with suppress(SyntaxError, ValueError, OSError):
        document = _without_entities(data) if syntax == "rdfxml" else data
        quads = ox.parse(document, SYNTAXES[syntax], base_iri=base, rename_blank_nodes=True)
        lines = ox.serialize(quads, format=ox.RdfFormat.N_TRIPLES) or b""
        if not (_OTHER_ESCAPE.search(lines) or any(sign in lines for sign in _RDF_1_2)):
            return lines
    return _parse(data, syntax, base).ntriples()


def _parse(data: bytes, syntax: str, base: str | None) -> Graph:
    if syntax == "rdfxml":
        data = _without_entities(data)
    try:
        graph = Graph.parse(data, SYNTAXES[syntax], base)
    except SyntaxError as error:
        if "LoadDocumentCallback" in error.msg:
            raise InputError("A remote @context is never fetched. Put the context in the document.") from None
        raise InputError(f"This is not valid {SYNTAXES[syntax].name}: {error.msg.rstrip('.')}.") from None
    blanks: dict[str, str] = {}
    return graph.renamed(lambda node: blanks.setdefault(node, f"_:{len(blanks) + 1}") if node[:2] == "_:" else node)


def _without_entities(data: bytes) -> bytes:
    """Ontology editors abbreviate namespaces as entities, so those that the document itself defines are expanded."""
    from lxml import etree

    from ..base.xml import BadXmlError, parse_xml

    try:
        return etree.tostring(parse_xml(data, own_entities=True), encoding="utf-8")
    except BadXmlError as error:
        raise InputError(f"This is not valid RDF/XML: line {error.line}: {error}.") from None
