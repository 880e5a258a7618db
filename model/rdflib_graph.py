"""To and from rdflib, which is slow to import and so stays off the paths that do not need it."""

import rdflib
from rdflib.term import Node

from .graph import Graph, Literal, Term, lexical
from .namespaces import PREFIXES, RDF, XSD


def _node(term: Term) -> Node:
    if isinstance(term, str):
        return rdflib.BNode(term[2:]) if term.startswith("_:") else rdflib.URIRef(term)
    if term.language or term.datatype == XSD.string:
        return rdflib.Literal(term.text, lang=term.language or None)
    return rdflib.Literal(term.text, datatype=term.datatype, normalize=False)


def _term(node: Node) -> Term:
    if isinstance(node, rdflib.Literal):
        if node.language:
            return Literal(str(node), RDF.langString, node.language)
        return Literal(str(node), str(node.datatype or XSD.string))
    return f"_:{node}" if isinstance(node, rdflib.BNode) else str(node)


def to_rdflib(graph: Graph) -> rdflib.Graph:
    converted = rdflib.Graph(bind_namespaces="core")
    for prefix, namespace in PREFIXES.items():
        converted.bind(prefix, namespace)
    for subject, predicate, value in graph:
        converted.add((_node(subject), _node(predicate), _node(value)))
    return converted


def from_rdflib(graph: rdflib.Graph) -> Graph:
    return Graph((lexical(_term(s)), str(p), _term(o)) for s, p, o in graph)
