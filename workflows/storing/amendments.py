"""What a change that is made in the store may not do: alter what was measured from the files."""

from collections.abc import Iterator

from ...base.findings import some, violation
from ...model import Finding, Package, Place
from ...model.comparison import FileChanges
from ...model.namespaces import DCT, MG, PREMIS, RDF, REL, compact
from ..decisions.corrections import Fact, differing_facts

# Nodes that reading a file gives, with those of their properties that a description may state instead.
# A property that is neither ours nor PREMIS's was not put there by reading, and is free.
_STATED = {
    PREMIS.File: (
        *(MG.use, MG.order, MG.capture, MG.captureTime, MG.processing, MG.creatingApplication, MG.fileGroup),
        *(MG.encoding, MG.section, MG.carried, PREMIS.originalName, PREMIS.note, PREMIS.storedAt),
    ),
    PREMIS.Bitstream: (MG.capture, MG.captureTime, MG.processing, MG.creatingApplication, MG.encoding),
    PREMIS.Fixity: (MG.originator,),
    DCT.FileFormat: (),
    MG.Characteristics: (),
    MG.Encoding: (
        *(MG.compressionScheme, MG.compressionList, MG.compressionValue, MG.codec, MG.codecVersion),
        *(MG.iccVersion, MG.iccUri, MG.orientation, MG.samplingUnit, MG.xSampling, MG.ySampling),
    ),
}
_WHOLLY_MEASURED = (PREMIS.Fixity, DCT.FileFormat, MG.Characteristics, PREMIS.SignificantProperties)


def protect_measured(stored: Package, package: Package) -> Iterator[Finding]:
    for fact in differing_facts(stored.graph, package.graph):
        place = Place(node=stored.relative(fact.subject))
        if _is_measured(fact, stored, package):
            message = (
                f"{compact(fact.property)} was measured from a file, so it cannot be corrected. "
                "If the file is another, build or import the package again."
            )
            yield violation("fact-measured", message, place)
        elif fact.property == MG.profile:
            yield violation("profile-changed", "A correction cannot give a package another profile.", place)


def _is_measured(fact: Fact, stored: Package, package: Package) -> bool:
    name, graphs = fact.property, (stored.graph, package.graph)
    kinds = {kind for graph in graphs for kind in graph.nodes(fact.subject, RDF.type)}
    if name in (REL.inc, DCT.format) and kinds & {PREMIS.Representation, PREMIS.File, PREMIS.Bitstream}:
        return True
    if name == MG.encoding:  # another node will do, if it says the same of the file
        measured = [
            {(p, o) for _, p, o in graph.about(graph.node(fact.subject, name) or "") if p not in _STATED[MG.Encoding]}
            for graph in graphs
        ]
        return measured[0] != measured[1]
    if any(name in _STATED.get(kind, ()) for kind in kinds):
        return False
    is_ours = name == RDF.type or name.startswith((str(MG), str(PREMIS)))
    return not kinds.isdisjoint(_WHOLLY_MEASURED) or (is_ours and not kinds.isdisjoint(_STATED))


def check_same_files(changes: FileChanges) -> Iterator[Finding]:
    if changes.any:
        files = (*changes.lost, *changes.added, *(pair.before for pair in changes.renamed))
        message = (
            f"This would change the package's files or their pages ({some((file.name for file in files), 3)}), which a "
            "correction cannot. Put the files right in the folder, and build or import it again."
        )
        yield violation("files-differ", message)
