"""What a proposed package keeps of the stored one: the past of its files, and what people have decided."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ... import mappings
from ...base.findings import Remedy, info, some, violation, warning
from ...ingest import carry_over, keep_history
from ...ingest.graph.later_facts import omit_record_facts
from ...model import Finding, Graph, Package
from ...model.comparison import FileChanges
from ...model.fuller_facts import keep_fuller_facts
from ...model.namespaces import MG
from ...store import Cause, Revision
from ...vocab import Vocabulary
from ..decisions.added_rights import (
    list_restated,
    with_added_rights,
    with_prohibitions_of,
    without_added_rights,
    without_statements,
)
from ..decisions.carried import choose_decided
from ..decisions.conflicts import Conflict
from ..decisions.corrections import Corrections, Decisions, Fact, replay
from ..decisions.derived import derive
from ..decisions.merging import Merge, choose_facts
from .proposals import Options, Past, Proposal
from .statements import rights_in
from .twins import Twin

_UNDO = Remedy("undo", "`metsgraph undo` takes a correction back.")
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
        unlinked = set(past.package.graph.nodes(past.package.iri, MG.rights)) - set(
            package.graph.nodes(package.iri, MG.rights)
        )
        package = without_statements(package, unlinked)  # or they would decide access unseen
        return Kept(package, derive(past.package, package, vocabulary))
    if _is_held(proposal, vocabulary):
        return Kept(past.package)
    assert past.decisions
    if cause is Cause.REVERTED:
        kept = _take_whole(proposal, past.decisions, without_added_rights(proposal.package), vocabulary)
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
    """Gives a copy of the package that has what its source cannot state, such as the history of its files."""
    said, stored = decisions.corrections.said, decisions.corrections.stored
    package = Package(said.id, Graph(proposal.package.graph))
    if scans := proposal.scans:
        findings = list(carry_over(said, package, files))
        built = [revision for revision in proposal.past.history if revision.cause is Cause.BUILT]
        if scans.draft.is_fuller_by_record and built and built[-1].took_only_kb_keys and not options.revise:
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
    past, folder = proposal.past, proposal.scans and proposal.scans.folder
    corrections = _find_unseen(proposal, decisions, options) if proposal.is_rdf else decisions.corrections.with_agreed()
    is_edited, findings, standing = proposal.cause is Cause.GRAPH, list[Finding](), ()
    ended: set[int] = set()
    if corrections.facts:
        names = {old.iri: new.iri for old, new in (*files.kept, *files.changed)}
        facts = choose_facts(corrections, vocabulary)
        decided = {fact.slot() for fact in choose_decided(facts, corrections, past.store, past.history)}

        def yields(fact: Fact) -> bool:
            is_taken_over = folder is not None and fact.agreed == folder
            return options.revise or proposal.is_rdf or is_taken_over or fact.slot() not in decided

        merged = Merge(corrections, package, names, vocabulary, is_edited=is_edited).run(facts, yields, folder)
        package, standing = merged.corrections.stored, merged.corrections.rows
        conflicts = [conflict for conflict in merged.conflicts if conflict.fact.slot() in decided]
        source = "folder" if folder else "graph" if proposal.is_rdf else "METS"
        findings += (_tell_conflict(each, past, source, options.revise and not proposal.is_rdf) for each in conflicts)
        ended = {conflict.fact.revision for conflict in conflicts}
        if merged.kept:
            message = f"What was corrected in the store is kept, though the {source} does not say so: "
            findings.append(info("correction-kept", f"{message}{some(merged.kept, 5)}.", remedy=_UNDO))
    if not proposal.is_rdf:
        return Kept(package, findings, standing)
    whole = _take_whole(proposal, decisions, package, vocabulary, ended)
    return Kept(package, [*findings, *whole.findings], whole.corrections)


def _find_unseen(proposal: Proposal, decisions: Decisions, options: Options) -> Corrections:
    """The corrections that came after a graph was exported, as its events tell. One graph may replace another."""
    past, corrections = proposal.past, decisions.corrections
    recorded = Graph.stored(past.store.events(past.revision)) if past.revision and proposal.events else Graph()
    seen = options.expected or max((recorded.number(event, MG.revision) or 0 for event in proposal.events), default=0)
    if seen >= decisions.source.number and not past.history[seen - 1].withdrawn:
        then = without_added_rights(past.store.package(past.history[seen - 1]))
        later = (each for each in past.history[seen:] if each.cause not in (Cause.RIGHTS, Cause.WITHDRAWN))
        corrections, _ = replay(Corrections(then, then), later, past.store.package)
    unseen = [
        f for f in corrections.facts if f.revision > seen and past.history[f.revision - 1].cause is not Cause.GRAPH
    ]
    return Corrections.from_list(corrections.stored, unseen)


def _take_whole(
    proposal: Proposal, decisions: Decisions, package: Package, vocabulary: Vocabulary, told: Collection[int] = ()
) -> Kept:
    """A reverted state or a graph is taken as it is. This reports the corrections that it does not have."""
    past, corrections = proposal.past, decisions.corrections
    decided = choose_decided(choose_facts(corrections, vocabulary), corrections, past.store, past.history)
    ended = {fact.revision for fact in decided if not fact.holds_in(package.graph)}
    findings = [
        info("correction-undone", f"This takes back what was corrected {_tell_who(past.history[number - 1])}.")
        for number in sorted(ended.difference(told))
    ]
    if proposal.corrections is not None:
        return Kept(package, findings, proposal.corrections)
    if proposal.cause.has_source:  # a graph with other files is a source, and agrees with whatever it has kept
        return Kept(package, findings, [f._replace(agreed="") for f in corrections.rows if f.holds_in(package.graph)])
    return Kept(package, findings, corrections.extend(without_added_rights(package), len(past.history) + 1).rows)


def _tell_who(made: Revision) -> str:
    return f"by {made.author} on {made.time[:10]}, in revision {made.number} ({made.message[:_SHOWN]})"


def _tell_conflict(conflict: Conflict, past: Past, source: str, is_asked_for: bool) -> Finding:
    made = past.history[conflict.fact.revision - 1]
    story = f"In the store, {conflict.name} was corrected from {conflict.said} to {conflict.corrected}"
    story += f" {_tell_who(made)}."
    story += f" The {source} {conflict.now}."
    if not conflict.is_ended:
        remedy = Remedy("--revise", f"Add --revise to let the {source} win, or make the two agree.")
        return violation("correction-conflict", story, conflict.place, remedy=remedy)
    if is_asked_for:
        return info("correction-undone", f"{story} That correction is undone, as was asked.", conflict.place)
    reason = "since the folder had taken it over" if source == "folder" else "since the graph was sent whole"
    return warning("correction-undone", f"{story} That correction ends, {reason}.", conflict.place)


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
