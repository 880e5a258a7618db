"""A report as a SHACL validation report graph."""

from ..model import Graph, Literal, Package, Report, Severity
from ..model.namespaces import MG, RDF, RDFS, SH, XSD
from .catalogue import SHAPES

_SEVERITIES = {Severity.VIOLATION: SH.Violation, Severity.WARNING: SH.Warning, Severity.INFO: SH.Info}


def report_graph(report: Report, package: Package) -> Graph:
    """A finding that code made, not a shape, has the component `mg:Check` and its file or package as focus."""
    graph, results = Graph(), list[str]()
    for finding in report:
        files = dict.fromkeys(package.below("files", p.file) if p.file else package.iri for p in finding.places)
        for component, focus in finding.results or [(MG.Check, node) for node in files or [package.iri]]:
            properties = {
                RDF.type: SH.ValidationResult,
                SH.focusNode: focus,
                SH.resultSeverity: _SEVERITIES[finding.severity],
                SH.sourceConstraintComponent: component,
                SH.sourceShape: f"{SHAPES}#{finding.code}",
                SH.resultMessage: Literal(finding.message),
                RDFS.comment: Literal(finding.where),
            }
            results.append(graph.describe(f"_:result{len(results) + 1}", properties))
    conforms = Literal(str(report.conforms).lower(), XSD.boolean)
    # SHACL 1.2's way of saying that warnings do not count against conformance.
    top = {RDF.type: SH.ValidationReport, SH.conforms: conforms, SH.conformanceDisallows: SH.Violation}
    graph.describe("_:report", {**top, SH.result: results})
    return graph
