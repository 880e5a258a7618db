"""Where a SPARQL server would answer otherwise than the embedded index."""

import httpx
import pytest

from metsgraph.model import InputError, StoreError
from metsgraph.workflows import query, query_document
from support.folders import BOOK
from support.queries import MIXED, NUMBERS
from support.servers import free_port, oxigraph, virtuoso

IRI = f"http://localhost:8000/packages/{BOOK}"
QUERIES = [
    "BASE <http://example.org/a/> SELECT (<b> AS ?x) {}",
    "# c\nprefix mg: <x/> base <vocab/> PREFIX a: <y#> BASE <../z/> SELECT (mg:a AS ?x) (a:b AS ?y) (<c> AS ?z) {}",
    "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
    "SELECT DISTINCT ?type { ?s a ?type } ORDER BY STR(?type)",
    "SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } } ORDER BY STR(?g)",
    f"SELECT ?label {{ GRAPH <packages/{BOOK}> {{ ?p a mg:Package }} ?p rdfs:label ?label }}",
    f"PREFIX p: <packages/> SELECT ?p {{ GRAPH p:{BOOK} {{ ?p a mg:Package }} }}",
    f"SELECT DISTINCT ?g {{ GRAPH <{IRI}> {{ ?f mg:use ?use }} GRAPH ?g {{ ?use a skos:Concept }} }}",
    f"SELECT (COUNT(*) AS ?n) FROM <{IRI}> {{ ?s ?p ?o }}",
    f"SELECT DISTINCT ?g FROM NAMED <{IRI}> {{ GRAPH ?g {{ ?s ?p ?o }} }}",
]


def test_virtuoso(book, store, tmp_path, monkeypatch):
    monkeypatch.setenv("METSGRAPH_INDEX_USER", "dba"), monkeypatch.setenv("METSGRAPH_INDEX_PASSWORD", "dba")
    book.build()
    expected = {text: query(store, text).rows for text in QUERIES}
    described = {row[1] for row in query(store, f"DESCRIBE <{IRI}>").rows}
    assert all(expected.values()) and described
    with virtuoso(tmp_path) as addresses:
        store.init(**addresses)
        assert {text: query(store, text).rows for text in QUERIES} == expected
        assert {row[1] for row in query(store, f"DESCRIBE <{IRI}>").rows} >= described
        assert query_document(store, QUERIES[2], "csv", default_graphs=[IRI]).data.split()[1] == (
            expected[QUERIES[8]][0][0].encode()
        )
        book.change("Röda", "Gula").build()
        assert query(store, QUERIES[4]).rows == expected[QUERIES[4]]
        with pytest.raises(InputError, match=r"cannot answer this query: .*Division by 0\.$"):
            query(store, "SELECT (1/0 AS ?x) {}")
    with pytest.raises(StoreError, match="catches up later"):
        query(store, "SELECT (1/0 AS ?x) {}")


def test_oxigraph_as_a_server_sorts_mixed_literals(store, tmp_path):
    with oxigraph(tmp_path / "server", free_port()) as addresses:
        store.init(**addresses)
        query(store, "ASK {}")
        update = f"INSERT {{ GRAPH <urn:g> {{ <urn:s> <urn:p> ?o }} }} WHERE {{ {MIXED} }}"
        httpx.post(addresses["index"].replace("query", "update"), data={"update": update}, trust_env=False)
        for pattern in (MIXED, "<urn:s> <urn:p> ?o", "?s <urn:p> ?o"):
            rows = query(store, f"SELECT ?o {{ {pattern} }} ORDER BY ?o").rows
            assert [int(value) for (value,) in rows[: len(NUMBERS)]] == sorted(NUMBERS)
