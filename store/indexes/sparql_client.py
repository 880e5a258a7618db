"""Asking a SPARQL server, and telling a query that fails from a server that does."""

import os
from collections.abc import Generator, Sequence
from functools import lru_cache
from typing import NamedTuple, Self

import httpx
import pyoxigraph as ox

from ...base.errors import CutShortError
from ...base.limits import MIB
from ...model import StoreError, TooLargeError
from .results import Results
from .server_queries import check_query, write_query
from .sparql import QueryError, QueryLimits, Request, ResultDocument, write_document

PATIENCE_SECONDS = 300  # for the server to take one graph, or to answer a query of our own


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
def client_for(endpoint: Endpoint, seconds: float | None) -> httpx.Client:
    auth = _Challenged(endpoint.user, endpoint.password) if endpoint.user else None
    # No connection is kept, since the server may be restarted at any time.
    return httpx.Client(
        auth=auth, timeout=httpx.Timeout(seconds, connect=10), limits=httpx.Limits(max_keepalive_connections=0)
    )


def explain_outage(url: str, problem: object) -> StoreError:
    return StoreError(
        f"The index at {url} cannot be used: {problem}. Writes and exports go on, and it catches up later."
    )


def describe_refusal(response: httpx.Response) -> str:
    hint = "; set METSGRAPH_INDEX_USER and METSGRAPH_INDEX_PASSWORD" if response.status_code in (401, 403) else ""
    reason = response.read().decode(errors="replace").partition("SPARQL query:")[0]  # Virtuoso repeats the query
    return f"it answers {response.status_code} {' '.join(reason.split())[:200].rstrip('.')}{hint}"


class _FailedError(Exception):
    """The server took the query and gave no answer. The fault may be in either."""


def ask(endpoint: Endpoint, hidden_graphs: Sequence[str], request: Request) -> ResultDocument:
    """Runs in a worker."""
    kind = check_query(request)
    try:
        return _fetch(endpoint, request, kind, hidden_graphs)
    except _FailedError as error:
        select_column(endpoint, request.base, "SELECT (1 AS ?one) {}")  # raises if the fault is the server's
        raise QueryError(f"The index cannot answer this query: {error}.") from None


def select_column(endpoint: Endpoint, base: str, query: str) -> list[str]:
    """For queries of our own, whose failure is the server's."""
    request = Request(query, ["json"], base, (), (), QueryLimits(PATIENCE_SECONDS, None, None))
    try:
        document = _fetch(endpoint, request, ox.QuerySolutions, ())
    except _FailedError as error:
        raise explain_outage(endpoint.query, error) from None
    rows = ox.parse_query_results(document.data, ox.QueryResultsFormat.JSON)
    return [getattr(row[0], "value", "") for row in rows] if isinstance(rows, ox.QuerySolutions) else []


def _fetch(endpoint: Endpoint, request: Request, kind: type[Results], hidden_graphs: Sequence[str]) -> ResultDocument:
    form = {
        "query": write_query(request, hidden_graphs),
        "default-graph-uri": request.default_graphs,
        "named-graph-uri": request.named_graphs,
    }
    accept = {"Accept": "text/turtle" if kind is ox.QueryTriples else "application/sparql-results+json"}
    client = client_for(endpoint, request.limits.seconds and request.limits.seconds + 1)
    try:
        with client.stream("POST", endpoint.query, data=form, headers=accept) as response:
            body = _read_answer(response, endpoint.query, request.limits.result_bytes)
        return write_document(_parse_answer(body, kind), request)
    except (httpx.RemoteProtocolError, httpx.ReadError, SyntaxError) as error:
        raise _FailedError(str(error).rstrip(".")) from None
    except httpx.HTTPError as error:
        raise explain_outage(endpoint.query, error) from None


def _read_answer(response: httpx.Response, url: str, limit: int | None) -> bytes:
    if response.status_code == 400:
        raise QueryError(f"The index refuses the query: {describe_refusal(response)}.")
    if response.status_code == 500:
        raise _FailedError(describe_refusal(response))
    if response.status_code != 200:
        raise explain_outage(url, describe_refusal(response))
    if {"x-sparql-maxrows", "x-sql-state"} & response.headers.keys():  # Virtuoso's signs of a cut answer
        raise CutShortError("The index cut its answer short at its own limit on rows or time. Add a LIMIT.")
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if limit and len(body) > 8 * limit:  # its JSON is longer than any form of ours
            raise TooLargeError(f"The results are larger than the limit of {limit / MIB:g} MiB. Add a LIMIT.")
    return bytes(body)


def _parse_answer(body: bytes, kind: type[Results]) -> Results:
    if kind is ox.QueryTriples:
        graph = ox.Store()
        graph.load(body, ox.RdfFormat.TURTLE)
        return graph.query("CONSTRUCT WHERE { ?s ?p ?o }")
    results = ox.parse_query_results(body, ox.QueryResultsFormat.JSON)
    if kind is ox.QueryBoolean and isinstance(results, ox.QuerySolutions):  # Virtuoso's yes is a row with 1
        return ox.Store().query(f"ASK {{ FILTER ({sum(row[0].value == '1' for row in results)}) }}")
    return results
