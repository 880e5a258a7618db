"""A supplement: only the new and changed files of a delivery, and how they are merged into what is stored."""

from collections.abc import Iterator, Sequence

from ..base.text import folded
from ..model import Graph, Package
from ..model.fuller_facts import as_delivered
from ..model.graph import literal
from ..model.namespaces import MG, RDF, REL
from ..model.terms import SUPPLEMENT
from ..vocab import Vocabulary
from .engine.kinds import Terms
from .engine.rows import Table
from .engine.table_writer import Writer
from .reading.kb_reader import put_files_in_order
from .tables import mets, premis

Key = tuple[tuple[str | int | None, int], ...]


def _divisions(package: Package, parent: str | None = None, key: Key = ()) -> Iterator[tuple[Key, str]]:
    """Each with what finds it in another revision: a page's ORDER, else its type and place among those of that type."""
    graph, counts = package.graph, dict[str | None, int]()
    for node in graph.nodes(parent or graph.node(package.iri, MG.structMap), MG.division):
        kind, order = graph.node(node, MG.divisionType), graph.number(node, MG.orderNumber)
        counts[kind] = counts.get(kind, 0) + 1
        own = (*key, (None, order) if order else (kind, counts[kind]))
        yield own, node
        yield from _divisions(package, node, own)


def _xml_of(package: Package, vocabulary: Vocabulary, node: str, *tables: Table) -> bytes:
    writer = Writer(Terms(package, vocabulary))
    for table in tables:
        writer.element("x", table, node)
    return writer.out.document()


def _as_stored(whole: Package, stored: Package, vocabulary: Vocabulary) -> set[str]:
    """The files, and the pages with all their files, that would be written just as the stored package has them."""
    graph, earlier = whole.graph, dict(_divisions(stored))

    def is_same(node: str, other: str | None, *tables: Table) -> bool:
        if other is None or other not in stored.graph:
            return False
        return _xml_of(whole, vocabulary, node, *tables) == _xml_of(stored, vocabulary, other, *tables)

    same = {file for file in whole.files() if is_same(file, file, premis.KB_FILE, mets.FILE)}
    for key, node in _divisions(whole):
        has_same_files = graph.value(node, MG.orderNumber) and same.issuperset(graph.nodes(node, MG.file))
        if has_same_files and is_same(node, earlier.get(key), mets.DIV):
            same.add(node)
    return same


def supplement_of(whole: Package, stored: Package, vocabulary: Vocabulary, later: Sequence[Package] = ()) -> Package:
    """The description, the divisions above the pages, and the pages and files that are not as stored.

    `later` are other revisions that the receiver may hold. What differs from any of them is included too.
    """
    whole = as_delivered(whole)
    graph, gone = whole.graph, _as_stored(whole, as_delivered(stored), vocabulary)
    for package in later:
        gone &= _as_stored(whole, as_delivered(package), vocabulary)
    part = Graph(triple for triple in graph if triple[0] not in gone and triple[2] not in gone)
    part.replace(whole.iri, MG.recordStatus, SUPPLEMENT)
    return Package(whole.id, part)


def merged(stored: Package, supplement: Package) -> Package:
    """The supplement's description and files, with the pages and files of the stored package that it leaves alone."""
    stored = as_delivered(stored)
    old, ours = stored.graph, dict(_divisions(stored))
    numbers = {old.number(page, MG.imageNumber) or 0 for page in stored.pages()}
    names: dict[str, str] = {}
    for key, node in _divisions(supplement):
        if supplement.graph.has(node, RDF.type, MG.Page) or old.has(ours.get(key, ""), RDF.type, MG.Page):
            stated = supplement.graph.number(node, MG.imageNumber) or 0
            number = old.number(ours.get(key), MG.imageNumber) or (
                stated if stated and stated not in numbers else max(numbers, default=0) + 1
            )
            numbers.add(number)
            supplement.graph.describe(node, {RDF.type: MG.Page})
            supplement.graph.replace(node, MG.imageNumber, literal(number))
            names[node] = stored.below("pages", number)
        else:
            names[node] = ours.get(key) or stored.below("structure", "parts", f"new-{len(names)}")
    package = Package(stored.id, supplement.graph.renamed(lambda node: names.get(node, node)))
    graph, theirs = package.graph, dict(_divisions(package))
    graph.replace(package.iri, MG.recordStatus, None)
    supplied = {folded(name) for name in package.files_by_name()}
    # Copying a file must not drag along the stored copy of a master that the supplement replaces.
    details = Graph(t for t in old if t[1] not in (REL.hss, MG.division, MG.file, MG.describedBy, MG.representation))
    for key, node in ours.items():
        if key not in theirs:
            graph.copy_from(details, theirs.setdefault(key, node))
            graph.describe(theirs.get(key[:-1]) or graph.node(package.iri, MG.structMap) or "", {MG.division: node})
        roles = {_role(graph, file) for file in graph.nodes(theirs[key], MG.file)}
        for file in old.nodes(node, MG.file):
            if folded(stored.name_of(file)) not in supplied and _role(old, file) not in roles:
                graph.copy_from(details, file)
                graph.describe(file, {REL.hss: old.nodes(file, REL.hss)})
                graph.describe(theirs[key], {MG.file: file})
                graph.describe(package.representation or "", {REL.inc: file})
    _renumber(package)
    return package


def _role(graph: Graph, file: str) -> tuple[str | None, bool]:
    return graph.node(file, MG.use), (graph.text(file, MG.fileName) or "").lower().endswith("_r.jp2")


def _renumber(package: Package) -> None:
    graph = package.graph
    for page in package.pages():
        files = graph.nodes(page, MG.file)
        master = next((f for f in files if graph.has(f, RDF.type, MG.Image) and not _role(graph, f)[1]), None)
        for file in files:
            graph.replace(file, REL.hss, master if master != file else None)
    for _, parent in list(_divisions(package)):
        children = graph.nodes(parent, MG.division)
        pages = sorted(
            (c for c in children if graph.value(c, MG.orderNumber)), key=lambda c: graph.number(c, MG.orderNumber) or 0
        )
        for position, child in enumerate(
            [*pages, *(child for child in children if not graph.value(child, MG.orderNumber))], 1
        ):
            graph.replace(child, MG.order, literal(position))
    put_files_in_order(package)
