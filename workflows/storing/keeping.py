"""What a proposed package keeps of the stored one: the past of its files, and what people have decided."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ... import mappings
from ...base.findings import Remedy, info, some, violation, warning
from ...ingest import carry_over, keep_history
from ...ingest.graph.later_facts import omit_record_facts
from ...model import Finding, Graph, Package
from ...model.comparison import FileChanges
from ...model.fuller_facts import keep_fuller_facts
from ...store import Cause, Revision
from ...vocab import Vocabulary
from ..decisions.added_rights import (
    list_restated,
    with_added_rights,
    with_prohibitions_of,
    without_added_rights,
    without_statements,
)
from ..decisions.corrections import Corrections, Decisions, Fact
from ..decisions.derived import derive
from ..decisions.merging import Conflict, Merge, choose_facts
from .proposals import Options, Past, Proposal
from .statements import rights_in
from .twins import Twin

_SHOWN = 200  # characters of a revision's message


class Kept(NamedTuple):
    package: Package
    findings: Sequence[Finding] = ()
    corrections: Sequence[Fact] | None = None  # those that stand in it, if they are to be listed


def keep_decisions(
    proposal: Proposal, files: FileChanges, twins: Sequence[Twin], options: Options, vocabulary: Vocabulary
) -> Kept:
    """The proposal is left as it is."""
    past, cause = proposal.past, proposal.cause
    if not past.package:
        return _keep_prohibitions(proposal.package, twins)
    if cause in (Cause.RIGHTS, Cause.UNDONE):
        return Kept(proposal.package)
    if cause is Cause.CORRECTED:
        package = Package(past.id, Graph(proposal.package.graph))
        return Kept(package, derive(past.package, package, vocabulary))
    if _is_held(proposal, vocabulary):
        return Kept(past.package)
    assert past.decisions
    if cause is Cause.REVERTED:
        package = without_added_rights(proposal.package)
        kept = Kept(
            package,
            list(_tell_ended(past, choose_facts(past.decisions.corrections, vocabulary), package)),
            proposal.corrections,
        )
    else:
        package, inherited = _inherit(proposal, past.decisions, files, options)
        kept = _keep_corrections(proposal, past.decisions, package, files, options, vocabulary)
        kept = kept._replace(findings=[*inherited, *kept.findings])
    restated = list_restated(past.package, kept.package) if proposal.is_rdf else ()
    package = with_added_rights(without_statements(past.package, restated), kept.package)
    return kept._replace(package=package, findings=[*kept.findings, *_tell_rights_kept(proposal, package, vocabulary)])


def _is_held(proposal: Proposal, vocabulary: Vocabulary) -> bool:
    """It is the METS that the package came from, or that it exports: a build knows more than its METS says."""
    past, source = proposal.past, proposal.source
    if not (source and past.package) or past.is_withdrawn or proposal.cause is Cause.REREAD:
        return False
    if source == past.store.ledger.source(past.history[-1]):
        return True
    return past.package.profile.delivery is not None and source == mappings.mets_document(past.package, vocabulary)


def _inherit(
    proposal: Proposal, decisions: Decisions, files: FileChanges, options: Options
) -> tuple[Package, list[Finding]]:
    """With what its source has no way to say, and so has not taken back."""
    said, stored = decisions.corrections.said, decisions.corrections.stored
    package = Package(said.id, Graph(proposal.package.graph))
    if scans := proposal.scans:
        findings = list(carry_over(said, package, files))
        built = [revision for revision in proposal.past.history if revision.cause is Cause.BUILT]
        if scans.draft.is_fuller_by_record and built and built[-1].written_in == 1 and not options.revise:
            findings += omit_record_facts(said, package)
        return package, findings
    findings = list(keep_history(stored if proposal.is_rdf else said, package, files))
    if proposal.source and package.profile.delivery:
        keep_fuller_facts(said, package, {old.page: new.page for old, new in files.kept if old.page and new.page})
    return package, findings


def _keep_corrections(
    proposal: Proposal,
    decisions: Decisions,
    package: Package,
    files: FileChanges,
    options: Options,
    vocabulary: Vocabulary,
) -> Kept:
    past, corrections, folder = proposal.past, decisions.corrections, proposal.scans and proposal.scans.folder
    if proposal.is_rdf:
        # A graph takes the place of an earlier graph, and of all that its sender is known to have seen.
        unseen = (fact for fact in corrections.facts if past.history[fact.revision - 1].cause is not Cause.GRAPH)
        corrections = Corrections.listed(corrections.stored, () if options.expected else unseen)
    is_edited, findings, standing = proposal.cause is Cause.GRAPH, list[Finding](), ()
    if corrections.facts:
        names = {old.iri: new.iri for old, new in (*files.kept, *files.changed)}
        merged = Merge(corrections, package, names, vocabulary, is_edited=is_edited).run(
            choose_facts(corrections, vocabulary),
            lambda fact: options.revise or proposal.is_rdf or (folder is not None and fact.agreed == folder),
            folder,
        )
        package, standing = merged.corrections.stored, merged.corrections.facts
        source = "folder" if folder else "graph" if proposal.is_rdf else "METS"
        if not is_edited:
            findings += (_tell_conflict(each, past, source, options.revise) for each in merged.conflicts)
        if merged.kept:
            message = f"What was corrected in the store is kept, though the {source} does not say so: "
            findings.append(info("correction-kept", f"{message}{some(merged.kept, 5)}."))
    if is_edited:
        return Kept(package, [*findings, *_tell_ended(past, choose_facts(decisions.corrections, vocabulary), package)])
    if proposal.is_rdf:
        findings += _tell_ended(
            past, set(choose_facts(decisions.corrections, vocabulary)) - set(corrections.facts), package
        )
    return Kept(package, findings, standing)


def _tell_who(made: Revision) -> str:
    return f"by {made.author} on {made.time[:10]}, in revision {made.number} ({made.message[:_SHOWN]})"


def _tell_conflict(conflict: Conflict, past: Past, source: str, is_asked_for: bool) -> Finding:
    made = past.history[conflict.fact.revision - 1]
    now = f"now says {conflict.now}" if conflict.now else "no longer has what that was said of"
    story = f"{conflict.name} was corrected from {conflict.said} to {conflict.corrected} {_tell_who(made)}."
    story += f" The {source} {now}."
    if not conflict.is_ended:
        remedy = Remedy("--revise", f"Add --revise to let the {source} win, or make the two agree.")
        return violation("correction-conflict", story, conflict.place, remedy=remedy)
    if is_asked_for:
        return info("correction-undone", f"{story} That correction is undone, as was asked.", conflict.place)
    reason = "since the folder had taken it over" if source == "folder" else "since the graph was sent whole"
    return warning("correction-undone", f"{story} That correction ends, {reason}.", conflict.place)


def _tell_ended(past: Past, facts: Iterable[Fact], package: Package) -> Iterator[Finding]:
    """Of the corrections that a state which is taken whole does not have."""

    def holds(fact: Fact) -> bool:
        values = set(package.graph.objects(*fact.slot()))
        return fact.added <= values and values.isdisjoint(fact.removed)

    for number in sorted({fact.revision for fact in facts if not holds(fact)}):
        yield info("correction-undone", f"This takes back what was corrected {_tell_who(past.history[number - 1])}.")


def _tell_rights_kept(proposal: Proposal, package: Package, vocabulary: Vocabulary) -> Iterator[Finding]:
    """Only where the user has named a whole state, and might expect its rights."""
    if not (proposal.is_rdf or proposal.cause is Cause.REVERTED):
        return
    named, kept = ([str(s) for s in rights_in(each, vocabulary) if s.added] for each in (proposal.package, package))
    if named != kept:
        remedy = Remedy("rights", "`metsgraph rights` changes them.")
        yield info("rights-kept", "The rights statements that were added in the store stay as they are.", remedy=remedy)


def _keep_prohibitions(package: Package, twins: Sequence[Twin]) -> Kept:
    """Scans that someone has withheld do not become public by getting another id."""
    findings: list[Finding] = []
    for twin in twins:
        if (closed := with_prohibitions_of(twin.package, package)) is not package:
            message = f"The store withholds these scans under the id {twin.package.id}, so that holds here too."
            remedy = Remedy(
                "rights remove",
                f"`metsgraph rights list {package.id}` shows the statement to remove, if it should not.",
            )
            package, findings = closed, [*findings, info("rights-kept", message, remedy=remedy)]
    return Kept(package, findings)
