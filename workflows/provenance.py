"""What happens to a package, and what may: its events and rights."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from ..model import Graph, InputError, NotFoundError, Package, RefusedError, Report, terms
from ..model.dates import read_moment
from ..model.events import AGENT_LINKS, OBJECT_LINKS, agent, event, in_time_order
from ..model.findings import some
from ..model.graph import lexical, literal
from ..model.namespaces import AGENT_ROLE, DCT, MG, OBJECT_ROLE, PREMIS, PROV, RDF, RDFS, SKOS
from ..model.text import did_you_mean, trimmed
from ..model.times import format_time, is_edtf
from ..shapes import validate_events
from ..store import Revision, Store
from ..store.ledger import digest_of
from ..vocab import Vocabulary
from .recording import Origin, event_change, record, retried
from .validating import graph_findings

_OUTCOMES = {"failure": "fail", "failed": "fail", "pass": "success"}
_ZONE = "Europe/Stockholm"  # as in a description, and never the machine's


@dataclass(frozen=True)
class Event:
    id: str
    type: str | None
    time: str | None
    outcome: str | None
    detail: list[str]
    notes: list[str]
    agents: list[str]
    files: list[str]  # none when it covers them all
    sources: list[str]
    results: list[str]

    @property
    def objects(self) -> str:
        """What it concerns, in a few words."""
        flow = f"{some(self.sources, 3)} -> {some(self.results, 3)}" if self.sources or self.results else ""
        return " ".join(filter(None, (some(self.files, 3), flow))) or "all"


@dataclass(frozen=True)
class Rule:
    act: str | None
    allowed: bool
    restrictions: list[str]
    start: str | None
    end: str | None

    def __str__(self) -> str:
        parts = (self.start and f"from {self.start}", self.end and f"until {self.end}", *self.restrictions)
        return " ".join(filter(None, ("may" if self.allowed else "may not", self.act, ", ".join(filter(None, parts)))))


@dataclass(frozen=True)
class Statement:
    id: str
    basis: str | None
    rules: list[Rule]
    facts: dict[str, str]  # status, jurisdiction, citation, terms, holder, start, end and note, where it has them
    added: bool  # to the stored package, and not by its description or METS


def _name(package: Package, vocabulary: Vocabulary, node: str, link: str) -> str | None:
    names = (
        vocabulary.standard_name(c) or package.graph.text(c, SKOS.notation) for c in package.graph.nodes(node, link)
    )
    return next(filter(None, names), None)


def _texts(graph: Graph, node: str, link: str) -> list[str]:
    return sorted(map(lexical, graph.objects(node, link)))


def _agents(graph: Graph, node: str) -> list[str]:
    agents = dict.fromkeys(each for link in AGENT_LINKS for each in graph.nodes(node, link))
    names = (
        (graph.text(each, RDFS.label) or graph.text(each, DCT.identifier), graph.text(each, PREMIS.version))
        for each in agents
    )
    return [" ".join(filter(None, parts)) for parts in names]


def _event(package: Package, vocabulary: Vocabulary, node: str) -> Event:
    graph, whole = package.graph, (package.below("representation"), package.instance)
    sources, results, files = (
        [
            graph.text(each, DCT.identifier) or package.relative(each).removeprefix("files/")
            for each in graph.nodes(node, link)
            if each not in whole and "/representations/" not in each
        ]
        for link in OBJECT_LINKS
    )
    return Event(
        id=graph.text(node, DCT.identifier) or node.rpartition("/")[2],
        type=_name(package, vocabulary, node, RDF.type),
        time=graph.text(node, DCT.date),
        outcome=_name(package, vocabulary, node, PREMIS.outcome),
        detail=_texts(graph, node, PREMIS.note),
        notes=_texts(graph, node, PREMIS.outcomeNote),
        agents=_agents(graph, node),
        files=files,
        sources=sources,
        results=results,
    )


def events_in(package: Package, vocabulary: Vocabulary) -> list[Event]:
    return [_event(package, vocabulary, node) for node in in_time_order(package.graph)]


def list_events(store: Store, package_id: str, *, revision: int | None = None, file: str | None = None) -> list[Event]:
    """Oldest first. With a file, its life: the events that name it, and those that cover all files."""
    package = store.package(store.revision(package_id, revision), with_events=True)
    name = file and package.relative(package.file(file)).removeprefix("files/")
    events = events_in(package, store.vocabulary)
    return [
        e
        for e in events
        if not name or name in (named := (*e.files, *e.sources, *e.results)) or not named or e.type == "fixity check"
    ]


def _time(text: str | None) -> str | None:
    if not text:
        return None
    if is_edtf(text) and "T" not in text:
        return text
    try:
        moment = read_moment(text)
    except ValueError as error:
        raise InputError(f"{error}, with any time after it; or as 1961 or 1961?. Found '{text}'.") from None
    return format_time(moment, ZoneInfo(_ZONE)) if ":" in text else moment.date().isoformat()


@retried
def add_event(
    store: Store,
    package_id: str,
    type: str,
    *,
    outcome: str | None = None,
    time: str | None = None,
    detail: str | None = None,
    note: str | None = None,
    agent_name: str | None = None,
    agent_type: str | None = None,
    software: str | None = None,
    software_version: str | None = None,
    files: Sequence[str] = (),
    sources: Sequence[str] = (),
    results: Sequence[str] = (),
    author: str | None = None,
) -> Event:
    """Record something that happened. It makes no revision. `results` come from `sources`, as in a migration."""
    revision, rules = store.revision(package_id), store.rules
    package, term, events = store.package(revision), rules.vocabulary.term, Package(revision.id)
    if (agent_type and not agent_name) or (software_version and not software):
        raise InputError("An agent's type, or a version of software, needs its name too.")
    links = {
        PROV.used: list(map(package.file, files)) if files or sources or results else package.representations(),
        OBJECT_ROLE.sou: list(map(package.file, sources)),
        OBJECT_ROLE.out: list(map(package.file, results)),
        AGENT_ROLE.imp: [agent(events, trimmed(agent_name), term("agent-type", agent_type))] if agent_name else [],
        AGENT_ROLE.exe: [agent(events, trimmed(software), terms.SOFTWARE, software_version or None)]
        if software
        else [],
    }
    if set(links[OBJECT_ROLE.sou]) & set(links[OBJECT_ROLE.out]):
        raise InputError("A file cannot come from itself. Name another as the result.")
    result = term("event-outcome", _OUTCOMES.get((outcome or "").lower(), outcome or None))
    node = event(
        events,
        term("event-type", type),
        result,
        links,
        detail=detail or None,
        notes=filter(None, [note]),
        time=_time(time),
    )
    return _event(events, rules.vocabulary, commit_event(store, events, node, revision, author))


def commit_event(
    store: Store, events: Package, node: str, revision: Revision, author: str | None, audit: str | None = None
) -> str:
    rules = store.rules
    events.graph.describe(
        node, {MG.revision: literal(revision.number), MG.order: literal(store.ledger.sequence() + 10)}
    )
    if not (report := Report(validate_events(events, rules.vocabulary))).conforms:
        raise RefusedError(report)
    what = (_name(events, rules.vocabulary, node, link) for link in (RDF.type, PREMIS.outcome))
    store.commit(
        replace(event_change(rules, events.id, events.graph, ": ".join(filter(None, what)), author), audit=audit)
    )
    return node


def rights_in(package: Package, vocabulary: Vocabulary) -> list[Statement]:
    graph = package.graph

    def rule(node: str, allowed: bool) -> Rule:
        dates = graph.text(node, PREMIS.startDate), graph.text(node, PREMIS.endDate)
        return Rule(
            _name(package, vocabulary, node, PREMIS.act), allowed, _texts(graph, node, PREMIS.restriction), *dates
        )

    def statement(node: str) -> Statement:
        texts = {
            "jurisdiction": MG.jurisdiction,
            "citation": PREMIS.citation,
            "terms": PREMIS.terms,
            "start": PREMIS.startDate,
            "end": PREMIS.endDate,
            "note": PREMIS.note,
        }
        facts = {
            "status": _name(package, vocabulary, node, MG.copyrightStatus),
            "holder": ", ".join(_agents(graph, node)),
            **{name: " ".join(_texts(graph, node, link)) for name, link in texts.items()},
        }
        rules = [
            rule(each, link == PREMIS.allows)
            for link in (PREMIS.allows, PREMIS.prohibits)
            for each in graph.nodes(node, link)
        ]
        basis, is_added = _name(package, vocabulary, node, MG.rightsBasis), graph.has(node, RDF.type, MG.AddedRights)
        return Statement(node.rpartition("/")[2], basis, rules, {k: v for k, v in facts.items() if v}, is_added)

    return list(map(statement, graph.nodes(package.iri, MG.rights)))


def list_rights(store: Store, package_id: str, *, revision: int | None = None) -> list[Statement]:
    return rights_in(store.package(store.revision(package_id, revision)), store.vocabulary)


@retried
def add_rights(store: Store, package_id: str, basis: str, *, author: str | None = None, **facts: object) -> Revision:
    """The facts are the keys of `[[rights]]` in a description. The statement outlasts rebuilds."""
    from ..ingest.description import Rights
    from ..ingest.description_file import validated_table
    from ..ingest.rights import describe_rights

    revision, rights = store.revision(package_id), validated_table(Rights, {"basis": basis, **facts})
    package = store.package(revision)
    node = package.below("rights", hashlib.sha256(repr(rights).encode()).hexdigest()[:8])
    describe_rights(package, store.vocabulary, rights, node, None)
    package.graph.describe(node, {RDF.type: MG.AddedRights})
    return _amended(store, revision, package, f"Added rights: {basis}", author)


@retried
def remove_rights(store: Store, package_id: str, statement: str, *, author: str | None = None) -> Revision:
    """Only one that `add_rights` added. The earlier revision keeps it."""
    revision = store.revision(package_id)
    package = store.package(revision)
    added = {node.rpartition("/")[2]: node for node in package.graph.instances(MG.AddedRights)}
    if statement not in added:
        raise NotFoundError(f"No statement '{statement}' was added to {package.id}.{did_you_mean(statement, added)}")
    rest = Graph(triple for triple in package.graph if triple[2] != added[statement])
    for node in package.graph.reachable(added[statement]) - rest.reachable(package.iri):
        rest.remove(node)
    return _amended(store, revision, Package(package.id, rest), f"Removed rights: {statement}", author)


def _amended(store: Store, revision: Revision, package: Package, message: str, author: str | None) -> Revision:
    """A revision that differs only in its rights. Its delivery is the same, and so is what was said of its files."""
    if digest_of(package.graph.ntriples()) == revision.digest:
        return revision
    rules, before = store.rules, store.package(revision)
    known = set(graph_findings(rules, before, before))
    news = [finding for finding in graph_findings(rules, package, before) if finding not in known]
    if news:  # even where the profile is lenient, since this is not history
        raise RefusedError(Report(news, strict=True))
    origin = Origin(message, author, store.ledger.source(revision), revision.origin)
    return record(store, rules, package, revision.number, store.ledger.report(revision), origin, None)
