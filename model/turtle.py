"""Turtle that people can read and diff: a paragraph for each node, always in the same order."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache

from .graph import Graph, Literal, Term, ntriples_term
from .namespaces import DCT, MG, PREFIXES, RDF, RDFS, XSD

_FIRST = (RDF.type, DCT.identifier, RDFS.label, MG.fileName, MG.profile, MG.instance)
_LOCAL_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]*")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
# Only these forms are left unquoted, since some parsers would turn 007 into 7.
_BARE = {XSD.boolean: re.compile("true|false"), XSD.integer: re.compile("0|-?[1-9][0-9]*")}
# What every parser resolves alike: no colon, query or fragment, and no segment that is empty or begins with a dot.
_SEGMENT = r"[\w~%-][\w~%.-]*"
_PLAIN_PATH = re.compile(rf"{_SEGMENT}(/{_SEGMENT})*", re.ASCII)
_PLAIN_BASE = re.compile(rf"https?://[^/?#]+/({_SEGMENT}/)*", re.ASCII)
_DOT_SEGMENT = re.compile(r"[/:]\.\.?($|[/?#])")


class Paragraphs:
    """Writes a graph's nodes. The properties in `first` come before the others, and IRIs under `base` are relative."""

    def __init__(self, graph: Graph, prefixes: Mapping[str, str], first: Sequence[str], base: str = "") -> None:
        self.graph, self.prefixes, self.base = graph, prefixes, base
        self.ranks = {name: rank for rank, name in enumerate(first)}
        self.write_term = cache(self._write_term)

    def write(self, subjects: Iterable[str]) -> str:
        return "\n".join(map(self._write_paragraph, subjects))

    def list_statements(self, subject: str) -> list[tuple[str, Collection[Term]]]:
        properties = self.graph.properties(subject)
        names = sorted(properties, key=lambda name: (self.ranks.get(name, len(self.ranks)), name))
        return [(name, self._sort(properties[name])) for name in names]

    def _sort(self, values: Collection[Term]) -> Collection[Term]:
        if len(values) == 1:
            return values
        nodes = self.graph.in_order(value for value in values if isinstance(value, str) and value in self.graph)
        others = (value for value in values if value not in self.graph)
        return [*nodes, *sorted(others, key=lambda v: ("" if isinstance(v, str) else v.language, self.write_term(v)))]

    def _write_paragraph(self, subject: str) -> str:
        lines = (
            f"{'a' if name == RDF.type else self.write_term(name)} " + ",\n        ".join(map(self.write_term, values))
            for name, values in self.list_statements(subject)
        )
        return f"{self.write_term(subject)} " + " ;\n    ".join(lines) + " .\n"

    def _write_term(self, term: Term) -> str:
        if isinstance(term, Literal):
            return self._write_literal(term)
        if self.base and term.startswith(self.base) and _PLAIN_PATH.fullmatch(term, len(self.base)):
            return f"<{term.removeprefix(self.base)}>"
        for prefix, namespace in self.prefixes.items():
            if term.startswith(namespace) and _LOCAL_NAME.fullmatch(term, len(namespace)):
                return f"{prefix}:{term.removeprefix(namespace)}"
        return ntriples_term(term)

    def _write_literal(self, term: Literal) -> str:
        if term.datatype in _BARE and _BARE[term.datatype].fullmatch(term.text):
            return term.text
        quoted = _CONTROL.sub(lambda found: f"\\u{ord(found[0]):04X}", ntriples_term(Literal(term.text)))
        if term.language:
            return f"{quoted}@{term.language}"
        return quoted if term.datatype == XSD.string else f"{quoted}^^{self.write_term(term.datatype)}"


def declare_prefixes(prefixes: Mapping[str, str]) -> str:
    return "".join(f"@prefix {prefix}: <{prefixes[prefix]}> .\n" for prefix in sorted(prefixes))


def write_turtle(graph: Graph) -> bytes:
    """A package comes first, each node after the one that leads to it, and its own IRIs are relative to its own."""
    packages = sorted(graph.instances(MG.Package))
    base = f"{packages[0]}/" if len(packages) == 1 and _may_be_base(f"{packages[0]}/", graph) else ""
    paragraphs = Paragraphs(graph, PREFIXES, _FIRST, base)
    body = paragraphs.write(_follow_links(paragraphs, packages) if packages else sorted(graph.all_subjects()))
    declaration = f"@base <{base}> .\n" if base else ""
    return f"{declaration}{declare_prefixes(PREFIXES)}\n{body}".encode()


def _may_be_base(iri: str, graph: Graph) -> bool:
    """Once there is a base, a parser may also take `..` out of a whole IRI."""
    nodes = (node for node in (*graph.all_subjects(), *graph.values()) if isinstance(node, str))
    return bool(_PLAIN_BASE.fullmatch(iri)) and not any(map(_DOT_SEGMENT.search, nodes))


def _follow_links(paragraphs: Paragraphs, roots: list[str]) -> Iterable[str]:
    """Every subject, depth first. Those that the roots do not lead to, such as events, come last."""
    graph, reached = paragraphs.graph, dict[str, None]()
    pending = [*sorted(graph.all_subjects(), reverse=True), *reversed(roots)]
    while pending:
        subject = pending.pop()
        if subject not in reached:
            reached[subject] = None
            values = [value for _, values in paragraphs.list_statements(subject) for value in values]
            pending += (value for value in reversed(values) if isinstance(value, str) and value in graph)
    return reached
