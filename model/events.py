"""Events and their agents. They are stored beside a package's revisions, and only ever added to."""

import hashlib
import uuid
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC
from functools import cache

from ..base.times import is_time, now, parse_time
from . import terms
from .graph import Graph, Literal, literal
from .namespaces import AGENT_ROLE, DATE_TYPES, DCT, MG, OBJECT_ROLE, PREMIS, PROV, RDF, RDFS, XSD
from .package import Package

AGENT_LINKS = (AGENT_ROLE.exe, AGENT_ROLE.imp, AGENT_ROLE.aut, AGENT_ROLE.val, PROV.wasAssociatedWith)
OBJECT_LINKS = (OBJECT_ROLE.sou, OBJECT_ROLE.out, PROV.used)  # the last of each is a link without a role

AGENT_CLASSES = {
    terms.SOFTWARE: PREMIS.SoftwareAgent,
    terms.HARDWARE: PREMIS.HardwareAgent,
    terms.PERSON: PREMIS.Person,
    terms.ORGANISATION: PREMIS.Organization,
}


def iri_for_identifier(package: Package, folder: str, scheme: str, identifier: str) -> str:
    """The IRI of whatever has this PREMIS identifier."""
    return package.below(folder, hashlib.sha256(f"{scheme}\n{identifier}".encode()).hexdigest()[:12])


def describe_agent(package: Package, name: str, kind: str | None, version: str | None = None) -> str:
    identifier = f"{name} {version}" if version else name
    scheme = "software" if kind == terms.SOFTWARE else "local"
    properties = {
        RDF.type: [PREMIS.Agent, *filter(None, [AGENT_CLASSES.get(kind or "")])],
        MG.identifierScheme: Literal(scheme),
        DCT.identifier: Literal(identifier),
        RDFS.label: Literal(name),
        MG.agentType: kind,
        PREMIS.version: literal(version),
    }
    return package.graph.describe(iri_for_identifier(package, "agents", scheme + (kind or ""), identifier), properties)


@cache
def _version(distribution: str) -> str:
    from importlib.metadata import version

    return version(distribution)


def software(package: Package, distribution: str = "metsgraph") -> str:
    return describe_agent(package, distribution, terms.SOFTWARE, _version(distribution))


def event(
    package: Package,
    kind: str | None,
    outcome: str | None,
    links: Mapping[str, Sequence[str]],
    *,
    detail: str | None = None,
    notes: Iterable[str] = (),
    time: str | None = None,
) -> str:
    """An event that is linked to a representation covers all its files, as they were in that revision."""
    identifier, time = str(uuid.uuid4()), time or now()
    properties = {
        RDF.type: [PREMIS.Event, *filter(None, [kind])],
        MG.identifierScheme: Literal("UUID"),
        DCT.identifier: Literal(identifier),
        DCT.date: Literal(time, DATE_TYPES.get(len(time), XSD.dateTime) if is_time(time) else XSD.string),
        PREMIS.note: literal(detail),
        PREMIS.outcome: outcome,
        PREMIS.outcomeNote: [Literal(note) for note in notes],
        **{name: list(targets) for name, targets in links.items()},
    }
    return package.graph.describe(package.below("events", identifier), properties)


def _timestamp(graph: Graph, event: str) -> float:
    text = graph.text(event, DCT.date) or ""
    moment = parse_time(text) or parse_time(f"{text[:4].replace('X', '0')}-01-01")
    aware = moment and (moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    return aware.timestamp() if aware else -1e18


def in_time_order(graph: Graph) -> list[str]:
    """As the exports have them."""
    return sorted(
        graph.instances(PREMIS.Event), key=lambda e: (_timestamp(graph, e), graph.number(e, MG.order) or 0, e)
    )


def as_they_happened(graph: Graph) -> list[str]:
    """Also keeps apart two revisions that were stored within one second."""
    return sorted(in_time_order(graph), key=lambda e: (_timestamp(graph, e), graph.number(e, MG.revision) or 0))


def split_events(package: Package) -> tuple[Package, dict[str, Graph]]:
    """The package without its events, and each event with the agents and terms that it needs."""
    graph = package.graph
    if not (events := graph.instances(PREMIS.Event)):
        return package, {}
    own = graph.reachable(package.iri)
    objects = {
        node
        for kind in (PREMIS.File, PREMIS.Bitstream, PREMIS.Representation, PREMIS.IntellectualEntity, MG.Package)
        for node in graph.instances(kind)
    }
    without_objects = Graph(triple for triple in graph if triple[0] not in objects)
    nodes = {event: without_objects.reachable(event) for event in events}
    moved = {node for reached in nodes.values() for node in reached if node not in own} | set(events)
    records = {event: Graph(t for node in reached for t in graph.about(node)) for event, reached in nodes.items()}
    return Package(package.id, Graph(triple for triple in graph if triple[0] not in moved)), records
