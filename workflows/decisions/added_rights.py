"""Rights statements that were added in the store. No source knows of them, so they are kept whole."""

from collections.abc import Iterable

from ...ingest import keep_added_rights
from ...mappings.access.periods import Access
from ...mappings.access.rules import read_statement
from ...model import Graph, Package
from ...model.namespaces import DCT, MG, PREMIS, RDF


def without_statements(package: Package, statements: Iterable[str]) -> Package:
    if not (dropped := set(statements)):
        return package
    rest = Graph(triple for triple in package.graph if triple[2] not in dropped)
    for node in package.graph.reachable(*dropped) - rest.reachable(package.iri):
        rest.remove(node)
    return Package(package.id, rest)


def without_added_rights(package: Package) -> Package:
    return without_statements(package, package.graph.instances(MG.AddedRights))


def with_added_rights(stored: Package, package: Package) -> Package:
    """A source that came from our own export repeats them, and there the store's own take the place of its copies."""
    if not (added := stored.graph.instances(MG.AddedRights)):
        return package
    exported = {f"{stored.id}/{stored.relative(node)}": _list_effects(stored, node) for node in added}
    graph = package.graph
    copies = [
        node
        for node in graph.instances(PREMIS.RightsBasis)
        if node in added or exported.get(graph.text(node, DCT.identifier) or "") == _list_effects(package, node)
    ]
    kept = without_statements(package, copies) if copies else Package(package.id, Graph(graph))
    keep_added_rights(stored, kept)
    return kept


def list_restated(stored: Package, package: Package) -> list[str]:
    """The added statements that a graph has too, perhaps in other words, and that give the public the same."""
    both = (
        node for node in stored.graph.instances(MG.AddedRights) if package.graph.has(node, RDF.type, MG.AddedRights)
    )
    return [node for node in both if _list_effects(stored, node) == _list_effects(package, node)]


def with_prohibitions_of(other: Package, package: Package) -> Package:
    """With those of another package's added statements that withhold its images and text."""
    harmless = [
        node
        for node in other.graph.instances(MG.AddedRights)
        if all(period.access is not Access.NOTHING for period in read_statement(other, node))
    ]
    graph = without_statements(other, harmless).graph.rebased(f"{other.iri}/", f"{package.iri}/")
    return with_added_rights(Package(package.id, graph), package)


def _list_effects(package: Package, statement: str) -> set[tuple[Access, str, str]]:
    return {(period.access, period.first, period.last) for period in read_statement(package, statement)}
