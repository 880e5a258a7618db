"""What an import does not map: carrying it, and saying so."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ...base.findings import some
from ...base.xml import XML_ID, Element
from ...model import Finding, Place, Severity
from ...model.graph import Literal
from ...model.namespaces import MG
from ..carried import METS, XLINK_HREF, as_text, carry, shell
from ..engine.table_reader import PendingNode, Reader, Xml
from ..namespaces import local_name
from ..tables.mets import KB_PROFILE
from .mets_source import Section
from .pointers import points_at_host

_OUTSIDE = (
    ("mptr", "other METS files", Severity.WARNING),
    ("mdRef", "metadata outside it", Severity.WARNING),
    ("host", "the works that it is a part of", Severity.INFO),  # nothing of its own is missing
)


def _path(xml: Xml) -> str:
    return f"{_path(xml.parent)}/{local_name(xml.element.tag)}" if xml.parent else local_name(xml.element.tag)


def _name_source(package: PendingNode) -> dict[str, str]:
    """The producer's PROFILE and TYPE, for the aip. Its own TYPE is AIP, and KB's PROFILE would call it a delivery."""
    profile, kind = package.text(MG.sourceProfile), package.text(MG.sourceKind)
    values: dict[str, str] = {}
    if profile and profile != KB_PROFILE:
        values["PROFILE"] = profile
    if kind and kind != "AIP":
        values[f"{{{MG}}}sourceKind"] = kind
    return values


class Remainder:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.package = reader, reader.terms.package
        self.sections: list[str] = []
        self._carried, self._dropped, self._outside = Counter[str](), Counter[str](), dict[str, list[str]]()
        self._first_line: int | None = None
        self._ids: set[str] = set()

    def _count(self, what: str, element: Element) -> None:
        self._carried[what] += 1
        self._first_line = self._first_line or element.sourceline
        for pointer in element.iter(f"{METS}mptr", f"{METS}mdRef"):
            kind = "host" if pointer.tag == f"{METS}mptr" and points_at_host(pointer) else local_name(pointer.tag)
            self._outside.setdefault(kind, []).append(pointer.get(XLINK_HREF) or pointer.get("XPTR") or "?")

    def whole(self, element: Element, name: str) -> str:
        node = carry(self.package, self.package.below("sections", name), as_text(element), len(self.sections) + 1)
        self.sections.append(node)
        kind = next((child.get("OTHERMDTYPE") or child.get("MDTYPE") for child in element.iterchildren("*")), None)
        self._count(local_name(element.tag) + (f" ({kind})" if kind else ""), element)
        return node

    def section(self, section: Section, *, keep_whole: bool = False) -> None:
        """After it has been read. Of PREMIS and MIX only the rest is carried, so that no fact is there twice."""
        unread = list(self.reader.unread())
        section.element.set("ID", section.id)
        if not section.is_mapped or keep_whole or (unread and section.tag == "dmdSec"):
            section.node = self.whole(section.element, section.id)
            return
        parts: list[str] = []
        for xml, attribute in unread:
            if attribute:
                self._dropped[f"{local_name(xml.element.tag)}/@{local_name(attribute)}"] += 1
            else:
                self._count(_path(xml).rpartition("mix/")[2], xml.element)
                parts.append(f"<!-- {_path(xml).replace('--', '-')} -->{as_text(xml.element)}")
        for other in section.element.iterchildren(f"{METS}mdRef"):
            self._count("mdRef", other)
        references = [as_text(other) for other in section.element.iterchildren(f"{METS}mdRef")]
        if parts or references:
            wrap = shell("mdWrap", {"MDTYPE": "OTHER", "OTHERMDTYPE": "unmapped"}, [shell("xmlData", {}, parts)])
            xml_text = shell(section.tag, {"ID": section.id}, [*references, wrap] if parts else references)
            section.node = carry(
                self.package, self.package.below("sections", section.id), xml_text, len(self.sections) + 1
            )
            self.sections.append(section.node)

    def element(self, xml: Xml, draft: PendingNode, children: Iterable[Element] = (), link: str = MG.carried) -> None:
        """After a METS element has been read: its other attributes, and these children."""
        element, reader, listed = xml.element, self.reader, list(children)
        stated = reader.take(xml, "ID")
        for name in ("DMDID", "ADMID"):
            reader.take(xml, name)
        # KB's IDs are numbered anew at each export.
        if not reader.exact and link == MG.carried and XML_ID.fullmatch(stated) and stated not in self._ids:
            self._ids.add(stated)
            draft.add(MG.xmlId, Literal(stated))
        rest = list(reader.unread())
        if not (rest or listed or element.tag == f"{METS}mets"):
            return
        values = {name: element.get(name, "") for each, name in rest if name and each is xml}
        listed += (each.element for each, name in rest if not name and each.parent is xml)
        tag = local_name(element.tag)
        self._dropped.update(
            _path(each) + (f"/@{local_name(name)}" if name else "")
            for each, name in rest
            if xml not in (each, None if name else each.parent)
        )
        self._carried.update(f"{tag}/@{local_name(name)}" for name in values)
        self._first_line = self._first_line or (element.sourceline if values else None)
        for child in listed:
            self._count(f"{tag}/{local_name(child.tag)}", child)
        if not reader.exact and tag == "mets":
            values |= _name_source(draft)
        # Apart, so that a fault in the one does not cost the other.
        if values:
            draft.add(link, carry(self.package, f"{draft.iri}/{tag}-attributes", shell(tag, values)))
        if listed:
            draft.add(link, carry(self.package, f"{draft.iri}/{tag}-children", shell(tag, {}, map(as_text, listed))))

    def findings(self, is_delivery: bool) -> Iterator[Finding]:
        severity, place = (
            Severity.WARNING if is_delivery else Severity.INFO,
            Place(self.reader.file, line=self._first_line),
        )
        for counts, fate in (
            (self._carried, "are carried into the aip as they are"),
            (self._dropped, "stay only in the source"),
        ):
            if counts:
                listed = some((f"{what} ({number})" for what, number in counts.most_common()), 12)
                yield Finding(
                    "not-mapped", severity, f"These are not mapped, or only in part, and {fate}: {listed}.", (place,)
                )
        for kind, what, severity in _OUTSIDE:
            if targets := self._outside.get(kind):
                message = f"The document points at {what}, which are not read: {some(targets, 5)}."
                yield Finding("points-outside", severity, message, (Place(self.reader.file),))
