"""Reading structural maps."""

from collections.abc import Mapping
from itertools import count

from ...base.xml import Element
from ...model.graph import literal
from ...model.namespaces import MG, RDF
from ..carried import METS
from ..engine.table_reader import PendingNode, Reader
from ..tables import mets
from .mets_source import Section, Source
from .remainder import Remainder


class StructureReader:
    def __init__(self, source: Source, reader: Reader, remainder: Remainder, files: Mapping[str, PendingNode]) -> None:
        self.source, self.reader, self.remainder, self.files = source, reader, remainder, files
        self.package = reader.terms.package
        self.referred: dict[PendingNode, list[Section]] = {}  # of every division, in document order
        self.elements: dict[Element, PendingNode] = {}
        self.pages: list[PendingNode] = []
        self._numbers = count(1)
        elements = source.structures()
        kinds = [element.get("TYPE", "").lower() for element in elements]
        physical = next(
            (i for wanted in ("physical", "") for i, kind in enumerate(kinds) if wanted in kind and kind != "logical"),
            None,
        )
        self.maps = [self._map(element, index + 1, index == physical) for index, element in enumerate(elements)]

    def _map(self, element: Element, number: int, has_pages: bool) -> PendingNode:
        draft = PendingNode(
            self.package.below("structures", number) if number > 1 else self.package.below("structure"),
            line=element.sourceline,
        )
        xml = self.reader.open(element, deep=False)
        self.reader.read(mets.STRUCT_MAP, xml, draft).add(RDF.type, MG.StructMap)
        draft.add(MG.order, literal(number))
        self.remainder.element(xml, draft)
        self._children(element, draft, has_pages)
        return draft

    def _children(self, element: Element, draft: PendingNode, has_pages: bool) -> None:
        for position, child in enumerate(element.iterchildren(f"{METS}div"), 1):
            draft.add(MG.division, self._division(child, position, has_pages))

    def _division(self, element: Element, position: int, may_be_page: bool) -> PendingNode:
        reader, kind = self.reader, element.get("TYPE", "").lower()
        pointers = list(element.iterchildren(f"{METS}fptr", f"{METS}mptr"))
        named = [
            each.get("FILEID", "").strip()
            for pointer in pointers
            for each in pointer.iter(f"{METS}fptr", f"{METS}area")
        ]
        files = list(dict.fromkeys(self.files[name].iri for name in named if name and name in self.files))
        if reader.exact:
            is_page = bool(files) and kind not in ("pdf", "performance")
        else:
            is_leaf = element.find(f"{METS}div") is None
            is_page = (
                may_be_page
                and bool(files)
                and (kind.endswith(("page", "cover")) or (is_leaf and "ORDER" in element.attrib))
            )
        node = (
            self.package.below("pages", len(self.pages) + 1)
            if is_page
            else self.package.below("structure", next(self._numbers))
        )
        draft, xml = PendingNode(node, line=element.sourceline), reader.open(element, deep=False)
        is_label = reader.exact or reader.terms.vocabulary.notation(
            reader.terms.vocabulary.find("div-label", element.get("LABEL", ""))
        ) == element.get("LABEL")
        reader.read(mets.DIV if is_label else mets.TITLED_DIV, xml, draft).add(RDF.type, MG.Division)
        draft.add(MG.order, literal(position))
        draft.add(MG.file, *files)
        if is_page:
            self.pages.append(draft)
            draft.add(RDF.type, MG.Page)
            draft.add(MG.imageNumber, literal(len(self.pages)))
        # Areas, sequences and pointers to other documents say more than which files there are.
        is_plain = len(files) == len(pointers) and all(not len(p) and p.keys() == ["FILEID"] for p in pointers)
        self.remainder.element(xml, draft, () if is_plain or reader.exact else pointers)
        self.elements[element] = draft
        self.referred[draft] = self.source.referred(element)
        self._children(element, draft, may_be_page and not is_page)
        return draft
