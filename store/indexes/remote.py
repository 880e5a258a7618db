"""The SPARQL index on a server of its own: any that has the SPARQL 1.1 query and Graph Store protocols."""

import logging
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import NamedTuple, Self

import httpx
import pyoxigraph as ox

from ...base.limits import MIB
from ...model import InputError, StoreError
from ...model.namespaces import MG
from .compact_turtle import compact
from .feed import Feed, Progress
from .ordering import answer_in_order
from .server_queries import VIRTUOSO_GRAPH
from .sparql import Request, ResultDocument
from .sparql_client import PATIENCE_SECONDS, Endpoint, ask, client_for, describe_refusal, explain_outage, select_column

_log = logging.getLogger("metsgraph")
_PIECE = 5 * MIB  # Virtuoso takes at most 10 MB in a request
_SENDERS = 4
_STATE = "https://w3id.org/metsgraph/index"  # the graph, and its one subject, that say how far the server has come


class _State(NamedTuple):
    """What the server holds of us in its graph `_STATE`, as one text."""

    position: str = ""  # as the feed gives it
    base: str = ""
    hidden_graphs: Sequence[str] = ()  # the server's own, which queries should not see

    @classmethod
    def parse(cls, text: str) -> Self:
        position, _, rest = text.partition("-@")
        base, *hidden_graphs = rest.split(" ")
        return cls(position, base, hidden_graphs)

    def ntriples(self) -> bytes:
        text = " ".join((f"{self.position}-@{self.base}", *self.hidden_graphs))
        return f"<{_STATE}> <{MG.indexState}> {ox.Literal(text)} .\n".encode()


class RemoteIndex:
    def __init__(self, endpoint: Endpoint, feed: Feed) -> None:
        self._endpoint, self._feed = endpoint, feed

    def answer(self, request: Request) -> ResultDocument:
        hidden_graphs = self._update().hidden_graphs
        ask_server = partial(ask, self._endpoint, hidden_graphs)
        return answer_in_order(ask_server, request, is_oxigraph=VIRTUOSO_GRAPH not in hidden_graphs)

    def _select_column(self, query: str) -> list[str]:
        return select_column(self._endpoint, self._feed.base, query)

    def _read_state(self) -> _State:
        texts = self._select_column(f"SELECT ?state {{ GRAPH <{_STATE}> {{ ?index mg:indexState ?state }} }}")
        return _State.parse(texts[0]) if texts else _State()

    def catch_up(self, *, anew: bool = False, progress: Progress | None = None) -> int:
        """Returns the sequence number that the server has then reached."""
        return int(self._update(anew=anew, progress=progress).position.partition("-")[2])

    def _update(self, *, anew: bool = False, progress: Progress | None = None) -> _State:
        newest, state = self._feed.newest(), self._read_state()
        if not anew and self._feed.position(state.position) == newest:
            return state
        with self._feed.ledger.database.index_lock():
            state, newest = self._read_state(), self._feed.newest()
            done = None if anew else self._feed.position(state.position)
            hidden_graphs = state.hidden_graphs
            if done is None:
                if not anew:
                    _log.warning("The server holds no index of this store, so it is loaded from the ledger.")
                self._clear(state.base)
                hidden_graphs = self._find_graphs_to_hide()
            self._replace_all(self._feed.graphs(done, progress))
            reached = _State(self._feed.state(newest), self._feed.base, hidden_graphs)
            self._replace(_STATE, reached.ntriples())
            if done is None:
                self._require_union_default_graph()
        return reached

    def _find_graphs_to_hide(self) -> list[str]:
        """Only Virtuoso brings any. Listing them is cheap just now, while it holds none of ours."""
        if not self._select_column(f"SELECT ?s {{ GRAPH <{VIRTUOSO_GRAPH}> {{ ?s ?p ?o }} }} LIMIT 1"):
            return []
        return [_STATE, *self._select_column("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } } LIMIT 100")]

    def _require_union_default_graph(self) -> None:
        if not self._select_column("SELECT ?state { ?index mg:indexState ?state }"):
            self._replace(_STATE, b"")
            problem = "its default graph must be the union of all graphs (oxigraph serve --union-default-graph)"
            raise InputError(f"The index at {self._endpoint.query} cannot be used: {problem}.")

    def _clear(self, earlier_base: str) -> None:
        """Only the graphs under the store's base, now or before, are ours to remove."""
        self._replace(_STATE, b"")
        gone: set[str] = set()
        for base in filter(None, {self._feed.base, earlier_base}):
            ours = f'STRSTARTS(STR(?g), "{base}packages/") || STRSTARTS(STR(?g), "{base}vocab/")'
            while graphs := self._select_column(
                f"SELECT DISTINCT ?g {{ GRAPH ?g {{ ?s a ?t }} FILTER ({ours}) }} LIMIT 1000"
            ):
                if gone.intersection(graphs):
                    raise explain_outage(
                        self._endpoint.graphs, f"it does not remove the graph {min(gone.intersection(graphs))}"
                    )
                gone = set(graphs)
                self._replace_all((iri, b"") for iri in graphs)

    def _replace_all(self, graphs: Iterator[tuple[str, bytes]]) -> None:
        """Several at a time, so that the server's cores and ours work together."""
        sent = deque[tuple[Future[None], str, bytes]]()

        def finish_oldest() -> None:
            outcome, iri, lines = sent.popleft()
            try:
                outcome.result()
            except StoreError:  # perhaps only a deadlock between two of ours, so it is sent once more, alone
                wait([other for other, _, _ in sent])
                self._replace(iri, lines)

        with ThreadPoolExecutor(_SENDERS) as senders:
            for iri, lines in graphs:
                if len(sent) == _SENDERS:
                    finish_oldest()
                sent.append((senders.submit(self._replace, iri, lines), iri, lines))
            while sent:
                finish_oldest()

    def _replace(self, iri: str, lines: bytes) -> None:
        url = httpx.URL(self._endpoint.graphs).copy_add_param("graph", iri)
        requests = [("POST" if number else "PUT", piece) for number, piece in enumerate(_split_into_pieces(lines))]
        for method, piece in requests or [("DELETE", None)]:
            try:
                response = client_for(self._endpoint, PATIENCE_SECONDS).request(
                    method, url, content=piece, headers={"Content-Type": "text/turtle"}
                )
            except httpx.HTTPError as error:
                raise explain_outage(self._endpoint.graphs, error) from None
            if not response.is_success and (method, response.status_code) != ("DELETE", 404):
                raise explain_outage(self._endpoint.graphs, describe_refusal(response))

    def differing(self) -> Iterator[str]:
        """By the number of statements, since servers rewrite literals in ways of their own."""
        done = self.catch_up()
        wrong = [
            iri
            for iri, lines in self._feed.graphs(None)
            if self._select_column(f"SELECT (COUNT(*) AS ?n) {{ GRAPH <{iri}> {{ ?s ?p ?o }} }}")
            != [str(len(set(lines.split(b"\n"))) - 1)]
        ]
        since = {iri for iri, _ in self._feed.graphs(done)}
        return (iri for iri in wrong if iri not in since)


def _split_into_pieces(lines: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(lines):
        end = lines.find(b"\n", start + _PIECE) + 1 or len(lines)
        yield compact(lines[start:end])
        start = end
