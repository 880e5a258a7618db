"""The SPARQL index on a server of its own: any that has the SPARQL 1.1 query and Graph Store protocols."""

import logging
import os
import re
from collections.abc import Generator, Iterator
from functools import lru_cache
from typing import NamedTuple, Self

import httpx
import pyoxigraph as ox

from ...base.isolation import isolated
from ...base.limits import MIB
from ...model import InputError, StoreError, TooLargeError
from ...model.namespaces import MG, PREFIXES
from .feed import Feed
from .results import Results
from .sparql import QueryError, QueryLimits, Request, ResultDocument, evaluate, write_document

_log = logging.getLogger("metsgraph")
_SECONDS = 300  # for the server to take one graph
_PIECE = 5 * MIB  # Virtuoso takes at most 10 MB in a request
_STATE = "https://w3id.org/metsgraph/index"  # the graph, and its one subject, that say how far the server has come
# SPARQL 1.1 (19.2) undoes these escapes before parsing, and Oxigraph after. So one could end a string or a comment for
# the server alone, and bring out a SERVICE.
_ASCII_ESCAPE = re.compile(r"\\(?:u+|U0000)00[0-7][0-9A-Fa-f]")
# Oxigraph refuses a function that it does not know, but not in a branch that it has optimised away.
_VIRTUOSO_FUNCTION = re.compile(r"<(?:bif|sql):", re.IGNORECASE)


class Endpoint(NamedTuple):
    query: str
    graphs: str
    user: str
    password: str

    @classmethod
    def at(cls, query: str, graphs: str) -> Self:
        return cls(query, graphs, *(os.environ.get(f"METSGRAPH_INDEX_{name}", "") for name in ("USER", "PASSWORD")))


class _Challenged(httpx.Auth):
    """Basic or digest, whichever the server asks for."""

    def __init__(self, user: str, password: str) -> None:
        self._ways = {"basic": httpx.BasicAuth(user, password), "digest": httpx.DigestAuth(user, password)}
        self._chosen = ""

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        if not self._chosen:
            response = yield request
            offered = response.headers.get("www-authenticate", "").lower() if response.status_code == 401 else ""
            self._chosen = next((way for way in ("digest", "basic") if way in offered), "")
        if self._chosen:
            yield from self._ways[self._chosen].auth_flow(request)


@lru_cache(maxsize=8)
def _client(endpoint: Endpoint, seconds: float | None) -> httpx.Client:
    auth = _Challenged(endpoint.user, endpoint.password) if endpoint.user else None
    # No connection is kept, since the server may be restarted at any time.
    return httpx.Client(
        auth=auth, timeout=httpx.Timeout(seconds, connect=10), limits=httpx.Limits(max_keepalive_connections=0)
    )


def _down(url: str, problem: object) -> StoreError:
    return StoreError(
        f"The index at {url} cannot be used: {problem}. Writes and exports go on, and it catches up later."
    )


def _refusal(response: httpx.Response) -> str:
    hint = "; set METSGRAPH_INDEX_USER and METSGRAPH_INDEX_PASSWORD" if response.status_code in (401, 403) else ""
    return f"it answers {response.status_code} {' '.join(response.read().decode(errors='replace').split())[:200]}{hint}"


def _check_query(request: Request) -> type[Results]:
    """Our own parser reads the query first, so that only a plain query reaches the server."""
    if escape := _ASCII_ESCAPE.search(request.query):
        raise QueryError(f"Servers read {escape[0]} in different ways. Write the character itself, or as in \\n.")
    if _VIRTUOSO_FUNCTION.search(request.query):
        raise QueryError("The server's own functions, bif: and sql:, are not allowed.")
    return type(evaluate(ox.Store(), request))


