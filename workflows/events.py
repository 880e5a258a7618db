"""What has happened to a package: its events."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from ..model import Graph, InputError, Package, Place, RefusedError, Report, terms
from ..model.dates import read_moment
from ..model.events import AGENT_LINKS, OBJECT_LINKS, describe_agent, event, in_time_order
from ..model.findings import some
from ..model.graph import lexical, literal
from ..model.namespaces import AGENT_ROLE, DCT, MG, OBJECT_ROLE, PREMIS, PROV, RDF, RDFS, SKOS
from ..model.text import several, trimmed
from ..model.times import format_time, is_edtf
from ..shapes import validate_events
from ..store import Revision, Store
from ..vocab import Vocabulary
from .recording import event_change, retried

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


def term_of(package: Package, vocabulary: Vocabulary, node: str, link: str) -> str | None:
    names = (
        vocabulary.standard_name(c) or package.graph.text(c, SKOS.notation) for c in package.graph.nodes(node, link)
    )
    return next(filter(None, names), None)


def texts_of(graph: Graph, node: str, link: str) -> list[str]:
    return sorted(map(lexical, graph.objects(node, link)))


def agents_of(graph: Graph, node: str) -> list[str]:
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
        type=term_of(package, vocabulary, node, RDF.type),
        time=graph.text(node, DCT.date),
        outcome=term_of(package, vocabulary, node, PREMIS.outcome),
        detail=texts_of(graph, node, PREMIS.note),
        notes=texts_of(graph, node, PREMIS.outcomeNote),
        agents=agents_of(graph, node),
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
    agent: str | None = None,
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
    if (agent_type and not agent) or (software_version and not software):
        raise InputError("An agent's type, or a version of software, needs its name too.")
    links = {
        PROV.used: list(map(package.file, several(files)))
        if files or sources or results
        else package.representations(),
        OBJECT_ROLE.sou: list(map(package.file, several(sources))),
        OBJECT_ROLE.out: list(map(package.file, several(results))),
        AGENT_ROLE.imp: [describe_agent(events, trimmed(agent), term("agent-type", agent_type))] if agent else [],
        AGENT_ROLE.exe: [describe_agent(events, trimmed(software), terms.SOFTWARE, software_version or None)]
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
        raise RefusedError(Report(replace(finding, places=(Place(node="the event"),)) for finding in report))
    what = (term_of(events, rules.vocabulary, node, link) for link in (RDF.type, PREMIS.outcome))
    store.commit(
        replace(event_change(rules, events.id, events.graph, ": ".join(filter(None, what)), author), audit=audit)
    )
    return node
