"""A graph's texts, read by Oxigraph."""

import pyoxigraph as ox

from metsgraph.model import Graph, Literal
from metsgraph.model.namespaces import RDF, XSD

VALUES = ["urn:a", Literal('"; .\n\\\t#å'), Literal("01", XSD.integer), Literal("ja", RDF.langString, "sv")]
GRAPH = Graph((s, p, o) for s in ("urn:a/b", "urn:a", "urn:a!", "urn:å") for p in ("urn:p/q", "urn:p") for o in VALUES)


def test_ntriples_are_sorted_by_whole_lines():
    lines = GRAPH.lines()
    assert lines == sorted(lines)
    assert set(Graph.parse(GRAPH.ntriples())) == set(GRAPH)


def test_compact_turtle_says_the_same():
    graph = Graph([*GRAPH, ("urn:emptied", "urn:p", "urn:a")])
    graph.replace("urn:emptied", "urn:p", None)
    assert set(Graph.parse(graph.compact_turtle().encode(), ox.RdfFormat.TURTLE)) == set(GRAPH)
