"""The SPARQL 1.1 Protocol, against a running server."""

import io
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from rdflib.query import Result
from SPARQLWrapper import GET, JSON, POST, POSTDIRECTLY, RDFXML, URLENCODED, SPARQLWrapper

from support import run
from support.folders import BOOK
from support.server import listener, serving
from support.servers import wait_until

IRI = f"http://localhost:8000/packages/{BOOK}"
LABEL = "Röda rummet : skildringar"
ONE_LABEL = f"SELECT ?label {{ <{IRI}> rdfs:label ?label }}"
PACKAGES = "SELECT ?p { ?p a mg:Package }"
RUNAWAY = (
    "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER (STRLEN(CONCAT(STR(?c), STR(?f), STR(?i))) = 1) }"
)


def values(response):
    assert response.status_code == 200, response.text
    return [cell["value"] for row in response.json()["results"]["bindings"] for cell in row.values()]


def ask(service, text, **headers):
    return service.post("/sparql", content=text, headers={"Content-Type": "application/sparql-query", **headers})


def test_the_three_ways_to_send_a_query(service):
    text = f'SELECT ?p {{ ?p rdfs:label "{LABEL}" }}'
    sent = [service.get("/sparql", params={"query": text}), service.post("/sparql", data={"query": text})]
    assert [values(response) for response in (*sent, ask(service, text))] == [[IRI]] * 3


@pytest.mark.parametrize(
    ("media_type", "format"),
    [
        ("application/sparql-results+json", "json"),
        ("application/sparql-results+xml", "xml"),
        ("text/csv", "csv"),
        ("text/tab-separated-values", "tsv"),
    ],
)
def test_tables_by_accept(service, media_type, format):
    response = ask(service, ONE_LABEL, Accept=f"text/turtle, {media_type};q=0.9, */*;q=0.1")
    assert response.headers["content-type"].startswith(media_type)
    assert [str(row[0]) for row in Result.parse(io.BytesIO(response.content), format=format)] == [LABEL]


@pytest.mark.parametrize(
    "media_type", ["text/turtle", "application/n-triples", "application/ld+json", "application/rdf+xml"]
)
def test_graphs_by_accept(service, media_type):
    response = ask(service, f"CONSTRUCT WHERE {{ <{IRI}> rdfs:label ?label }}", Accept=media_type)
    assert response.headers["content-type"].startswith(media_type)
    assert list(rdflib.Graph().parse(data=response.text, format=media_type).objects()) == [rdflib.Literal(LABEL)]


def test_the_protocol_s_dataset_wins_over_the_query_s(service):
    def found(text, **graphs):
        return values(service.get("/sparql", params={"query": text, **graphs}))

    in_graphs = "SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }"
    assert len(found(PACKAGES)) == 5
    assert found(PACKAGES.replace("{", "FROM <a:none> {"), **{"default-graph-uri": IRI}) == [IRI]
    assert found(in_graphs, **{"named-graph-uri": IRI}) == [IRI]
    assert found(PACKAGES, **{"named-graph-uri": IRI}) == []


def test_the_service_describes_itself_and_allows_other_origins(service):
    response = service.get("/sparql", headers={"Origin": "https://example.org"})
    endpoint = rdflib.URIRef("http://www.w3.org/ns/sparql-service-description#endpoint")
    assert list(rdflib.Graph().parse(data=response.text).objects(None, endpoint)) == [
        rdflib.URIRef(f"{service.address}sparql")
    ]
    assert response.headers["access-control-allow-origin"] == "*"
    for method, status in (("POST", 200), ("PUT", 400)):
        asking = {"Origin": "https://example.org", "Access-Control-Request-Method": method}
        assert service.options("/sparql", headers=asking).status_code == status


def test_mistakes_are_problem_documents(service):
    response = ask(service, "SELECT *\nWHERE { ?s ?p }")
    assert (response.status_code, response.headers["content-type"]) == (400, "application/problem+json")
    assert "line 2, column" in response.json()["detail"]
    assert ask(service, PACKAGES, Accept="image/png").status_code == 406
    assert ask(service, b"ASK { FILTER ('\xe5') }").status_code == 400
    assert ask(service, "ASK { FILTER (<a:unknown>(1)) }").status_code == 400
    assert service.get("/sparql", params=[("query", PACKAGES)] * 2).status_code == 400
    assert service.post("/sparql", content=PACKAGES, headers={"Content-Type": "text/plain"}).status_code == 415


