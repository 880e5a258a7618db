"""Which node of one state of a package stands for which node of another. Their names do not tell.

A forgotten page renumbers the later ones, a new creator may come first, and shared nodes are named by their content.
A node that cannot be told for certain gets no partner, so that a correction never lands on another.
"""

from collections import deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import accumulate

from ...base.text import folded
from ...model import Graph, Package
from ...model.namespaces import BF, MG, PREMIS, RDF
from .likeness import are_respelt, are_similar, content_of, is_other_copy, list_chapter_pages, name_of

_MOST_COMPARED = 10_000  # pairs of entries that have no equal

_Key = Callable[[Package, str], Hashable]


def align(
    versions: Sequence[Package], new: Package, files: Mapping[str, str], *, is_edited: bool = False
) -> dict[str, str]:
    """The new name of each node that has one. `versions` are the stored package without and with its corrections.

    `files` has the files' new names. With `is_edited`, `new` was made from the last version, so its names do count.
    """
    names = {new.iri: new.iri, **files}
    names |= align_pages(versions[-1], new, files)
    return _Alignment(versions, new, names, is_edited).run()


def align_pages(stored: Package, new: Package, files: Mapping[str, str]) -> dict[str, str]:
    """A page goes where its files go. One that has none stays behind the page before it."""
    pages, free = dict[str, str](), dict.fromkeys(new.pages())
    following = dict(zip([None, *free], free, strict=False))
    for page in stored.pages():
        divisions = (new.division_of(files[file]) for file in stored.graph.nodes(page, MG.file) if file in files)
        if found := next((division for division in divisions if division in free), None):
            pages[page] = found
            del free[found]
    for before, page in zip([None, *stored.pages()], stored.pages(), strict=False):
        found = following.get(before and pages.get(before, ""))
        if found and found in free and not stored.graph.value(page, MG.file):
            pages[page] = found
            del free[found]
    return pages


def is_file_or_page(graph: Graph, node: str) -> bool:
    return graph.has(node, RDF.type, MG.Page) or graph.has(node, RDF.type, PREMIS.File)


