"""A scheme as Turtle that people can read and diff, and as an XML Schema enumeration."""

import re
from itertools import groupby

from ..model import Graph, Literal, Term
from ..model.graph import ntriples_term
from ..model.namespaces import MG, PREFIXES, RDF, SKOS, XSD
from .vocabulary import Vocabulary

_FIRST = (RDF.type, SKOS.inScheme, SKOS.notation, MG.standardName, SKOS.prefLabel, SKOS.altLabel, SKOS.definition)
_LOCAL_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]*")
_XS = "http://www.w3.org/2001/XMLSchema"


def tidy_turtle(graph: Graph, scheme: str, own_terms: str) -> bytes:
    """The scheme first, then a paragraph for each term, always in the same order."""
    prefixes = {"": f"{scheme.rstrip('/')}/", **({"local": own_terms} if own_terms != f"{scheme}/" else {}), **PREFIXES}

    def write_term(term: Term) -> str:
        if isinstance(term, Literal):
            if term.datatype == XSD.boolean and term.text in ("true", "false"):
                return term.text
            plain = term.language or term.datatype == XSD.string
            return ntriples_term(term) if plain else f"{ntriples_term(Literal(term.text))}^^{write_term(term.datatype)}"
        for prefix, namespace in prefixes.items():
            if term.startswith(namespace) and _LOCAL_NAME.fullmatch(term.removeprefix(namespace)):
                return f"{prefix}:{term.removeprefix(namespace)}"
        return f"<{term}>"

    def write_paragraph(subject: str) -> str:
        def place(triple: tuple[str, str, Term]) -> tuple[int, str, str, str]:
            _, name, value = triple
            language = value.language if isinstance(value, Literal) else ""
            return _FIRST.index(name) if name in _FIRST else len(_FIRST), name, language, write_term(value)

        lines = (
            f"{'a' if name == RDF.type else write_term(name)} " + ",\n        ".join(write_term(t[2]) for t in triples)
            for name, triples in groupby(sorted(graph.about(subject), key=place), lambda triple: triple[1])
        )
        return f"{write_term(subject)} " + " ;\n    ".join(lines) + " .\n"

    body = "\n".join(write_paragraph(s) for s in sorted(graph.all_subjects(), key=lambda s: (s != scheme, s)))
    wanted = (p for p in sorted(prefixes) if p in ("", "local", "skos", "owl", "dct") or f"{p}:" in body)
    return ("".join(f"@prefix {prefix}: <{prefixes[prefix]}> .\n" for prefix in wanted) + f"\n{body}").encode()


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
