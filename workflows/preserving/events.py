"""What has happened to a package: its events."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from zoneinfo import ZoneInfo

from ...base.dates import read_moment
from ...base.findings import some
from ...base.text import nfc, several, trimmed
from ...base.times import format_time, is_edtf
from ...model import Graph, InputError, NotFoundError, Package, Place, RefusedError, Report, terms
from ...model.coverage import covers, excluded_files, is_whole
from ...model.events import OBJECT_LINKS, as_they_happened, describe_agent, event
from ...model.graph import literal
from ...model.namespaces import AGENT_ROLE, DCT, MG, OBJECT_ROLE, PREMIS, PROV, RDF
from ...shapes import validate_events
from ...store import Revision, Store
from ...store.records import Copy
from ...vocab import Vocabulary
from ..storing.events import event_change
from ..storing.proposals import check_expected
from ..storing.retrying import retry_if_overtaken
from ..storing.statements import agents_of, term_of, texts_of
from .naming import find_files

_OUTCOMES = {"failure": "fail", "failed": "fail", "pass": "success"}
_ZONE = "Europe/Stockholm"  # as in a description, and never the machine's

_Texts = str | Sequence[str] | None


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
    excluded: list[str] = field(default_factory=list[str])  # files that came later, or that it could not read

    @property
    def objects(self) -> str:
        """What it concerns, in a few words."""
        flow = f"{some(self.sources, 3)} -> {some(self.results, 3)}" if self.sources or self.results else ""
        whole = f"all but {some(self.excluded, 3)}" if self.excluded else "all"
        return " ".join(filter(None, (some(self.files, 3), flow))) or whole


def _name_of(package: Package, node: str) -> str:
    stated = package.graph.text(node, MG.formerName) or package.graph.text(node, DCT.identifier)
    return stated or package.relative(node).removeprefix("files/")


def _read_event(package: Package, vocabulary: Vocabulary, node: str) -> Event:
    graph = package.graph
    sources, results, files = (
        [_name_of(package, each) for each in graph.nodes(node, link) if not is_whole(package, each)]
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
        excluded=sorted(_name_of(package, file) for file in excluded_files(graph, node)),
    )


def events_in(package: Package, vocabulary: Vocabulary) -> list[Event]:
    return [_read_event(package, vocabulary, node) for node in as_they_happened(package.graph)]


def list_events(store: Store, package_id: str, *, revision: int | None = None, file: str | None = None) -> list[Event]:
    """Oldest first. With a file, its life: the events that covered it, and its deletion if it has been removed."""
    wanted = store.revision(package_id, revision)
    package, vocabulary = _load_with_events(store, wanted), store.vocabulary
    if not file:
        return events_in(package, vocabulary)
    try:
        return _life(package, vocabulary, package.file(file))
    except NotFoundError as error:
        for earlier in reversed(store.history(wanted.id)[: wanted.number - 1]):
            if not earlier.withdrawn and (life := _former_life(store, earlier, package, file)):
                return life
        raise error from None


def _load_with_events(store: Store, revision: Revision) -> Package:
    document = store.ledger.document(revision) + store.events(revision, in_hindsight=True)
    return Package(revision.id, Graph.stored(document))


def _life(package: Package, vocabulary: Vocabulary, file: str) -> list[Event]:
    return [
        _read_event(package, vocabulary, node)
        for node in as_they_happened(package.graph)
        if covers(package, node, file)
    ]


def _former_life(store: Store, revision: Revision, current: Package, name: str) -> list[Event]:
    """Of a file that `revision` was the last to have under this name."""
    try:
        file = store.package(revision).file(name)
    except NotFoundError:
        return []
    then = _load_with_events(store, revision)
    former = current.below("former", revision.tag, nfc(then.name_of(file)))
    ending = [node for node in current.graph.subjects(PROV.used, former) if node not in then.graph]
    return [*_life(then, store.vocabulary, file), *(_read_event(current, store.vocabulary, node) for node in ending)]


def _read_time(text: str | None) -> str | None:
    if not text:
        return None
    if is_edtf(text) and "T" not in text:
        return text
    try:
        moment = read_moment(text)
    except ValueError as error:
        raise InputError(f"{error}, with any time after it; or as 1961 or 1961?. Found '{text}'.") from None
    return format_time(moment, ZoneInfo(_ZONE)) if ":" in text else moment.date().isoformat()


def _pair(names: _Texts, details: _Texts, what: str) -> list[tuple[str, str | None]]:
    """Each agent with its type or version."""
    named, given = [trimmed(name) for name in several(names or ())], several(details or ())
    given = given if any(given) else [""] * len(named)
    if len(given) > len(named) or any(detail and not name for name, detail in zip(named, given, strict=False)):
        raise InputError("An agent's type, or a version of software, needs its name too.")
    if len(given) < len(named):
        raise InputError(f"Give a {what} for each of {some(named, 5)}, in their order. An empty one is not recorded.")
    return [(name, detail or None) for name, detail in zip(named, given, strict=True) if name]


def _pair_types(agents: _Texts, types: _Texts) -> list[tuple[str, str | None]]:
    names, kinds = several(agents or ()), several(types or ())
    return _pair(names, kinds * len(names) if len(kinds) == 1 and names else kinds, "type")


@retry_if_overtaken
def add_event(
    store: Store,
    package_id: str,
    type: str,
    *,
    outcome: str | None = None,
    time: str | None = None,
    detail: str | None = None,
    note: str | None = None,
    agent: str | Sequence[str] | None = None,
    agent_type: str | Sequence[str] | None = None,
    software: str | Sequence[str] | None = None,
    software_version: str | Sequence[str] | None = None,
    files: Sequence[str] = (),
    sources: Sequence[str] = (),
    results: Sequence[str] = (),
    expected: int | None = None,
    author: str | None = None,
) -> Event:
    """Record something that happened. It makes no revision. `results` come from `sources`, as in a migration.

    Files are named as patterns. Several agents have one type, or one each; several programs have a version each.
    Raises `ConflictError` unless the package is at the revision `expected`.
    """
    revision, rules = store.revision(package_id), store.rules
    check_expected(revision.id, [revision], expected)
    package, term, events = store.package(revision), rules.vocabulary.term, Package(revision.id)
    is_of_whole = not (files or sources or results)
    links = {
        PROV.used: package.representations() if is_of_whole else find_files(package, files),
        OBJECT_ROLE.sou: find_files(package, sources),
        OBJECT_ROLE.out: find_files(package, results),
        AGENT_ROLE.imp: [
            describe_agent(events, name, term("agent-type", kind)) for name, kind in _pair_types(agent, agent_type)
        ],
        AGENT_ROLE.exe: [
            describe_agent(events, name, terms.SOFTWARE, version)
            for name, version in _pair(software, software_version, "version")
        ],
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
        time=_read_time(time),
    )
    return _read_event(events, rules.vocabulary, commit_event(store, events, node, revision, author))


def commit_event(
    store: Store,
    events: Package,
    node: str,
    revision: Revision,
    author: str | None,
    audited: Copy | None = None,
    moved_from: str | None = None,
) -> str:
    """Raises `OvertakenError` if `revision`, whose files it speaks of, is no longer the newest."""
    rules = store.rules
    events.graph.describe(
        node, {MG.revision: literal(revision.number), MG.order: literal(store.ledger.sequence() + 10)}
    )
    if not (report := Report(validate_events(events, rules.vocabulary))).conforms:
        raise RefusedError(Report(replace(finding, places=(Place(node="the event"),)) for finding in report))
    what = (term_of(events, rules.vocabulary, node, link) for link in (RDF.type, PREMIS.outcome))
    change = event_change(rules, events.id, events.graph, ": ".join(filter(None, what)), author)
    store.commit(replace(change, concerns=revision.number, audited=audited, moved_from=moved_from))
    return node
