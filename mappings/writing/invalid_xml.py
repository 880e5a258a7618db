"""Keeping the archival METS valid: what the schemas refuse in carried XML is left out, and as little as can be."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from lxml import etree

from ...base.findings import info, some, warning
from ...base.xml import Element, parse_xml
from ...model import Finding, Literal, Package, Place
from ...model.namespaces import MG
from ...vocab import Vocabulary
from .. import carried, schemas
from ..engine.kinds import Terms
from ..namespaces import local_name, qualified
from .aip import ADMINISTRATIVE, ArchivalMets

_ROUNDS = 5  # the validator passes over the rest of an element after its first fault
_ROUNDS_IN_SECTION = 40
_MOST_ELEMENTS = 65_000  # libxml2 has 16 bits for an element's line
_VALUES_SHOWN = 10
_XSI_TYPE = qualified("xsi:type")


def leave_out_invalid(package: Package, vocabulary: Vocabulary, name: str) -> Iterator[Finding]:
    """Mark the carried XML that the schemas refuse, so that the archival METS is valid without it."""
    if schemas.errors(_wrap(None), schemas.GENERAL_SET) is None:  # they are not installed
        return
    removed: dict[Place, list[str]] = {}
    yield from _mend_all(package, vocabulary, name, removed)
    if removed:
        values = some((value for each in removed.values() for value in each), _VALUES_SHOWN)
        text = f"The schemas refuse these, so they are in the graph but not in the aip: {values}."
        yield warning("value-left-out", text, *removed)


def _mend_all(
    package: Package, vocabulary: Vocabulary, name: str, removed: dict[Place, list[str]]
) -> Iterator[Finding]:
    for _ in range(_ROUNDS):
        archival = ArchivalMets(Terms(package, vocabulary))
        archival.write()
        if schemas.accepts(archival.out.pieces(), schemas.GENERAL_SET):
            return
        errors = schemas.errors(parse_xml(archival.out.document(), huge=True), schemas.GENERAL_SET)
        if not errors:
            return
        blamed = _blame(archival, errors)
        for node, message in blamed.items():
            yield from _mend(package, node, message, Place(name, node=package.relative(node)), removed)
        if not blamed:
            yield from (warning("schema-invalid", f"The XML schemas refuse the aip: {text}") for _, text in errors[:20])
            return


def _blame(archival: ArchivalMets, errors: list[tuple[int, str]]) -> dict[str, str]:
    """The first fault of each carried node."""
    starts = list(accumulate((chunk.count("\n") for chunk in archival.out.chunks), initial=1))
    spans = sorted(
        (starts[first], max(starts[end], starts[first] + 1), node)
        for first, end, node in archival.replay.spans
        if end > first
    )
    blamed: dict[str, str] = {}
    for line, message in errors if spans else ():
        first, end, node = spans[bisect_right(spans, line, key=lambda span: span[0]) - 1]
        if first <= line < end:
            blamed.setdefault(node, message)
    return blamed


def _mend(
    package: Package, node: str, message: str, place: Place, removed: dict[Place, list[str]]
) -> Iterator[Finding]:
    is_untried_section = package.graph.has(package.iri, MG.section, node) and not package.graph.value(node, MG.validXml)
    section = carried.parse_carried(package.graph, node) if is_untried_section else None
    pruning = _Pruning()
    if section is None or not pruning.make_valid(section):
        carried.leave_out(package, node)
        text = f"The schemas refuse this, so it is kept in the graph but left out of the aip: {message}"
        yield warning("section-left-out", text, place)
        return
    package.graph.describe(node, {MG.validXml: Literal(carried.as_text(section))})
    if pruning.removed:
        removed.setdefault(place, []).extend(pruning.removed)
    if pruning.types:
        text = f"The aip has mg:type for xsi:type where the type's schema is not at hand: {some(pruning.types, 3)}."
        yield info("type-unknown", text, place)


def _wrap(section: Element | None) -> Element:
    """The least METS document that holds the section. It is parsed, since moving an element rewrites its prefixes."""
    text, tag = ("", "") if section is None else (carried.as_text(section), local_name(section.tag))
    if tag in ADMINISTRATIVE:
        text = carried.shell("amdSec", {}, [text])
    structure = carried.shell("structMap", {}, [carried.shell("div", {})])
    parts = [structure, text] if tag in ("structLink", "behaviorSec") else [text, structure]
    return parse_xml(carried.shell("mets", {}, parts).encode(), huge=True)


def _number_elements(document: Element, tag: str) -> None:
    """The validator tells lines, and a record is often one line: so each element of the section gets its own."""
    numbers = {element: number for number, element in enumerate(next(document.iter(tag)).iter("*"), 1)}
    for element in document.iter("*"):
        element.sourceline = numbers.get(element, _MOST_ELEMENTS + 1)  # pyright: ignore[reportAttributeAccessIssue]


def _read_text(element: Element) -> str:
    return " ".join(word for text in element.xpath(".//text()") for word in str(text).split())


class _Pruning:
    def __init__(self) -> None:
        self.removed: list[str] = []
        self.types: list[str] = []

    def make_valid(self, section: Element) -> bool:
        """In place. False if the section cannot be saved, or if its fault only shows in the whole document."""
        for _ in range(_ROUNDS_IN_SECTION):
            elements = list(section.iter("*"))
            if len(elements) > _MOST_ELEMENTS:
                return False
            document = _wrap(section)
            _number_elements(document, str(section.tag))
            errors = dict(reversed(schemas.errors(document, schemas.GENERAL_SET) or []))
            if not errors:
                return bool(self.removed or self.types)
            for number, message in sorted(errors.items()):
                if not (1 <= number <= len(elements) and self._remove(elements[number - 1], message)):
                    return False
        return False

    def _remove(self, element: Element, message: str) -> bool:
        found = re.match(r"Element '[^']*', attribute '([^']*)'", message)
        attribute, parent = found[1] if found else "", element.getparent()
        if attribute == _XSI_TYPE and schemas.is_unknown_type(message):
            self.types.append(element.attrib.pop(attribute))
            element.set(f"{{{MG}}}type", self.types[-1])
        elif attribute and attribute in element.attrib:
            value = element.attrib.pop(attribute)
            self.removed.append(f"{local_name(element.tag)}/@{local_name(attribute)} '{value[:40]}'")
        elif "Element content is not allowed" in message and element.find("*") is not None:
            self.removed += (f"the tags of {local_name(inner.tag)}" for inner in element.iterchildren("*"))
            element.text, element[:] = _read_text(element), []
        elif parent is None:
            return False
        else:
            text = _read_text(element)
            self.removed.append(f"{local_name(element.tag)} '{text[:40]}'" if text else local_name(element.tag))
            element.tag = "refused-by-the-schemas"
            etree.strip_elements(parent, element.tag, with_tail=False)
        return True
