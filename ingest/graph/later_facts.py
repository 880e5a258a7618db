"""Facts that version 0.1.0 did not state, or stated under another property. Alone they are no cause for a revision."""

from collections.abc import Iterator

from ...base.findings import Remedy, info
from ...model import Finding, Graph, Package, Place
from ...model.fuller_facts import as_delivered, drop_fuller_facts
from ...model.graph import Triple
from ...model.namespaces import DCT, MG, PREMIS, RDF, RDFS

_LATER_CHARACTERISTICS = {
    *(MG.chromaSubsampling, MG.pageCount),
    *(MG.bextDescription, MG.bextOriginator, MG.bextReference, MG.bextTime),
    *(MG.timeReference, MG.umid, MG.codingHistory),
}


def omit_later_facts(stored: Package, package: Package) -> None:
    """Leave them out if the package is then as it was stored. They come with the next real change."""
    if not _has_later_facts(package.graph) or _has_later_facts(stored.graph):
        return
    trial = Package(package.id, Graph(package.graph))
    _restate(trial)
    if _content_of(trial) == _content_of(stored):
        _restate(package)


def omit_record_facts(stored: Package, package: Package) -> Iterator[Finding]:
    """Version 0.1.0 took only KB's keys from a record. `stored` is of its making, and `package` has the rest."""
    delivered = as_delivered(package)
    if delivered is not package and _content_of(delivered) == _content_of(stored):
        drop_fuller_facts(package)
        message = (
            "The record says more than was taken from it when the package was built, such as subjects or languages. "
            "That comes with the next change."
        )
        yield info(
            "record-says-more", message, Place(key="record"), remedy=Remedy("--revise", "To take it now, add --revise.")
        )


def _has_later_facts(graph: Graph) -> bool:
    return (
        any(graph.value(stream, MG.compositionLevel) for stream in graph.instances(PREMIS.Bitstream))
        or any(graph.has(node, RDF.type, PREMIS.SoftwareAgent) for node in graph.instances(MG.CreatingApplication))
        or any(_LATER_CHARACTERISTICS & graph.properties(node).keys() for node in graph.instances(MG.Characteristics))
    )


def _content_of(package: Package) -> set[Triple]:
    stamps = (DCT.created, MG.recordStatus)
    return {triple for triple in package.graph if triple[0] != package.iri or triple[1] not in stamps}


def _restate(package: Package) -> None:
    graph = package.graph
    for stream in graph.instances(PREMIS.Bitstream):
        graph.describe(stream, {PREMIS.compositionLevel: graph.value(stream, MG.compositionLevel)})
        graph.replace(stream, MG.compositionLevel, None)
    for application in graph.instances(MG.CreatingApplication):
        graph.replace(application, RDF.type, MG.CreatingApplication)
    for owner in (*graph.instances(PREMIS.File), *graph.instances(PREMIS.Bitstream)):
        _restate_characteristics(package, owner)
    graph.keep_reachable(package.iri)


def _restate_characteristics(package: Package, owner: str) -> None:
    graph = package.graph
    node = graph.node(owner, MG.characteristics)
    if node is None or _LATER_CHARACTERISTICS.isdisjoint(graph.properties(node)):
        return
    names = graph.properties(node).keys() - _LATER_CHARACTERISTICS - {RDF.type}
    earlier = package.shared("characteristics", [MG.Characteristics], {name: graph.value(node, name) for name in names})
    graph.replace(owner, MG.characteristics, earlier)
    significant = [each for each in graph.nodes(owner, PREMIS.policy) if graph.text(each, RDFS.label) != "pages"]
    graph.replace(owner, PREMIS.policy, None)
    graph.describe(owner, {PREMIS.policy: significant})
