"""The frame of a table of contents: its structural map and root, which may come and go with a single chapter."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from ...model import Graph, Package
from ...model.namespaces import MG
from .corrections import Fact


def find_needed_frame(said: Package, stored: Package, source: Package, names: Mapping[str, str]) -> set[str]:
    """The frame's nodes, if `stored` has done away with it but `source` has other chapters in it."""
    frame: set[str] = set()
    for structure in said.graph.nodes(said.iri, MG.structMap):
        for root in said.graph.nodes(structure, MG.division):
            known = {names.get(chapter) for chapter in said.graph.nodes(root, MG.division)}
            if root not in stored.graph and set(source.graph.nodes(names.get(root), MG.division)) - known:
                frame |= {structure, root}
    return frame


def with_frame(stored: Package, said: Package, frame: Collection[str]) -> Package:
    if not frame:
        return stored
    own = (
        (subject, link, value)
        for subject, link, value in said.graph
        if value in frame or (subject in frame and link != MG.division)
    )
    return Package(stored.id, Graph([*stored.graph, *own]))


def spare_frame(facts: Iterable[Fact], frame: Collection[str]) -> Iterator[Fact]:
    """Of the facts that would remove the frame, only those that take chapters out of it are left."""
    for fact in facts:
        rest = fact._replace(removed=fact.removed.difference(frame))
        is_of_frame = fact.subject in frame and fact.property != MG.division
        if not is_of_frame and (rest.removed or rest.added or rest == fact):
            yield rest
