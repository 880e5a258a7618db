"""Telling whether two entries of a list are the same person, chapter or subject."""

import re
import unicodedata
from difflib import SequenceMatcher

from ...base.text import folded
from ...model import Graph, Package
from ...model.namespaces import BF, MG, RDF, RDFS, SCHEMA

_DEPTH = 2  # a creator's name is two links below the work
_SIMILAR = 0.6


def list_chapter_pages(package: Package, node: str) -> list[str]:
    """Empty for anything but a chapter. In a preserved folder, which has no pages, a chapter has images."""
    graph = package.graph
    if graph.has(node, MG.describedBy, package.work or ""):
        return []
    is_listed = node.startswith(f"{package.iri}/contents/")
    return graph.nodes(node, MG.covers) or (graph.nodes(node, MG.file) if is_listed else [])


def name_of(package: Package, node: str) -> str | None:
    """The words that tell an entry from the others. A node that has a place of its own, such as a title, has none."""
    graph = package.graph
    if graph.has(node, RDF.type, BF.Contribution):
        agent = graph.node(node, BF.agent)
        parts = ", ".join(filter(None, (graph.text(agent, name) for name in (SCHEMA.familyName, SCHEMA.givenName))))
        return parts or graph.text(agent, SCHEMA.name) or graph.text(agent, RDFS.label)
    if graph.has(node, RDF.type, BF.Work) and node != package.work and graph.value(node, MG.order):
        return graph.text(node, BF.title, BF.mainTitle) or graph.text(node, BF.title, BF.partName)
    is_heading = any(graph.has(node, RDF.type, kind) for kind in (BF.Topic, BF.Place))
    return graph.text(node, RDFS.label) if is_heading or list_chapter_pages(package, node) else None


def are_respelt(name: str, other: str) -> bool:
    """Whether two names differ only in accents, doubled letters, punctuation, or initials for the later words.

    Any other difference may be another person: Maria and Marta, or Hansson and Jansson.
    """
    ours, theirs = _split(name), _split(other)
    if not (ours and len(ours) == len(theirs) and ours[0] == theirs[0]):
        return False
    return all(
        a == b or (a[0] == b[0] and 1 in (len(a), len(b)) and not _is_number(a, b))
        for a, b in zip(ours, theirs, strict=True)
    )


def _is_number(*words: str) -> bool:
    return all(re.fullmatch(r"[0-9]+|[ivx]+", word) for word in words)


def _split(name: str) -> list[str]:
    plain = "".join(each for each in unicodedata.normalize("NFKD", folded(name)) if not unicodedata.combining(each))
    return [word if _is_number(word) else re.sub(r"(.)\1+", r"\1", word) for word in re.findall(r"\w+", plain)]


def are_similar(name: str, other: str) -> bool:
    """Whether they might be the same. That is enough to stop and ask, but not to move a correction."""
    pairs = list(zip(_split(name), _split(other), strict=False))
    return are_respelt(name, other) or (
        bool(pairs)
        and all(a == b or (not _is_number(a, b) and SequenceMatcher(None, a, b).ratio() >= _SIMILAR) for a, b in pairs)
    )


def content_of(graph: Graph, node: str, depth: int = _DEPTH) -> frozenset[tuple[object, ...]]:
    """What a node and those below it say, whatever their names and their order. Each is a path and its value."""
    said: set[tuple[object, ...]] = set()
    for _, name, value in graph.about(node):
        if isinstance(value, str) and value in graph:
            is_below = depth and value.startswith(f"{node}/")
            said.update((name, *each) for each in (content_of(graph, value, depth - 1) if is_below else [(None,)]))
        elif name != MG.order:
            said.add((name, value))
    return frozenset(said)


def is_other_copy(versions: list[frozenset[tuple[object, ...]]], now: frozenset[tuple[object, ...]]) -> bool:
    """An original has no name. It is another one if most of what no correction has touched now has other values."""
    known = {each for each in versions[0] & versions[-1] if each[-1] and each[-2] not in (RDF.type, MG.identifierType)}
    paths = {each[:-1] for each in now}
    changed = sum(each[:-1] in paths for each in known - now)
    return changed > max(1, len(known & now))
