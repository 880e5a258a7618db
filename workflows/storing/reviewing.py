"""Which rules a proposed package answers to, and which of the stored one's warnings still hold."""

from dataclasses import replace
from functools import cache

from ...base.findings import soften
from ...model import Finding, Graph, Package, Report, Severity
from ...model.comparison import FileChanges
from ...model.namespaces import SH
from ...shapes import validate_events
from ...shapes.catalogue import code_of, load_shapes, severity_of
from ...store import Cause
from ...store.rules import Rules
from .export_gaps import added_statements, export_gaps, unusual_statements
from .proposals import Proposal
from .validating import graph_findings

_NEW_USES = ("term-deprecated", "term-unlisted")
_OF_A_MEASUREMENT = ("fact-measured", "profile-changed", "files-differ")
_FOUND_BY_EACH_IMPORT = ("file-missing", "file-altered")


def check_package(
    proposal: Proposal, package: Package, events: Graph, rules: Rules, so_far: Report, *, is_changed: bool
) -> list[Finding]:
    """`events` are those that came with it, and `so_far` is what the earlier steps found."""
    stored, cause = proposal.past.package, proposal.cause
    if any(finding.code in _OF_A_MEASUREMENT for finding in so_far):  # the shapes would only repeat it
        return []
    findings = graph_findings(rules, package, package if cause in (Cause.REVERTED, Cause.UNDONE) else stored)
    if stored and cause is Cause.RIGHTS:
        return _refuse_all_that_is_new(findings, stored, rules)
    if stored and cause is Cause.CORRECTED and package.profile.is_lenient:
        findings = _refuse_new_faults(findings, stored, rules)
    if events.all_subjects():
        findings += validate_events(Package(package.id, events), rules.vocabulary, lenient=package.profile.is_lenient)
    findings = list(proposal.place(findings))
    if is_changed and (proposal.is_rdf or cause is Cause.CORRECTED) and Report([*so_far, *findings]).conforms:
        is_correction = cause in (Cause.CORRECTED, Cause.GRAPH)
        written = (
            added_statements(stored, proposal.package) if stored and is_correction else unusual_statements(package)
        )
        findings += export_gaps(package, [each for each in written if package.graph.has(*each)], rules.vocabulary)
    return findings


def _refuse_all_that_is_new(findings: list[Finding], stored: Package, rules: Rules) -> list[Finding]:
    """A statement must be faultless under any profile. What else is wrong with the package does not hold it up."""
    known = set(graph_findings(rules, stored, stored)) if findings else set[Finding]()
    news = [finding for finding in findings if finding not in known and finding.code != "rights-unclear"]
    return [
        *(replace(each, severity=Severity.VIOLATION) for each in news),
        *soften(f for f in findings if f not in news),
    ]


def _refuse_new_faults(findings: list[Finding], stored: Package, rules: Rules) -> list[Finding]:
    """A lenient profile forgives what a package came with, but not what a correction brings."""
    grave = _list_violation_codes(stored.profile.shapes)
    if not any(finding.code in grave for finding in findings):
        return findings
    known = {(finding, finding.results) for finding in graph_findings(rules, stored, stored)}
    return [
        replace(each, severity=Severity.VIOLATION) if each.code in grave and (each, each.results) not in known else each
        for each in findings
    ]


@cache
def _list_violation_codes(folders: tuple[str, ...]) -> set[str]:
    shapes = load_shapes(folders)
    named = (shape for shape in shapes.all_subjects() if shapes.value(shape, SH.message))
    return {*_NEW_USES, *(code_of(shape) for shape in named if severity_of(shape, shapes) is Severity.VIOLATION)}


def list_known_warnings(proposal: Proposal, files: FileChanges, rules: Rules, *, is_changed: bool) -> list[Finding]:
    """Those that this write has no way to find again, such as what reading the files showed."""
    past, cause = proposal.past, proposal.cause
    if proposal.scans or not (past.revision and past.package):
        return []
    known = past.store.ledger.report(past.revision).lasting_warnings()
    if cause in (Cause.IMPORTED, Cause.UPLOADED) and proposal.location:
        known = [finding for finding in known if finding.code not in _FOUND_BY_EACH_IMPORT]
    if not known or not is_changed:
        return known
    if not (cause.is_amendment or cause is Cause.GRAPH):
        same = {name for pair in files.unchanged for name in (pair.before.name, pair.before.source_name)}
        known = [finding for finding in known if finding.places and all(each.file in same for each in finding.places)]
    of_graph = {finding.code for finding in graph_findings(rules, past.package, past.package)} if known else set[str]()
    return [finding for finding in known if finding.code not in of_graph]
