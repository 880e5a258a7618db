"""How the shapes speak of another producer's package. A warning is what its keeper can act on; the rest is a notice."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..base.findings import Remedy, info, some
from ..model import Finding, Graph, Severity
from ..model.namespaces import MG, SH, SKOS
from .messages import split_rule

# Without these the files cannot be found or audited, so they are worth asking the producer for.
_NEEDED = {
    "file-fixity": "Some files have no checksum, so damage to them cannot be found. Ask the producer for checksums.",
    "file-located": "Some files have neither a name nor an address, so they cannot be checked.",
    "representation-files": "The package lists no file. If it only points at other METS documents, import those.",
    # Not a producer's gap: reading METS always gives a profile, and a graph that loses its own escapes its rules.
    "package-profile": "The graph states no profile, so only the core rules were checked. State one with mg:profile.",
}
_LEFT_OUT = "The producer has left this out, as the standards allow, so nothing need be done."
# These rules ask only that a fact be there, though not by a count.
_ABOUT_ABSENCE = ("orientation-stated",)


def relax_gaps(findings: Iterable[Finding]) -> Iterator[Finding]:
    """What METS, PREMIS and MIX let a producer leave out is no fault of theirs."""
    for finding in findings:
        components = {component for component, _ in finding.results}
        is_absent = components == {SH.MinCountConstraintComponent} or finding.code in _ABOUT_ABSENCE
        if is_absent and finding.code in _NEEDED:
            yield replace(finding, severity=Severity.WARNING, message=_NEEDED[finding.code])
        elif is_absent:
            rule, _ = split_rule(finding.message)
            yield replace(finding, severity=Severity.INFO, message=f"{rule} {_LEFT_OUT}")
        elif finding.severity is Severity.VIOLATION:
            yield replace(finding, severity=Severity.WARNING)
        else:
            yield finding


def report_unknown_words(graph: Graph) -> Iterator[Finding]:
    """One notice, of the words that have no term of ours."""
    schemes: dict[str, set[str]] = {}
    for term in graph.instances(MG.ForeignTerm):
        if (word := graph.text(term, SKOS.notation)) and not graph.value(term, SKOS.closeMatch):
            schemes.setdefault(graph.text(term, MG.schemeName) or "", set()).add(f"'{word[:40]}'")
    if schemes:
        listed = "; ".join(f"{scheme} {some(sorted(words), 3)}" for scheme, words in sorted(schemes.items()))
        remedy = Remedy("vocab unmapped", "`metsgraph vocab unmapped` lists such words.")
        yield info("term-foreign", f"These words are kept, and match no term of ours: {listed}.", remedy=remedy)