def ask(endpoint: Endpoint, request: Request) -> ResultDocument:
    """Runs in a worker."""
    kind = _check_query(request)
    is_graph = kind is ox.QueryTriples
    prologue = f"BASE <{request.base}> " + "".join(f"PREFIX {name}: <{iri}> " for name, iri in PREFIXES.items())
    form = {
        "query": prologue + request.query,
        "default-graph-uri": request.default_graphs,
        "named-graph-uri": request.named_graphs,
    }
    accept = {"Accept": "text/turtle" if is_graph else "application/sparql-results+json"}
    url = endpoint.query
    limit = request.limits.result_bytes
    body = bytearray()
    try:
        with _client(endpoint, request.limits.seconds and request.limits.seconds + 1).stream(
            "POST", url, data=form, headers=accept
        ) as response:
            if response.status_code == 400:
                raise QueryError(f"The index refuses the query: {_refusal(response)}.")
            if response.status_code != 200:
                raise _down(url, _refusal(response))
            if {"x-sparql-maxrows", "x-sql-state"} & response.headers.keys():  # Virtuoso's signs of a cut answer
                raise TooLargeError("The index cut its answer short at its own limit on rows or time. Add a LIMIT.")
            for chunk in response.iter_bytes():
                body += chunk
                if limit and len(body) > 8 * limit:  # its JSON is longer than any form of ours
                    raise TooLargeError(f"The results are larger than the limit of {limit / MIB:g} MiB. Add a LIMIT.")
        if not is_graph:
            results = ox.parse_query_results(bytes(body), ox.QueryResultsFormat.JSON)
            if kind is ox.QueryBoolean and isinstance(results, ox.QuerySolutions):  # Virtuoso's yes is a row with 1
                results = ox.Store().query(f"ASK {{ FILTER ({sum(row[0].value == '1' for row in results)}) }}")
            return write_document(results, request)
        (graph := ox.Store()).load(bytes(body), ox.RdfFormat.TURTLE)
        return write_document(graph.query("CONSTRUCT WHERE { ?s ?p ?o }"), request)
    except (httpx.HTTPError, SyntaxError) as error:
        raise _down(url, error) from None


class RemoteIndex:
    def __init__(self, endpoint: Endpoint, feed: Feed) -> None:
        self._endpoint, self._feed = endpoint, feed

    def answer(self, request: Request) -> ResultDocument:
        self.catch_up()
        limits = request.limits
        return isolated(ask, self._endpoint, request, seconds=limits.seconds, memory=limits.memory)

    def _select_column(self, query: str) -> list[str]:
        request = Request(query, ["json"], self._feed.base, (), (), QueryLimits(_SECONDS, None, None))
        rows = ox.parse_query_results(ask(self._endpoint, request).data, ox.QueryResultsFormat.JSON)
        return [getattr(row[0], "value", "") for row in rows] if isinstance(rows, ox.QuerySolutions) else []

    def _read_state(self) -> str:
        return next(
            iter(self._select_column(f"SELECT ?state {{ GRAPH <{_STATE}> {{ ?index mg:indexState ?state }} }}")), ""
        )

    def catch_up(self, *, anew: bool = False) -> int:
        """Returns the sequence number that the server has then reached."""
        newest = self._feed.newest()
        if not anew and self._feed.position(self._read_state()) == newest:
            return newest
        with self._feed.ledger.database.index_lock():
            state, newest = self._read_state(), self._feed.newest()
            done = None if anew else self._feed.position(state)
            if done is None:
                if not anew:
                    _log.warning("The server holds no index of this store, so it is loaded from the ledger.")
                self._clear(state.partition("-@")[2])
            for iri, lines in self._feed.graphs(done):
                self._replace(iri, lines)
            reached = f"{self._feed.state(newest)}-@{self._feed.base}"
            line = f'<{_STATE}> <{MG.indexState}> "{reached}" .\n'.encode()
            self._replace(_STATE, line)
            if done is None and not self._select_column("SELECT ?state { ?index mg:indexState ?state }"):
                self._replace(_STATE, b"")
                problem = "its default graph must be the union of all graphs (oxigraph serve --union-default-graph)"
                raise InputError(f"The index at {self._endpoint.query} cannot be used: {problem}.")
        return newest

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
                    raise _down(self._endpoint.graphs, f"it does not remove the graph {min(gone.intersection(graphs))}")
                gone = set(graphs)
                for iri in graphs:
                    self._replace(iri, b"")

    def _replace(self, iri: str, lines: bytes) -> None:
        url = httpx.URL(self._endpoint.graphs).copy_add_param("graph", iri)
        requests = [("POST" if number else "PUT", piece) for number, piece in enumerate(_split_into_pieces(lines))]
        for method, piece in requests or [("DELETE", None)]:
            try:
                response = _client(self._endpoint, _SECONDS).request(
                    method, url, content=piece, headers={"Content-Type": "text/turtle"}
                )
            except httpx.HTTPError as error:
                raise _down(self._endpoint.graphs, error) from None
            if not response.is_success and (method, response.status_code) != ("DELETE", 404):
                raise _down(self._endpoint.graphs, _refusal(response))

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
        yield lines[start:end]
        start = end
