"""Telling whether two entries of a list are the same person, chapter or subject."""

import re
from difflib import SequenceMatcher

from ...base.text import folded
from ...model import Graph, Package
from ...model.namespaces import BF, MG, RDF, RDFS

_DEPTH = 2  # a creator's name is two links below the work
_ALIKE = 0.8  # "Ana" and "Anna" are, and "Per" and "Pia" are not
_NUMBER = re.compile(r"[0-9]+|[ivxlc]+")


def name_of(package: Package, node: str) -> str | None:
    """The words that tell an entry from the others. Nothing for a node that its place tells, such as a title."""
    graph = package.graph
    if graph.has(node, RDF.type, BF.Contribution):
        words = graph.text(node, BF.agent, RDFS.label)
    elif graph.has(node, RDF.type, BF.Work) and node != package.work and graph.value(node, MG.order):
        words = graph.text(node, BF.title, BF.mainTitle) or graph.text(node, BF.title, BF.partName)
    elif graph.value(node, MG.covers) and not graph.has(node, MG.describedBy, package.work or ""):
        words = graph.text(node, RDFS.label)
    else:
        is_heading = any(graph.has(node, RDF.type, kind) for kind in (BF.Topic, BF.Place))
        words = graph.text(node, RDFS.label) if is_heading else None
    return folded(words) if words else None


def are_alike(name: str, other: str) -> bool:
    """The same words, apart from spelling, initials, or words that only one of them has at its end."""
    ours, theirs = (re.findall(r"\w+", text) for text in (name, other))
    return bool(ours and theirs) and all(map(_are_one_word, ours, theirs))


def _are_one_word(word: str, other: str) -> bool:
    if word == other or (_NUMBER.fullmatch(word) and _NUMBER.fullmatch(other)):
        return word == other
    is_initial = min(len(word), len(other)) == 1 and word[0] == other[0]
    return is_initial or SequenceMatcher(None, word, other).ratio() >= _ALIKE


def content_of(graph: Graph, node: str, depth: int = _DEPTH) -> frozenset[object]:
    """What a node and those below it say, whatever their names and their places in a list."""
    said: set[object] = set()
    for _, name, value in graph.about(node):
        if isinstance(value, str) and value in graph:
            is_below = depth and value.startswith(f"{node}/")
            said.update((name, each) for each in (content_of(graph, value, depth - 1) if is_below else [None]))
        elif name != MG.order:
            said.add((name, value))
    return frozenset(said)