@pytest.mark.parametrize(("method", "encoding"), [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)])
def test_sparqlwrapper(service, method, encoding):
    client = SPARQLWrapper(f"{service.address}sparql", returnFormat=JSON)
    client.setMethod(method)
    client.setRequestMethod(encoding)
    client.addDefaultGraph(IRI)
    client.setQuery(PACKAGES)
    assert [row["p"]["value"] for row in client.queryAndConvert()["results"]["bindings"]] == [IRI]
    client.setReturnFormat(RDFXML)
    client.setQuery("CONSTRUCT WHERE { ?p a mg:Package }")
    assert len(client.queryAndConvert()) == 1


def test_rdflib_s_sparql_store(service):
    graph = rdflib.Graph(SPARQLStore(f"{service.address}sparql"), identifier=IRI)
    assert graph.value(rdflib.URIRef(IRI), rdflib.RDFS.label) == rdflib.Literal(LABEL)
    assert len(graph) == service.get(f"/packages/{BOOK}?format=ntriples").text.count("\n")


def test_nothing_is_changed_fetched_or_opened(service, tmp_path):
    (tmp_path / "secret.nt").write_text("<a:s> <a:p> <a:secret> .")
    with listener() as (address, was_called):
        for text in (f"SELECT * {{ SERVICE <{address}> {{ ?s ?p ?o }} }}", f"LOAD <{address}>", "CLEAR ALL"):
            assert ask(service, text).status_code == 400
        for source in (address, (tmp_path / "secret.nt").as_uri()):
            assert values(ask(service, f"SELECT * FROM <{source}> {{ ?s ?p ?o }}")) == []
        assert not was_called()
    assert service.post("/sparql", data={"update": "CLEAR ALL"}).status_code == 400
    assert ask(service, "CLEAR ALL", **{"Content-Type": "application/sparql-update"}).status_code == 400
    assert len(values(ask(service, PACKAGES))) == 5


def test_a_query_that_overflows_the_parser_harms_nobody(service):
    assert ask(service, "ASK { FILTER " + "(" * 200_000 + "1" + ")" * 200_000 + "}").status_code == 400
    assert values(ask(service, ONE_LABEL)) == [LABEL]


def list_workers(client):
    """Those that run queries. A worker is made only when all the others are busy."""
    return [
        child for child in psutil.Process(client.process.pid).children() if "isolation" in " ".join(child.cmdline())
    ]


def test_a_runaway_is_stopped_at_its_limit(collection):
    with serving(collection, "--query-timeout", 2) as client:
        response = ask(client, RUNAWAY)
        assert (response.status_code, "limit of 2 seconds" in response.json()["detail"]) == (503, True)
        assert not list_workers(client)


def test_others_are_served_while_runaways_run(collection):
    """The limit is far away, and the test stops the runaways itself, so no machine is too slow for it."""
    with serving(collection, "--query-timeout", 3600) as client, ThreadPoolExecutor() as pool:
        runaways = [pool.submit(ask, client, RUNAWAY) for _ in range(2)]
        wait_until(lambda: len(list_workers(client)) == 2)
        workers = list_workers(client)
        try:
            assert values(ask(client, ONE_LABEL)) == [LABEL]
            assert client.get(f"/packages/{BOOK}/mets").status_code == 200
            assert not any(runaway.done() for runaway in runaways)
        finally:
            for worker in workers:
                worker.kill()
        assert [runaway.result().status_code for runaway in runaways] == [503, 503]


def test_memory_and_result_size_have_limits(collection):
    with serving(collection, "--query-memory", 128, "--max-result", 1) as client:
        greedy = ask(client, "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i } ORDER BY ?c")
        assert (greedy.status_code, "128 MiB of memory" in greedy.json()["detail"]) == (503, True)
        for accept in ("*/*", "text/csv"):
            long = ask(client, "SELECT * { ?a ?b ?c . ?d ?e ?f }", Accept=accept)
            assert (long.status_code, "limit of 1 MiB" in long.json()["detail"]) == (422, True)
        assert values(ask(client, ONE_LABEL)) == [LABEL]


def test_the_command_line_works_beside_the_server(store, book):
    with serving(store) as client:
        assert values(ask(client, PACKAGES)) == []
        assert run("build", book.path, "--store", store.address).returncode == 0
        assert values(ask(client, PACKAGES)) == [IRI]
        assert IRI in run("query", PACKAGES, "--store", store.address).out
        assert run("withdraw", BOOK, "--store", store.address).returncode == 0
        assert values(ask(client, PACKAGES)) == []
        taken = run("serve", "--port", client.base_url.port, "--store", store.address)
        assert (taken.returncode, "Choose another" in taken.err) == (2, True)
