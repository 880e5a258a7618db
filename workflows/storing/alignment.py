"""Which node of a package that is read anew stands for which stored one. Names alone do not tell.

A forgotten page renumbers the later ones, a new creator may come first, and shared nodes are named by their content.
"""

from collections import deque
from collections.abc import Iterable, Sequence

from ...model import Graph, Package
from ...model.comparison import FileChanges
from ...model.namespaces import MG, PREMIS, RDF

_DEPTH = 2  # a creator's name is two links below the work


def align(versions: Sequence[Package], new: Package, changes: FileChanges) -> dict[str, str]:
    """The new name of each node that has one. `versions` are the stored package without and with its corrections."""
    graphs, stored = [version.graph for version in versions], versions[0]
    names = {stored.iri: new.iri}
    for old, now in (*changes.kept, *changes.changed):
        names[old.iri] = now.iri
    _align_pages(stored, new, names)
    taken, pending = set(names.values()), deque(names)
    while pending:
        parent = pending.popleft()
        for link in dict.fromkeys(name for graph in graphs for name in graph.properties(parent)):
            linked = (node for graph in graphs for node in _children(graph, parent, link))
            ours = [node for node in dict.fromkeys(linked) if node not in names]
            if not ours:
                continue
            theirs = [node for node in _children(new.graph, names[parent], link) if node not in taken]
            pairs = _pair(graphs, parent, ours, new.graph, theirs)
            names.update(pairs)
            taken.update(pairs.values())
            pending.extend(pairs)
    left = (node for node in stored.graph.all_subjects() if node not in names)
    return names | {node: node for node in left if node in new.graph and node not in taken}


def _align_pages(stored: Package, new: Package, names: dict[str, str]) -> None:
    """A page goes where its files go."""
    taken: set[str] = set()
    for page in stored.pages():
        files = (names[file] for file in stored.graph.nodes(page, MG.file) if file in names)
        divisions = (division for file in files if (division := new.division_of(file)))
        found = next((node for node in divisions if new.graph.has(node, RDF.type, MG.Page)), None)
        if found and found not in taken:
            names[page] = found
            taken.add(found)


def _children(graph: Graph, parent: str, link: str) -> list[str]:
    return graph.in_order(value for value in graph.objects(parent, link) if isinstance(value, str) and value in graph)


def _pair(graphs: Sequence[Graph], parent: str, ours: list[str], new: Graph, theirs: list[str]) -> dict[str, str]:
    """By equal content; then by name; then the only one left on each side."""
    pairs: dict[str, str] = {}
    free = dict.fromkeys(theirs)
    if ours[1:] or theirs[1:]:
        by_content: dict[object, list[str]] = {}
        for node in theirs:
            by_content.setdefault(_content(new, node, _DEPTH), []).append(node)
        for node in ours:
            contents = (_content(graph, node, _DEPTH) for graph in graphs if node in graph)
            equal = [other for content in contents for other in by_content.get(content, ()) if other in free]
            if equal and not _is_known_by_files(graphs, node):
                pairs[node] = node if node in equal else equal[0]
                del free[pairs[node]]
    for node in ours:
        if node not in pairs and node in free:
            pairs[node] = node
            del free[node]
    left = [node for node in ours if node not in pairs and _may_be_renamed(graphs, parent, node, new)]
    if len(left) == len(free) == 1:
        pairs[left[0]] = next(iter(free))
    return pairs


def _may_be_renamed(graphs: Sequence[Graph], parent: str, node: str, new: Graph) -> bool:
    if _is_known_by_files(graphs, node):
        return False
    if any(graph.value(node, MG.order) for graph in graphs):  # an entry; one that a correction added is its own
        return node in graphs[0]
    return node.startswith(f"{parent}/") or node not in new  # a shared node may still be that of other files


def _is_known_by_files(graphs: Iterable[Graph], node: str) -> bool:
    return any(graph.has(node, RDF.type, kind) for graph in graphs for kind in (MG.Page, PREMIS.File))


def _content(graph: Graph, node: str, depth: int) -> frozenset[object]:
    """What it says, whatever its name and its place in a list."""
    said: set[object] = set()
    for _, name, value in graph.about(node):
        if isinstance(value, str) and value in graph:
            is_below = depth and value.startswith(f"{node}/")
            said.add((name, _content(graph, value, depth - 1) if is_below else None))
        elif name != MG.order:
            said.add((name, value))
    return frozenset(said)
