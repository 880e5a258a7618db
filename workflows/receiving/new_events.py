"""What the events of an arriving package add to those that are recorded."""

from ...base.findings import info
from ...model import Finding, Graph, Place
from ...model.graph import Triple
from ...model.namespaces import SKOS
from ...store import Revision, Store
from ..storing.commits import last_revision


def find_new_events(
    store: Store, history: list[Revision], events: dict[str, Graph], findings: list[Finding], is_rdf: bool
) -> Graph:
    last = last_revision(history)
    known, news = Graph.stored(store.events(last)) if last and events else Graph(), Graph()
    for node, graph in events.items():
        if node not in known:
            news.update(graph)
        elif is_rdf and set(graph.about(node)) != set(known.about(node)):
            message = (
                "An event that is recorded cannot be changed, so it stays as it was. Record another to correct it."
            )
            findings.append(info("event-kept", message, Place(node=f"events/{node.rpartition('/')[2]}")))
    return news


def find_new_matches(store: Store, history: list[Revision], events: dict[str, Graph]) -> list[Triple]:
    """A recorded event stays as it is, but the producer's words in it may have got terms of ours since."""
    matches = {triple for graph in events.values() for triple in graph if triple[1] == SKOS.closeMatch}
    last = last_revision(history)
    known = Graph.stored(store.events(last)) if last and matches else Graph()
    return [triple for triple in matches if triple[0] in known and not known.has(*triple)]
