"""The graph itself, in the RDF syntaxes."""

import pyoxigraph as ox

from ..model import Graph
from ..model.namespaces import PREFIXES

RDF_FORMATS = {"turtle": ox.RdfFormat.TURTLE, "ntriples": ox.RdfFormat.N_TRIPLES, "jsonld": ox.RdfFormat.JSON_LD}


def rdf_document(graph: Graph, name: str) -> bytes:
    lines = graph.ntriples()
    if name == "ntriples":
        return lines
    prefixes = PREFIXES if name == "turtle" else None
    document = ox.serialize(ox.parse(lines, ox.RdfFormat.N_TRIPLES), format=RDF_FORMATS[name], prefixes=prefixes)
    return (document or b"").rstrip() + b"\n"
