"""A package's chapters and articles, with their creators and pages."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...model import Graph
from ...model.fuller_facts import LOGICAL
from ...model.namespaces import BF, MG, RDF, RDFS, SKOS, VOCAB
from .viewing import Value, View, capitalised

_ENTRIES = 1000
_RUNS = 6  # of pages, for one entry
_DIV = VOCAB + "div-type/"
# The whole, its files, and the pieces of a text.
_NEVER_LISTED = {
    _DIV + name for name in ("files", "entity", "monograph", "serial", "directory", "file", "page", "block")
}
_PARTS = {_DIV + name for name in ("chapter", "article", "contribution", "section")}
_WHOLES = {_DIV + "volume", _DIV + "issue"}


class Entry(NamedTuple):
    depth: int
    iri: str
    kind: str
    title: str | None
    creators: list[str]
    pages: list[Value]  # runs such as `p. 3-5`, each leading to its first page
    has_more_pages: bool


class Contents(NamedTuple):
    entries: list[Entry]
    more: int


def table_of_contents(view: View) -> Contents:
    listed = list_divisions(view)
    entries = [describe_division(view, depth, division) for depth, division in islice(listed, _ENTRIES)]
    return Contents(entries, sum(1 for _ in listed))


def find_our_term(graph: Graph, node: str, link: str) -> str | None:
    """The term at the end of the link, or ours for it if it is the producer's."""
    return graph.node(node, link, SKOS.closeMatch) or graph.node(node, link)


def find_title(view: View, division: str) -> str | None:
    """By its own description, else by its label."""
    graph = view.package.graph
    part = graph.node(division, MG.describedBy)
    title = None if part == view.package.work else graph.node(part, BF.title)
    return graph.text(title, BF.mainTitle) or graph.text(division, RDFS.label) or graph.text(title, BF.partName)


def list_divisions(view: View) -> Iterator[tuple[int, str]]:
    """In order, each with its depth among those that are listed."""
    graph, seen = view.package.graph, set[str]()
    for top in graph.nodes(view.package.iri, MG.structMap):
        is_logical = find_our_term(graph, top, MG.structMapType) == LOGICAL
        pending = [(0, top, True)]
        while pending:
            depth, node, is_alone = pending.pop()
            is_part = node != top and (is_logical or graph.value(node, MG.covers) is not None)
            if is_part and _is_listed(view, node, is_alone):
                yield depth, node
                depth += 1
            children = [child for child in graph.nodes(node, MG.division) if child not in seen]
            seen.update(children)
            pending += ((depth, child, is_alone and len(children) == 1) for child in reversed(children))


def _is_listed(view: View, division: str, is_alone: bool) -> bool:
    graph = view.package.graph
    kind, described = find_our_term(graph, division, MG.divisionType), graph.node(division, MG.describedBy)
    if kind in _NEVER_LISTED or graph.has(division, RDF.type, MG.Page):
        return False
    # What has no siblings, nor any above it, is mostly the whole under another name: a year, a day, an issue.
    if is_alone and kind not in _PARTS and (kind in _WHOLES or graph.value(division, MG.division)):
        return False
    if described and described == view.package.work:
        return False
    return kind in view.vocabulary.graph or find_title(view, division) is not None


def describe_division(view: View, depth: int, division: str) -> Entry:
    graph = view.package.graph
    kind = find_our_term(graph, division, MG.divisionType)
    contributions = graph.nodes(graph.node(division, MG.describedBy), BF.contribution)
    creators = (view.text(contribution, BF.agent) for contribution in contributions)
    runs = _split_into_runs(graph, graph.nodes(division, MG.covers))
    return Entry(
        depth=depth,
        iri=division,
        kind=capitalised(view.name(kind)) if kind else "Part",
        title=find_title(view, division),
        creators=list(dict.fromkeys(filter(None, creators))),
        pages=[Value(_name_run(graph, run), run[0]) for run in runs[:_RUNS]],
        has_more_pages=len(runs) > _RUNS,
    )


def _split_into_runs(graph: Graph, pages: list[str]) -> list[list[str]]:
    runs: list[list[str]] = []
    previous = None
    for number, page in sorted((graph.number(page, MG.imageNumber) or 0, page) for page in pages):
        if previous != number - 1:
            runs.append([])
        runs[-1].append(page)
        previous = number
    return runs


def _name_run(graph: Graph, run: list[str]) -> str:
    """By the printed numbers where both ends have one, else by the images'."""
    ends = list(dict.fromkeys((run[0], run[-1])))
    printed = [(graph.text(page, MG.orderLabel) or "").strip(" -") for page in ends]
    if all(printed):
        return f"p. {'-'.join(printed)}"
    numbers = "-".join(graph.text(page, MG.imageNumber) or "?" for page in ends)
    return f"image {numbers}" if len(ends) == 1 else f"images {numbers}"
