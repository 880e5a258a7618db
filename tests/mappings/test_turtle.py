"""A package's Turtle reads well, and is the same graph to every parser."""

import pytest
import rdflib
from pyoxigraph import RdfFormat

from metsgraph.mappings.reading.rdf_reader import package_from_rdf
from metsgraph.model import Graph, Literal
from metsgraph.model.namespaces import MG, RDF, RDFS, XSD
from metsgraph.model.rdf import write_rdf
from metsgraph.workflows import export

DEMO = "bib0000001_dig2026"
LITERALS = [
    *(Literal(text, XSD.integer) for text in ("7", "007", "+7", "-0", "7\n", "seven")),
    *(Literal(text, XSD.boolean) for text in ("true", "1", "TRUE")),
    Literal("1.50", XSD.decimal),
    Literal('a "b" \\ \t\r\n\x00\x1b\x85\u2028\ufeff 😀'),
    Literal("å", RDF.langString, "sv"),
]


def test_the_package_is_first_and_its_nodes_are_short_paragraphs(collection):
    head, package, instance, *others = export(collection, DEMO, "turtle").decode().split("\n\n")
    assert head.startswith(f"@base <{collection.base}packages/{DEMO}/> .")
    assert package.startswith(f"<{collection.base}packages/{DEMO}> a mg:Package")
    assert instance.startswith("<instance> a ")
    assert not any(f"packages/{DEMO}/" in paragraph for paragraph in others)


@pytest.mark.parametrize(
    "package", ["https://a.example/p/x", "https://a.example/p/r%3A7", "urn:x:p", "https://a.example/./x"]
)
@pytest.mark.parametrize("paths", [["a/b.c", "a:b", "", "a//b", "a?b", "a#b", "å", ".a", "a%2F.", "a/"], ["../b"]])
def test_odd_iris_and_literals_come_back_as_they_were(package, paths):
    graph = Graph()
    links = [f"{package}/{path}" for path in paths]
    graph.describe(package, {RDF.type: MG.Package, RDFS.seeAlso: links, RDF.value: LITERALS})
    document = write_rdf(graph, "turtle")
    assert Graph.parse(document, RdfFormat.TURTLE).ntriples() == graph.ntriples()
    other = rdflib.Graph().parse(data=document, format="turtle", publicID="https://elsewhere.example/a/b")
    assert set(map(str, other.objects(None, rdflib.RDFS.seeAlso))) == set(links)


@pytest.mark.parametrize("package_id", [None, DEMO])
def test_it_is_read_back_with_what_someone_added(collection, package_id):
    added = b'\n<> rdfs:comment "a" . <#work> rdfs:comment "b" . <work> rdfs:comment "c" .'
    base = collection.base if package_id else "https://another.example/"
    read = package_from_rdf(export(collection, DEMO, "turtle") + added, "turtle", base, package_id)
    stored = collection.package(collection.revision(DEMO), with_events=True)
    comments = {(read.iri, "a"), (read.work, "b"), (read.work, "c")}
    assert set(read.graph) == {*stored.graph, *((node, RDFS.comment, Literal(text)) for node, text in comments)}
