"""The events of a write: those that came with the package, and those that say what was done and checked."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ...base.findings import info
from ...base.users import current_user
from ...model import Finding, Graph, Package, Place, Report, Severity, terms
from ...model.comparison import FileChanges, FileState
from ...model.coverage import describe_former_file, follow_changes
from ...model.events import describe_agent, event, software
from ...model.graph import literal
from ...model.namespaces import AGENT_ROLE, EVENT_TYPE, MG, PROV, SKOS
from ...store import Cause, Revision
from ...store.records import Change, Kind
from ...store.rules import Rules
from ...vocab import Vocabulary
from .proposals import Options, Past, Proposal, Step


class NewEvents(NamedTuple):
    graph: Graph
    findings: Sequence[Finding]


def event_change(rules: Rules, package_id: str, events: Graph, message: str, author: str | None) -> Change:
    about = (author or current_user(), message, rules.vocabulary.digest)
    terms_used = rules.vocabulary.used_in(events)
    return Change(Kind.EVENT, package_id, None, events.ntriples(), *about, terms=terms_used, rules=rules.state)


def find_new_events(proposal: Proposal) -> NewEvents:
    """A recorded event stays as it is, but on a second reading the producer's words in it may get terms of ours."""
    past, news, findings = proposal.past, Graph(), list[Finding]()
    known = Graph.stored(past.store.events(past.revision)) if past.revision and proposal.events else Graph()
    for node, graph in proposal.events.items():
        if node not in known:
            news.update(graph)
        elif proposal.is_rdf and set(graph.about(node)) != set(known.about(node)):
            message = (
                "An event that is recorded cannot be changed, so it stays as it was. Record another to correct it."
            )
            findings.append(info("event-kept", message, Place(node=f"events/{node.rpartition('/')[2]}")))
        elif proposal.cause is Cause.REREAD:
            news.update(
                each for each in graph if each[1] == SKOS.closeMatch and each[0] in known and not known.has(*each)
            )
    return NewEvents(news, findings)


def earlier_events(past: Past, changes: FileChanges) -> Graph:
    """The recorded events, as they will concern the files once `changes` are stored."""
    if not (past.revision and past.package):
        return Graph()
    events = Package(past.id, Graph.stored(past.store.events(past.revision)))
    return (follow_changes(events, past.package, changes, past.revision.tag) if changes.any else events).graph


def record_events(
    proposal: Proposal,
    package: Package,
    changes: FileChanges,
    accepted: Collection[str],
    report: Report,
    options: Options,
    vocabulary: Vocabulary,
) -> Graph:
    """What this program does in making the next revision. A rights statement is its own record."""
    past, number = proposal.past, len(proposal.past.history) + 1
    if proposal.cause is Cause.RIGHTS:
        return Graph()
    if proposal.cause.is_amendment:
        return _describe_correction(package, number, proposal.message, options.user)
    events = _describe_ingestion(proposal, package, number, report, changes)
    if past.revision:
        events.update(_describe_file_changes(changes, past.revision, number, accepted, vocabulary))
    return events


def _describe_correction(package: Package, number: int, message: str, author: str) -> Graph:
    events = Package(package.id)
    links = {
        AGENT_ROLE.exe: [software(events)],
        AGENT_ROLE.imp: [describe_agent(events, author, terms.PERSON)],
        PROV.used: package.representations(),
    }
    node = event(events, EVENT_TYPE.mem, terms.SUCCESS, links, detail=f"Corrected in revision {number}: {message}")
    events.graph.describe(node, {MG.revision: literal(number), MG.order: literal(1)})
    return events.graph


def _describe_ingestion(
    proposal: Proposal, package: Package, number: int, report: Report, changes: FileChanges
) -> Graph:
    """The proposal's own steps, and then validation and ingestion. Only a build has seen that every file is there."""
    events, warnings = Package(package.id), sorted({f.code for f in report if f.severity is Severity.WARNING})
    profile = f"against the profile {package.profile.name}"
    checked = (
        f"Checked for completeness and {profile}."
        if proposal.scans
        else f"Checked the metadata {profile}, and not the content of the files."
    )
    steps = [*proposal.steps, Step(terms.VALIDATION, checked), Step(terms.INGESTION, f"Stored as revision {number}.")]
    for order, (kind, detail, files) in enumerate(steps, 1):
        notes = [f"Warnings: {', '.join(warnings)}."] if warnings and kind == terms.VALIDATION else []
        links = {AGENT_ROLE.exe: [software(events)], PROV.used: files or package.representations()}
        node = event(events, kind, terms.WARNING if notes else terms.SUCCESS, links, detail=detail, notes=notes)
        events.graph.describe(node, {MG.revision: literal(number), MG.order: literal(order)})
        if kind == terms.INGESTION and changes.any:
            events.graph.describe(node, {MG.comparedWith: literal(changes.revision)})
    return events.graph


def _describe_file_changes(
    changes: FileChanges, earlier: Revision, number: int, accepted: Collection[str], vocabulary: Vocabulary
) -> Graph:
    """A modification, a deletion or a change of name for each file, with the checksum that it had."""
    events = Package(earlier.id)

    def add(kind: str, target: str, old: FileState, name: str, detail: str) -> None:
        notes = list(_old_facts(old, vocabulary))
        if is_accepted := name in accepted:
            notes.append("It looked like damage or loss, and was accepted.")
        links = {AGENT_ROLE.exe: [software(events)], PROV.used: [target]}
        node = event(events, kind, terms.WARNING if is_accepted else terms.SUCCESS, links, detail=detail, notes=notes)
        events.graph.describe(node, {MG.revision: literal(number), MG.order: literal(0)})

    for old, new in (*changes.renamed, *changes.changed):
        if old.name != new.name:
            add(terms.RENAMING, new.iri, old, "", f"Renamed from {old.name} to {new.name} in revision {number}.")
    for old, new in changes.changed:
        add(terms.MODIFICATION, new.iri, old, new.name, f"{new.name} got other content in revision {number}.")
    for old in changes.removed:
        former = describe_former_file(events, old, earlier.tag)
        add(terms.DELETION, former, old, old.name, f"{old.name} left the package in revision {number}.")
    return events.graph


def _old_facts(file: FileState, vocabulary: Vocabulary) -> Iterator[str]:
    for algorithm, checksum in file.checksums.items():
        yield f"Its {(vocabulary.notation(algorithm) or 'checksum').upper()} was {checksum}."
    if file.size is not None:
        yield f"It had {file.size} bytes."
