"""From a node of the graph to the place that an operator knows: a file, a page or a description key."""

import re
from collections.abc import Iterator

from ..model import Package, Place
from ..model.namespaces import DCT, MG, PREMIS, RDF

# The links that lead from a file to the nodes that describe it, some of which many files share.
_FILE_DETAILS = (
    PREMIS.fixity,
    DCT.format,
    MG.encoding,
    MG.capture,
    MG.processing,
    MG.processingAction,
    MG.equipment,
    MG.software,
    MG.cameraSettings,
    MG.target,
    MG.sourceSize,
    MG.sourceIdentifier,
)


def places(package: Package, node: str, key: str | None = None) -> tuple[Place, ...]:
    graph, path = package.graph, package.relative(node)
    key = _fill_in_key(key, path)
    if graph.has(node, RDF.type, MG.Page):
        first = next(iter(graph.nodes(node, MG.file)), None)
        return (Place(_name(package, first), graph.number(node, MG.imageNumber), key),)
    found = tuple(
        Place(_name(package, file), package.page_of(file), key)
        for file in graph.in_order(_files_described_by(package, node))
    )
    return found or (Place(key=key) if key else Place(node=path),)


def _name(package: Package, file: str | None) -> str | None:
    """The name in the operator's own folder, if the file was renamed."""
    return package.graph.text(file, PREMIS.originalName) or package.graph.text(file, MG.fileName)


def _fill_in_key(key: str | None, path: str) -> str | None:
    number = re.search(r"^(?!structure)[a-z]+/([0-9]+)(/|$)", path)
    if key is None or ("{n}" in key and not number):
        return None
    return key.format(n=number and number[1], name=path.rpartition("/")[2])


def _files_described_by(package: Package, node: str) -> Iterator[str]:
    pending, seen = [node], {node}
    while pending:
        current = pending.pop()
        if package.graph.has(current, RDF.type, PREMIS.File):
            yield current
            continue
        owners = {owner for link in _FILE_DETAILS for owner in package.graph.subjects(link, current)} - seen
        seen |= owners
        pending += owners
