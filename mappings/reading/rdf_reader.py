"""A package's graph from RDF that someone sent: under the package's own IRI, and with no blank nodes."""

from itertools import count

from ...base.text import nfc
from ...model import Graph, Literal, Package
from ...model.namespaces import DCT, MG, PREMIS, RDF, STORED_BASE
from ...model.package import package_iri
from ...model.rdf import read_rdf

_RELATIVE = "https://relative.invalid/"  # tells the IRIs that the document left relative from those it spelt out


def package_from_rdf(document: bytes, syntax: str, base: str, package_id: str | None) -> Package:
    """`<>` is the package, and `<work>`, `<#work>` and `<ID/work>` are all its node `work`.

    Without an id, the document's own is taken, and it may come from a store with another base.
    """
    if package_id is None:
        found = read_rdf(document, syntax, _RELATIVE)
        node = next(iter(found.instances(MG.Package)), "")
        package_id = nfc(found.text(node, DCT.identifier) or "unknown")
        base = node.removesuffix(own) if node.endswith(own := package_iri(package_id, "")) else base
    inside = f"{package_iri(package_id, _RELATIVE)}/"
    graph, package = read_rdf(document, syntax, inside), Package(package_id)
    own_name = package.iri.rpartition("/")[2]

    def resolve(node: str) -> str:
        if node.startswith(inside):
            path = f"{node.removeprefix(inside).removeprefix('#')}/".removeprefix(f"{own_name}/")
            return f"{package.iri}/{path}".rstrip("/")
        start = next((start for start in (_RELATIVE, base) if start and node.startswith(start)), None)
        node = STORED_BASE + node.removeprefix(start) if start else node
        if node == f"{package.iri}/" or node.startswith(f"{package.iri}/#"):  # the same, under an export's @base
            node = package.iri + node.removeprefix(f"{package.iri}/")
        return node.replace("#", "/", 1) if node.startswith(f"{package.iri}#") else node

    package.graph.update(_name_blank_nodes(graph.renamed(resolve), package))
    for fixity in package.graph.instances(PREMIS.Fixity):
        checksums = package.graph.objects(fixity, RDF.value)
        if len(checksums) == 1 and isinstance(checksums[0], Literal):
            package.graph.replace(fixity, RDF.value, checksums[0]._replace(text=checksums[0].text.lower()))
    return package


def _name_blank_nodes(graph: Graph, package: Package) -> Graph:
    taken = {node for triple in graph for node in triple}
    free = (iri for number in count(1) if (iri := package.below("nodes", number)) not in taken)
    names = {node: package.iri for node in graph.instances(MG.Package)[:1] if node.startswith("_:")}

    def give_name(node: str) -> str:
        if node.startswith("_:") and node not in names:
            names[node] = next(free)
        return names.get(node, node)

    return graph.renamed(give_name)
