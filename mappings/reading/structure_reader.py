"""Reading structural maps."""

from collections.abc import Mapping, Sequence
from itertools import count

from ...base.findings import some, warning
from ...base.xml import Element
from ...model import terms
from ...model.graph import literal
from ...model.namespaces import MG, RDF, SKOS, VOCAB
from ..carried import METS
from ..engine.table_reader import PendingNode, Reader
from ..tables import mets
from .file_uses import find_media_type
from .mets_source import Section, Source
from .page_finder import DIV, PageFinder, list_files
from .page_links import PageLinks
from .remainder import Remainder

_CONTENTS = (VOCAB + "div-type/chapter", VOCAB + "div-type/article")


class StructureReader:
    def __init__(self, source: Source, reader: Reader, remainder: Remainder, files: Mapping[str, PendingNode]) -> None:
        self.source, self.reader, self.remainder, self.files = source, reader, remainder, files
        self.package = reader.terms.package
        self.referred: dict[PendingNode, list[Section]] = {}  # of every division, in document order
        self.elements: dict[Element, PendingNode] = {}
        self.pages: list[PendingNode] = []
        self._numbers = count(1)
        maps = source.structures()
        pages = self._find_kb_pages(maps) if reader.exact else PageFinder(reader.terms.crosswalk, files).find(maps)
        self._page_elements = set(pages)
        self.maps = [self._read_map(element, number) for number, element in enumerate(maps, 1)]
        if pages and not reader.exact:
            self._link_pages(maps, pages)

    def _find_kb_pages(self, maps: Sequence[Element]) -> list[Element]:
        return [
            division
            for structure in maps
            for division in structure.iter(DIV)
            if division.get("TYPE", "").lower() not in ("pdf", "performance")
            and list_files(division.findall(f"{METS}fptr"), self.files)
        ]

    def _read_map(self, element: Element, number: int) -> PendingNode:
        node = self.package.below("structures", number) if number > 1 else self.package.below("structure")
        draft, xml = PendingNode(node, line=element.sourceline), self.reader.open(element, deep=False)
        self.reader.read(mets.STRUCT_MAP, xml, draft).add(RDF.type, MG.StructMap)
        draft.add(MG.order, literal(number))
        self.remainder.element(xml, draft)
        self._read_children(element, draft)
        return draft

    def _read_children(self, element: Element, draft: PendingNode) -> None:
        for position, child in enumerate(element.iterchildren(DIV), 1):
            draft.add(MG.division, self._read_division(child, position))

    def _read_division(self, element: Element, position: int) -> PendingNode:
        reader, is_page = self.reader, element in self._page_elements
        if is_page:
            node = self.package.below("pages", len(self.pages) + 1)
        else:
            node = self.package.below("structure", next(self._numbers))
        draft, xml = PendingNode(node, line=element.sourceline), reader.open(element, deep=False)
        label = element.get("LABEL")
        is_label = reader.exact or label is None or reader.terms.own_term("div-label", label)
        reader.read(mets.DIV if is_label else mets.TITLED_DIV, xml, draft).add(RDF.type, MG.Division)
        draft.add(MG.order, literal(position))
        pointers = list(element.iterchildren(f"{METS}fptr", f"{METS}mptr"))
        files = list_files(pointers, self.files)
        draft.add(MG.file, *(file.iri for file in files))
        # Areas, sequences and pointers to other documents say more than which files there are.
        is_plain = len(files) == len(pointers) and all(not len(p) and p.keys() == ["FILEID"] for p in pointers)
        self.remainder.element(xml, draft, () if is_plain or reader.exact else pointers)
        self.elements[element] = draft
        self.referred[draft] = self.source.referred(element)
        if is_page:
            self._complete_page(element, draft, files)
        self._read_children(element, draft)
        return draft

    def _complete_page(self, element: Element, page: PendingNode, files: list[PendingNode]) -> None:
        self.pages.append(page)
        page.add(RDF.type, MG.Page)
        page.add(MG.imageNumber, literal(len(self.pages)))
        if self.reader.exact:
            return
        implied = [file for file in list_files(element.findall(DIV), self.files) if file not in files]
        for link in (MG.file, MG.impliedFile):
            page.add(link, *(file.iri for file in implied))
        for section in self.referred[page]:
            section.images += self._find_main_image([*files, *implied])

    def _find_main_image(self, files: list[PendingNode]) -> list[PendingNode]:
        """The page's only image, or only master. What is said of the page's size holds for no smaller copy."""
        graph = self.package.graph
        images = [file for file in files if (find_media_type(file) or "").startswith("image/")]
        if len(images) > 1:
            uses = {image: image.text(MG.use) for image in images}
            images = [image for image, use in uses.items() if terms.MASTER in (use, graph.node(use, SKOS.closeMatch))]
        return images if len(images) == 1 else []

    def _link_pages(self, maps: Sequence[Element], pages: Sequence[Element]) -> None:
        graph, links = self.package.graph, PageLinks(self.source.root, maps, pages)
        types = {element: draft.text(MG.divisionType) for element, draft in self.elements.items()}
        contents = {element for element, kind in types.items() if graph.node(kind, SKOS.closeMatch) in _CONTENTS}
        for division, covered in links.find_covered(contents).items():
            if division in self.elements:
                self.elements[division].add(MG.covers, *(self.elements[page].iri for page in covered))
        if links.dangling:
            names = some((f"'{name}'" for name, _ in links.dangling), 3)
            message = f"Links in structLink name no division, so they lead to no page: {names}."
            places = (self.reader.place(link) for _, link in links.dangling)
            self.reader.findings.append(warning("reference-dangling", message, *places))
