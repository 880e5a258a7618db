"""SPARQL over the index."""

import json
import shutil

import pytest

from metsgraph.model import InputError, StoreError
from metsgraph.store.indexes import feed
from metsgraph.workflows import query, query_document
from support import run
from support.corrected import multiply
from support.folders import BOOK

LABELS = "SELECT ?label { ?p a mg:Package ; rdfs:label ?label } ORDER BY ?label"
NOWHERE = "<urn:example:nowhere>"


@pytest.fixture
def held(book, store):
    book.build()
    return store


def test_a_query_sees_every_write_before_it_and_only_the_newest_revision(held, book, issue):
    assert query(held, LABELS).rows == [["Röda rummet"]]
    book.change("Röda rummet", "Hemsöborna").build()
    issue.build()
    assert query(held, LABELS).rows == [["Aftonbladet 1876-02-03"], ["Hemsöborna"]]


def test_packages_join_vocabularies_and_no_triple_counts_twice(held, issue):
    issue.build()
    uses = "SELECT ?l (COUNT(*) AS ?n) { ?f mg:use/skos:notation ?l } GROUP BY ?l ORDER BY ?l"
    assert query(held, uses).rows == [["image/master", "6"], ["text/alto", "6"]]
    assert query(held, "ASK { GRAPH ?a { ?s ?p ?o } GRAPH ?b { ?s ?p ?o } FILTER (?a != ?b) }").rows == [["false"]]


def test_from_narrows_the_dataset(held, issue):
    issue.build()
    assert query(held, LABELS.replace("{", f"FROM <packages/{BOOK}> {{", 1)).rows == [["Röda rummet"]]


@pytest.mark.parametrize("damage", ["deleted", "overwritten"])
def test_a_lost_or_damaged_index_loses_nothing(held, damage):
    query(held, LABELS)
    if damage == "deleted":
        shutil.rmtree(held.folder / "index")
    for path in held.folder.glob("index/**/*.sst"):
        path.write_bytes(b"rubbish")
    assert query(held, LABELS).rows == [["Röda rummet"]]


@pytest.mark.parametrize(
    "text",
    [
        f"SELECT * {{ SERVICE {NOWHERE} {{ ?s ?p ?o }} }}",
        f"SELECT * {{ sErViCe SILENT {NOWHERE} {{ ?s ?p ?o }} }}",
        f"SELECT * {{ ?s ?p trueSERVICE{NOWHERE}{{}} }}",
        f"SELECT * {{ \\u0053ERVICE {NOWHERE} {{}} }}",
        f"ASK {{ FILTER EXISTS {{ # x\nSERVICE#y\n{NOWHERE} {{}} }} }}",
        f"LOAD {NOWHERE}",
        "INSERT DATA { <a:a> <a:b> 1 }",
        "PREFIX a: <a:> delete where { ?s ?p ?o }",
        "DROP ALL",
    ],
)
def test_what_is_more_than_a_query_is_refused(held, text):
    with pytest.raises(InputError, match="is not allowed"):
        query(held, text)


def test_those_words_pass_in_strings_names_and_iris(held):
    text = 'PREFIX service: <a:service/> SELECT ?service { VALUES ?service { "SERVICE <a> LOAD" service:Service } }'
    assert query(held, text).rows == [["SERVICE <a> LOAD"], ["a:service/Service"]]


def test_a_syntax_error_gives_the_position(held):
    with pytest.raises(InputError, match="line 2, column"):
        query(held, "SELECT *\n{ ?s ?p }")


def test_result_formats(held):
    assert (
        json.loads(query_document(held, LABELS, "json").data)["results"]["bindings"][0]["label"]["value"]
        == "Röda rummet"
    )
    assert query_document(held, LABELS, "tsv").data.decode() == '?label\n"Röda rummet"\n'
    assert query_document(held, "SELECT ?a ?b { VALUES (?a ?b) { ('=1+1' -2) } }", "csv").data == b"a,b\r\n'=1+1,-2\r\n"
    assert b"mg:Package" in query_document(held, "CONSTRUCT WHERE { ?p a mg:Package }", "json", "turtle").data
    with pytest.raises(InputError, match="can be had as"):
        query_document(held, LABELS, "turtle")


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("SELECT (xsd:integer(1, 2) AS ?from) {}", "json"),
        ("CONSTRUCT { <a:a> rdf:li 1 } {}", "rdfxml"),
        ("CONSTRUCT { <a:a> <a:b> <<( <a:a> <a:b> 1 )>> } {}", "jsonld"),
    ],
)
def test_a_fault_in_the_query_is_not_taken_for_damage_to_the_index(held, text, format):
    query(held, LABELS)
    state = (held.folder / "index/state").read_text()
    with pytest.raises(InputError):
        query_document(held, text, format)
    assert (held.folder / "index/state").read_text() == state


def test_a_rebuild_that_fails_does_not_leave_the_index_locked(held):
    whole = (held.folder / "ledger.sqlite").read_bytes()
    with held.ledger.database.transaction() as execute:
        execute("UPDATE revisions SET digest = 'x'")
    with pytest.raises(StoreError) as kept:
        query(held, LABELS)
    (held.folder / "ledger.sqlite").write_bytes(whole)
    assert query(held, LABELS).rows == [["Röda rummet"]]
    assert "is damaged" in str(kept.value)


def test_the_index_follows_a_ledger_that_was_put_back_and_then_went_on(held, book, issue, tmp_path):
    shutil.copy(held.folder / "ledger.sqlite", tmp_path / "copy")
    book.change("Röda", "Gula").build()
    assert query(held, LABELS).rows == [["Gula rummet"]]
    shutil.copy(tmp_path / "copy", held.folder / "ledger.sqlite")
    issue.build()
    assert query(held, LABELS).rows == [["Aftonbladet 1876-02-03"], ["Röda rummet"]]


def test_catching_up_tells_its_progress_and_loads_only_what_changed(held, book, monkeypatch):
    query(held, LABELS)
    monkeypatch.setattr(feed, "_MANY_PACKAGES", 2)
    (held.folder / "index/live/mark").touch()
    book.change("Röda", "Gula").build(), multiply(held, BOOK, 2)
    steps = []
    for _ in range(2):
        held.index.catch_up(progress=lambda *step: steps.append(step))
    assert steps == [(0, 3), (1, 3), (2, 3), (3, 3)]
    assert (query(held, LABELS).rows, list(held.index.differing())) == ([["Gula rummet"]] * 3, [])
    assert (held.folder / "index/live/mark").exists()


def test_the_command_line_tells_of_a_long_catching_up_only_on_the_standard_error(held):
    query(held, LABELS), multiply(held, BOOK, 50)
    result = run("query", "ASK {}", "--json", "--store", held)
    assert (json.loads(result.out)["boolean"], "Indexing the graphs: 0 of 50 packages." in result.err) == (True, True)
