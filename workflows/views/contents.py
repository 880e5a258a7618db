"""What a package holds: its pages as a contact sheet, its structure as an outline, its files, and one page."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, islice
from typing import NamedTuple

from ...base.text import folded
from ...model import Graph, terms
from ...model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, REL, VOCAB
from .paging import Slice, sliced
from .previewing import Preview, file_preview, picture_of
from .table_of_contents import find_our_term, find_title
from .viewing import Fact, Value, View, capitalised

_MARKED = 30  # pages with the same mark
_MAPS = 6
_BRANCHES = 80
_FILES_OF_DIVISION = 4
_FILES_OF_PAGE = 12
_USUAL_PAGES = (VOCAB + "div-type/page", VOCAB + "div-type/undefined")


class Tile(NamedTuple):
    iri: str
    number: int | None
    caption: str | None  # its printed number, or what kind of page it is
    mark: str | None  # what is amiss with it
    is_missing: bool
    picture: str | None  # the checksum of an image that is at hand


@dataclass(frozen=True)
class ContactSheet:
    pages: Slice[str]
    parts: list[tuple[str | None, list[Tile]]]  # each with its heading
    marked: list[Fact]  # among all pages, not only these

    @property
    def lacks_pictures(self) -> bool:
        """Whether there are scanned pages here, and no image of any."""
        scanned = [tile for _, tiles in self.parts for tile in tiles if not tile.is_missing]
        return bool(scanned) and not any(tile.picture for tile in scanned)


class Branch(NamedTuple):
    depth: int
    iri: str
    kind: str
    title: str | None
    files: Fact


class Outline(NamedTuple):
    heading: str
    branches: list[Branch]
    more: int
    has_pages: bool


class FileRow(NamedTuple):
    iri: str
    name: str
    page: Value | None
    use: str | None
    format: str | None
    size: int | None


@dataclass(frozen=True)
class PageView:
    tile: Tile
    position: int  # in the reading order, from 1
    previous: Value | None
    next: Value | None
    part: str | None
    text: list[str] | None  # none when there is no OCR file at hand
    has_ocr: bool
    files: list[Preview]  # the master first


def _descent(graph: Graph, top: str) -> Iterator[tuple[int, str]]:
    """Every division below, with its depth, in order. Each comes once, even in a graph with a cycle."""
    pending, seen = [(-1, top)], {top}
    while pending:
        depth, node = pending.pop()
        if depth >= 0:
            yield depth, node
        children = [child for child in graph.nodes(node, MG.division) if child not in seen]
        seen.update(children)
        pending += ((depth + 1, child) for child in reversed(children))


def list_in_reading_order(view: View) -> list[str]:
    package, graph = view.package, view.package.graph
    divisions = (node for top in graph.nodes(package.iri, MG.structMap) for _, node in _descent(graph, top))
    return list(dict.fromkeys([*(node for node in divisions if graph.has(node, RDF.type, MG.Page)), *package.pages()]))


def _heading(view: View, division: str) -> str:
    return ": ".join(filter(None, _kind_and_title(view, division)))


def _kind_and_title(view: View, division: str) -> tuple[str, str | None]:
    described = view.package.graph.node(division, MG.describedBy)
    part = None if described == view.package.work else described
    kind = capitalised(view.text(part, BF.genreForm) or view.text(division, MG.divisionType) or "Division")
    title = find_title(view, division) or view.text(division, MG.orderLabel)
    return kind, None if folded(title or "") == folded(kind) else title


def find_parent(view: View, page: str) -> str | None:
    return next(iter(view.package.graph.subjects(MG.division, page)), None)


def name_parts(view: View, pages: list[str]) -> dict[str | None, str]:
    """None where all pages lie together. Parts that would have the same heading are numbered."""
    parts = dict.fromkeys(find_parent(view, page) for page in pages)
    alike: dict[str, list[str]] = {}
    for part in filter(None, parts if len(parts) > 1 else ()):
        alike.setdefault(_heading(view, part), []).append(part)
    return {
        part: f"{heading} {number}" if len(same) > 1 else heading
        for heading, same in alike.items()
        for number, part in enumerate(same, 1)
    }


def _tile(view: View, page: str) -> Tile:
    graph = view.package.graph
    number, printed = graph.number(page, MG.imageNumber), graph.text(page, MG.orderLabel)
    kind = view.text(page, MG.divisionType)
    unusual_kind = None if find_our_term(graph, page, MG.divisionType) in _USUAL_PAGES else kind
    is_missing = graph.node(page, MG.divisionLabel) in (terms.MISSING_PAGE, terms.MISSING_ISSUE)
    pictures = (picture_of(view, file) for file in graph.nodes(page, MG.file))
    return Tile(
        iri=page,
        number=number,
        caption=f"p. {printed}" if printed and printed.strip(" -") else unusual_kind,
        mark=view.text(page, MG.divisionLabel),
        is_missing=is_missing,
        picture=None if is_missing else next(filter(None, pictures), None),
    )


def contact_sheet(view: View, number: int = 1, size: int = 500) -> ContactSheet:
    graph = view.package.graph
    pages = list_in_reading_order(view)
    marked: dict[str, list[Value]] = {}
    for page in pages:
        if mark := view.text(page, MG.divisionLabel):
            marked.setdefault(mark, []).append(Value(graph.text(page, MG.imageNumber) or "?", page))
    shown = sliced(pages, number, size)
    headings = name_parts(view, pages)
    parts = [
        (headings.get(parent), [_tile(view, page) for page in own])
        for parent, own in groupby(shown.items, lambda page: find_parent(view, page))
    ]
    marks = [Fact(mark, values[:_MARKED], len(values[_MARKED:])) for mark, values in islice(marked.items(), _MARKED)]
    return ContactSheet(shown, parts, marks)


def outlines(view: View) -> list[Outline]:
    """The beginning of each structural map, without the pages."""
    graph = view.package.graph
    found: list[Outline] = []
    for top in graph.nodes(view.package.iri, MG.structMap)[:_MAPS]:
        divisions = list(_descent(graph, top))
        others = [(depth, node) for depth, node in divisions if not graph.has(node, RDF.type, MG.Page)]
        branches = [_branch(view, depth, node) for depth, node in others[:_BRANCHES]]
        kind = f"{view.text(top, MG.structMapType) or ''} structure".strip().capitalize()
        title = view.text(top, RDFS.label) or kind
        heading = kind if folded(title) == folded(kind) else f"{kind}: {title}"
        found.append(Outline(heading, branches, len(others) - len(branches), len(others) < len(divisions)))
    return found


def _branch(view: View, depth: int, division: str) -> Branch:
    files = view.package.graph.nodes(division, MG.file)
    shown = Fact("Files", list(map(view.value, files[:_FILES_OF_DIVISION])), len(files[_FILES_OF_DIVISION:]))
    kind, title = _kind_and_title(view, division)
    if title and len(files) == 1 and folded(shown.values[0].text).endswith(folded(title)):  # as Archivematica has it
        return Branch(depth, division, kind, None, shown._replace(values=[Value(title, files[0])]))
    return Branch(depth, division, kind, title, shown)


def file_rows(view: View, search: str = "", number: int = 1, size: int = 200) -> Slice[FileRow]:
    """`search` finds words in the names."""
    package = view.package
    graph = view.package.graph
    words = folded(search).split()

    def row(file: str) -> FileRow:
        page = package.page_of(file)
        representation = next(iter(graph.subjects(REL.inc, file)), None)
        return FileRow(
            iri=file,
            name=package.name_of(file),
            page=Value(str(page), package.division_of(file)) if page else None,
            use=view.text(file, MG.use) or view.text(file, MG.fileGroup, MG.use) or view.text(representation, MG.use),
            format=view.text(file, DCT.format),
            size=graph.number(file, PREMIS.size),
        )

    files = [file for file in package.files() if all(word in folded(package.name_of(file)) for word in words)]
    return sliced(files, number, size).mapped(row)


def page_view(view: View, page: str) -> PageView:
    pages = list_in_reading_order(view)
    index = pages.index(page)
    files = [file_preview(view, file) for file in view.package.graph.nodes(page, MG.file)[:_FILES_OF_PAGE]]
    return PageView(
        tile=_tile(view, page),
        position=index + 1,
        previous=view.value(pages[index - 1]) if index else None,
        next=view.value(pages[index + 1]) if index + 1 < len(pages) else None,
        part=name_parts(view, pages).get(find_parent(view, page)),
        text=next((file.text for file in files if file.text is not None), None),
        has_ocr=any(file.is_ocr for file in files),
        files=files,
    )
