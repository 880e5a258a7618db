"""A scheme as Turtle that people can read and diff, and as an XML Schema enumeration."""

from ..model import Graph
from ..model.namespaces import MG, PREFIXES, RDF, SKOS
from ..model.turtle import Paragraphs, declare_prefixes
from .vocabulary import Vocabulary

_FIRST = (RDF.type, SKOS.inScheme, SKOS.notation, MG.standardName, SKOS.prefLabel, SKOS.altLabel, SKOS.definition)
_XS = "http://www.w3.org/2001/XMLSchema"


def tidy_turtle(graph: Graph, scheme: str, own_terms: str) -> bytes:
    """The scheme first, then a paragraph for each term, always in the same order."""
    prefixes = {"": f"{scheme.rstrip('/')}/", **({"local": own_terms} if own_terms != f"{scheme}/" else {}), **PREFIXES}
    body = Paragraphs(graph, prefixes, _FIRST).write(sorted(graph.all_subjects(), key=lambda s: (s != scheme, s)))
    wanted = {p: iri for p, iri in prefixes.items() if p in ("", "local", "skos", "owl", "dct") or f"{p}:" in body}
    return f"{declare_prefixes(wanted)}\n{body}".encode()


def enumeration(vocabulary: Vocabulary, scheme: str, by_name: bool) -> bytes:
    """A type and an element named after the scheme. Deprecated terms stay, so that old documents are still valid."""
    from lxml import etree
    from lxml.builder import ElementMaker

    e = ElementMaker(namespace=_XS, nsmap={"xs": _XS})
    name = scheme if scheme[0].isalpha() else f"_{scheme}"
    read = vocabulary.standard_name if by_name else vocabulary.notation
    terms = {read(concept) or vocabulary.name(concept): concept for concept in vocabulary.concepts(scheme)}

    def value(text: str, concept: str) -> etree.ElementBase:
        note = vocabulary.label(concept)
        if vocabulary.is_deprecated(concept):
            note += " (deprecated)"
        return e.enumeration(e.annotation(e.documentation(note)), value=text)  # pyright: ignore[reportReturnType]

    # A restriction with no facet would allow every text, and this pattern matches none.
    facets = [value(*term) for term in sorted(terms.items())] or [e.pattern(value="[a-[a]]")]
    root = e.schema(e.simpleType(e.restriction(*facets, base="xs:string"), name=name), e.element(name=name, type=name))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
