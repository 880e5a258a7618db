"""XML that we do not map is kept in the graph as text, and put back in the archival METS."""

import re
from collections.abc import Container, Iterable, Mapping

from lxml import etree

from ..base.xml import Element, parse_xml
from ..model import Graph, Literal, Package
from ..model.graph import literal
from ..model.namespaces import MG, RDF, XSD
from .engine.xml_text import Output, attribute
from .namespaces import NAMESPACES, local_name, qualified

METS = f"{{{NAMESPACES['mets']}}}"
REFERENCES = ("ADMID", "DMDID", "STRUCTID")

_PREFIXES = {NAMESPACES["xlink"]: "xlink", NAMESPACES["xsi"]: "xsi", "http://www.w3.org/XML/1998/namespace": "xml"}


def as_text(element: Element) -> str:
    """With the namespace declarations that it needs, also those that only an `xsi:type` value uses."""
    whole = etree.tostring(element, encoding="unicode", with_tail=False)
    if ' xmlns=""' in whole:  # lxml's clean-up drops it, and so moves that element into the namespace around it
        return whole
    copy = etree.fromstring(whole, etree.XMLParser(huge_tree=True, resolve_entities=False))
    etree.cleanup_namespaces(copy, keep_ns_prefixes=re.findall(r'type="\s*([\w.-]+):', whole))
    return etree.tostring(copy, encoding="unicode")


def shell(tag: str, values: Mapping[str, str], inner: Iterable[str] = ()) -> str:
    """A METS element with these attributes, around pieces of XML text."""
    empty = etree.tostring(etree.Element(METS + tag, values, nsmap={"mets": NAMESPACES["mets"]}), encoding="unicode")
    return f"{empty[:-2]}>{''.join(inner)}</mets:{tag}>"


def carry(package: Package, node: str, xml: str, order: int | None = None) -> str:
    return package.graph.describe(node, {RDF.type: MG.Carried, MG.xml: Literal(xml), MG.order: literal(order)})


def leave_out(package: Package, node: str) -> None:
    package.graph.describe(node, {MG.leftOut: Literal("true", XSD.boolean)})


def parse_carried(graph: Graph, node: str | None) -> Element | None:
    text = graph.text(node, MG.validXml) or graph.text(node, MG.xml)
    return parse_xml(text.encode(), huge=True) if node and text and not graph.value(node, MG.leftOut) else None


class Replay:
    """Writes carried XML. A reference to what the document no longer holds is left out."""

    def __init__(self, out: Output, ids: Container[str]) -> None:
        self.out, self.ids = out, ids
        self.spans: list[tuple[int, int, str]] = []  # the chunks that each carried node became

    def attributes(self, element: Element, node: str) -> None:
        """Onto the open element, where it has none of that name."""
        index = self.out.open[-1][1]
        if written := self._attributes(element, self.out.chunks[index]):
            self.out.chunks[index] += written
            self.spans.append((index, index + 1, node))

    def _attributes(self, element: Element, present: str = "") -> str:
        written = ""
        for number, (name, value) in enumerate(element.items(), 1):
            namespace, plain = etree.QName(name).namespace, local_name(name)
            if name in REFERENCES and not (value := " ".join(word for word in value.split() if word in self.ids)):
                continue
            if namespace and namespace not in _PREFIXES:
                written += attribute(f"xmlns:ns{number}", namespace)
            full = f"{_PREFIXES.get(namespace, f'ns{number}')}:{plain}" if namespace else plain
            written += "" if f' {full}="' in present else attribute(full, value)
        return written

    def elements(self, elements: Iterable[Element], node: str) -> None:
        start = len(self.out.chunks)
        for element in elements:
            self._element(element)
        self.spans.append((start, len(self.out.chunks), node))

    def _element(self, element: Element) -> None:
        parent = element.getparent()
        if not str(element.tag).startswith(METS) or (parent is not None and parent.tag == f"{METS}xmlData"):
            self.out.splice(
                as_text(element)
                if isinstance(element.tag, str)
                else etree.tostring(element, encoding="unicode", with_tail=False)
            )
        elif element.get("FILEID", "") in self.ids or not element.get("FILEID"):
            tag = f"mets:{local_name(element.tag)}"
            if not len(element):
                self.out.leaf(tag, (element.text or "").strip(), self._attributes(element))
                return
            self.out.start(tag, self._attributes(element))
            for child in element:
                self._element(child)
            self.out.end()


def ids_in(graph: Graph) -> set[str]:
    texts = (
        graph.text(node, MG.validXml) or graph.text(node, MG.xml) or ""
        for node in graph.instances(MG.Carried)
        if not graph.value(node, MG.leftOut)
    )
    return {found for text in texts for found in re.findall(r'\s(?:ID|xmlID|Id|xml:id)="([^"]*)"', text)}


XLINK_HREF = qualified("xlink:href")
