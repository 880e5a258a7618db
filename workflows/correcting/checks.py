"""What a correction may not do, and what its revision is told to have."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from ...base.findings import some, violation
from ...model import Finding, Package, Place, Report, Severity
from ...model.comparison import compare_files, file_states
from ...model.namespaces import DCT, MG, PREMIS, RDF, REL, SH, compact
from ...shapes.catalogue import code_of, load_shapes, severity_of
from ...store import Revision, Store
from ...store.rules import Rules
from ..storing.corrections import Fact, differing_facts
from ..storing.validating import graph_findings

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
_NEW_USES = ("term-deprecated", "term-unlisted")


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


def check_same_files(stored: Package, package: Package) -> Iterator[Finding]:
    changes = compare_files(file_states(stored), file_states(package), None)
    if changes.any:
        files = (*changes.lost, *changes.added, *(pair.before for pair in changes.renamed))
        message = (
            f"This would change the package's files or their pages ({some((file.name for file in files), 3)}), which a "
            "correction cannot. Put the files right in the folder, and build or import it again."
        )
        yield violation("files-differ", message)


def check_graph(rules: Rules, stored: Package, package: Package, *, is_history: bool) -> list[Finding]:
    """A lenient profile forgives what a package came with, but not what a correction brings."""
    findings = graph_findings(rules, package, package if is_history else stored)
    if is_history or not package.profile.is_lenient:
        return findings
    grave = _violation_codes(package.profile.shapes)
    if not any(finding.code in grave for finding in findings):
        return findings
    known = {_gist(finding) for finding in graph_findings(rules, stored, stored)}
    return [
        replace(found, severity=Severity.VIOLATION) if found.code in grave and _gist(found) not in known else found
        for found in findings
    ]


def _gist(finding: Finding) -> tuple[object, ...]:
    return finding.code, finding.message, finding.results


@cache
def _violation_codes(folders: tuple[str, ...]) -> set[str]:
    shapes = load_shapes(folders)
    named = (shape for shape in shapes.all_subjects() if shapes.value(shape, SH.message))
    return {*_NEW_USES, *(code_of(shape) for shape in named if severity_of(shape, shapes) is Severity.VIOLATION)}


def file_warnings(store: Store, current: Revision, stored: Package, report: Report) -> list[Finding]:
    """The warnings from when the files were read. They still hold, while those about the graph are made anew."""
    told = {"not-exported", "carried-differs", *(finding.code for finding in report)}
    earlier = [f for f in store.ledger.report(current) if f.severity is Severity.WARNING and f.code not in told]
    of_graph = {finding.code for finding in graph_findings(store.rules, stored, stored)} if earlier else set[str]()
    return [finding for finding in earlier if finding.code not in of_graph]