class _Alignment:
    def __init__(self, versions: Sequence[Package], new: Package, names: dict[str, str], is_edited: bool) -> None:
        self.versions, self.new, self.names, self.is_edited = versions, new, names, is_edited
        self.taken, self.refused = set(names.values()), set[str]()

    def run(self) -> dict[str, str]:
        # An edit cannot rename what hangs on a file, so there the walk is spared most of the graph.
        pending = deque([self.new.iri] if self.is_edited else self.names)
        pending.extend(self._pair_chapters())
        while pending:
            parent = pending.popleft()
            for link in dict.fromkeys(name for each in self.versions for name in each.graph.properties(parent)):
                pending.extend(self._pair_children(parent, link))
        for node in dict.fromkeys(node for each in self.versions for node in each.graph.all_subjects()):
            if node not in self.names and node in self.new.graph and node not in self.taken:
                above = accumulate(node.split("/"), lambda path, step: f"{path}/{step}")
                if self.refused.isdisjoint(above):
                    self.names[node] = node
        return self.names

    def _pair_chapters(self) -> list[str]:
        """All at once, since a chapter may have moved into a part."""
        ours = list(dict.fromkeys(node for each in self.versions for node in _list_chapters(each)))
        theirs = _list_chapters(self.new) if ours else []
        pairs = self._pair("", MG.division, ours, theirs)
        self.names.update(pairs)
        self.taken.update(theirs)
        self.refused.update(node for node in ours if node not in pairs)
        return list(pairs)

    def _pair_children(self, parent: str, link: str) -> list[str]:
        linked = [(each.graph, node) for each in self.versions for node in each.graph.nodes(parent, link)]
        unnamed = [(graph, node) for graph, node in linked if node in graph and node not in self.names]
        unnamed = [(graph, node) for graph, node in unnamed if node not in self.refused]
        if not unnamed:
            return []
        self.refused.update(node for graph, node in unnamed if is_file_or_page(graph, node))
        ours = list(dict.fromkeys(node for graph, node in unnamed if not is_file_or_page(graph, node)))
        graph = self.new.graph
        theirs = [
            node
            for node in graph.nodes(self.names[parent], link)
            if node in graph and node not in self.taken and not is_file_or_page(graph, node)
        ]
        pairs = self._pair(parent, link, ours, theirs)
        self.names.update(pairs)
        self.taken.update(pairs.values())
        self.refused.difference_update(pairs)
        self.refused.update(node for node in ours if node not in pairs and self._is_entry(node))
        return list(pairs)

    def _pair(self, parent: str, link: str, ours: list[str], theirs: list[str]) -> dict[str, str]:
        added = {n for each in (*self.versions, self.new) for n in (*ours, *theirs) if _is_added_rights(each, n)}
        pairs = {node: node for node in ours if node in added and node in theirs}
        ours, theirs = [n for n in ours if n not in added], [n for n in theirs if n not in added]

        def left() -> tuple[list[str], list[str]]:
            used = set(pairs.values())
            return [node for node in ours if node not in pairs], [node for node in theirs if node not in used]

        if ours[1:] or theirs[1:] or any(map(self._is_entry, ours)):
            for key in (self._content_and_pages, _content, _name, self._pages):
                for version in self.versions:
                    pairs |= self._pair_equal(version, key, *left())
            pairs |= _pair_best(*left(), self._measure_likeness)
        rest, free = left()
        pairs |= {node: node for node in rest if node in free and self._is_told_by_its_name(node)}
        rest, free = left()
        if len(rest) == len(free) == 1 and self._may_be_renamed(parent, link, rest[0]):
            pairs[rest[0]] = free[0]
        return {node: other for node, other in pairs.items() if self.is_edited or not self._is_another(node, other)}

    def _is_another(self, node: str, other: str) -> bool:
        """A chapter that shares no page is another one, whatever its title. So is an original that mostly differs."""
        versions = [each for each in self.versions if node in each.graph]
        if self.new.graph.has(other, RDF.type, BF.Instance) and other != self.new.instance:
            return is_other_copy([content_of(each.graph, node) for each in versions], content_of(self.new.graph, other))
        pages = {page for each in versions for page in self._pages(each, node)}
        return bool(pages) and pages.isdisjoint(self._pages(self.new, other))

    def _pair_equal(self, version: Package, key: _Key, ours: list[str], theirs: list[str]) -> dict[str, str]:
        """Among several that are equal, one keeps its name if it can."""
        equal: dict[Hashable, tuple[list[str], list[str]]] = {}
        for side, package, nodes in ((0, version, ours), (1, self.new, theirs)) if ours and theirs else ():
            for node in (node for node in nodes if node in package.graph):
                equal.setdefault(key(package, node), ([], []))[side].append(node)
        pairs: dict[str, str] = {}
        for found, (old, now) in equal.items():
            if found and (key not in (_name, self._pages) or len(old) == len(now) == 1):
                same = set(old) & set(now)
                pairs |= {node: node for node in old if node in same}
                pairs |= zip((n for n in old if n not in same), (n for n in now if n not in same), strict=False)
        return pairs

    def _pages(self, package: Package, node: str) -> frozenset[str]:
        """Those of a chapter, by their new names."""
        pages = list_chapter_pages(package, node)
        return frozenset(pages if package is self.new else (self.names.get(page, "") for page in pages))

    def _content_and_pages(self, package: Package, node: str) -> Hashable:
        return _content(package, node), self._pages(package, node)

    def _measure_likeness(self, node: str, other: str) -> int:
        """For an entry with a name, 1 if that is only respelt. For any other, how many facts the two share.

        An entry that a correction has added or removed matches more loosely, since any difference is then a conflict.
        """
        are_alike = are_respelt if all(node in each.graph for each in self.versions) else are_similar
        scores = [0]
        for version in (each for each in self.versions if node in each.graph):
            pages = self._pages(version, node)
            if pages and pages.isdisjoint(self._pages(self.new, other)):
                continue
            if name := name_of(version, node):
                is_removed = node not in self.versions[-1].graph
                has_grown = is_removed and bool(pages) and pages <= self._pages(self.new, other)
                scores.append(has_grown or are_alike(name, name_of(self.new, other) or ""))
            elif node in self.versions[0].graph and self._is_entry(node):
                scores.append(len(content_of(version.graph, node) & content_of(self.new.graph, other)))
        return max(scores)

    def _is_entry(self, node: str) -> bool:
        return any(each.graph.value(node, MG.order) or name_of(each, node) for each in self.versions)

    def _is_told_by_its_name(self, node: str) -> bool:
        if not self._is_entry(node):
            return True
        if self.is_edited:
            return node in self.versions[-1].graph
        is_named = any(name_of(each, node) or list_chapter_pages(each, node) for each in self.versions)
        return node in self.versions[0].graph and not is_named

    def _may_be_renamed(self, parent: str, link: str, node: str) -> bool:
        """Whether the only node that is left on one side is the only one on the other."""
        if self._is_entry(node):
            return not self.is_edited and self._is_told_by_its_name(node)
        is_own = node.startswith(f"{parent}/") or link == MG.describedBy
        return is_own or node not in self.new.graph  # a shared node may still be that of other files


def _list_chapters(package: Package) -> list[str]:
    return [node for node in package.graph.instances(MG.Division) if list_chapter_pages(package, node)]


def _name(package: Package, node: str) -> Hashable:
    return folded(name_of(package, node) or "")


def _content(package: Package, node: str) -> Hashable:
    return content_of(package.graph, node)


def _is_added_rights(package: Package, node: str) -> bool:
    return package.graph.has(node, RDF.type, MG.AddedRights)


def _pair_best(ours: list[str], theirs: list[str], measure: Callable[[str, str], int]) -> dict[str, str]:
    """Those that are more like each other than like any other."""
    if len(ours) * len(theirs) > _MOST_COMPARED:
        return {}
    scores = {(node, other): measure(node, other) for node in ours for other in theirs}
    return {
        node: other
        for (node, other), score in scores.items()
        if score
        and all(scores[node, rival] < score for rival in theirs if rival != other)
        and all(scores[rival, other] < score for rival in ours if rival != node)
    }
