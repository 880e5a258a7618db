"""A small RDF graph that is quick to build, read and write, and keeps literals exactly as written."""

import io
import re
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple, Self

import pyoxigraph as ox

from ..base.memory import uncollected
from .namespaces import MG, RDF, XSD


class Literal(NamedTuple):
    text: str
    datatype: str = XSD.string
    language: str = ""


Term = str | Literal  # a string is an IRI, or a blank node if it starts with `_:`
Triple = tuple[str, str, Term]
Properties = Mapping[str, Term | list[str] | list[Literal] | list[Term] | None]

_ESCAPES = {0x22: '\\"', 0x5C: "\\\\", 0x0A: "\\n", 0x0D: "\\r"}
_UNESCAPES = {written: chr(code) for code, written in _ESCAPES.items()}
_ESCAPED, _TO_ESCAPE = re.compile(r"\\."), re.compile(r'["\\\n\r]')
# The objects of one subject and property. Nearly always there is one, and a tuple has a fifth of a dict's size.
_Objects = tuple[Term] | dict[Term, None]
_NOTHING: dict[str, _Objects] = {}


def literal(value: str | int | Decimal | None, datatype: str | None = None) -> Literal | None:
    """The literal for a Python value; nothing for `None`, so that optional facts need no `if`."""
    if value is None:
        return None
    if isinstance(value, Decimal):
        return Literal(f"{value.normalize():f}", XSD.decimal)
    return Literal(str(value), datatype or (XSD.integer if isinstance(value, int) else XSD.string))


def lexical(term: Term) -> str:
    return term if isinstance(term, str) else term.text


def ntriples_term(term: Term) -> str:
    if isinstance(term, str):
        return term if term.startswith("_:") else f"<{term}>"
    quoted = f'"{term.text.translate(_ESCAPES) if _TO_ESCAPE.search(term.text) else term.text}"'
    if term.language:
        return f"{quoted}@{term.language}"
    return quoted if term.datatype == XSD.string else f"{quoted}^^<{term.datatype}>"


def _from_oxigraph(term: object) -> Term:
    if isinstance(term, ox.NamedNode):
        return term.value
    if isinstance(term, ox.Literal):
        return Literal(term.value, term.datatype.value, term.language or "")
    if isinstance(term, ox.BlankNode):
        return f"_:{term.value}"
    raise SyntaxError(f"triple terms are not supported: {term}")


@lru_cache(maxsize=256)
def _annotation(mark: str) -> tuple[str, str]:
    return (RDF.langString, mark[1:]) if mark[:1] == "@" else (sys.intern(mark[3:-1] or XSD.string), "")


def _add(properties: dict[str, _Objects], name: str, value: Term) -> None:
    held = properties.get(name)
    if held is None:
        properties[name] = (value,)
    elif isinstance(held, dict):
        held[value] = None
    elif value not in held:
        properties[name] = {held[0]: None, value: None}


class _Statements(dict[bytes, tuple[str, tuple[Term]]]):
    """Predicates and objects by how N-Triples writes them. Most are the same for many subjects."""

    def __missing__(self, line: bytes) -> tuple[str, tuple[Term]]:
        predicate, _, value = line.decode()[1:-3].partition("> ")
        if value[0] == '"':
            text, _, mark = value[1:].rpartition('"')
            text = _ESCAPED.sub(lambda found: _UNESCAPES[found[0]], text) if "\\" in text else text
            term = Literal(text, *_annotation(mark))
        else:
            term = value[1:-1] if value[0] == "<" else value
        statement = self[line] = sys.intern(predicate), (term,)
        return statement


class _WrittenTerms(dict[Term, str]):
    """Most objects are those of many subjects."""

    def __missing__(self, term: Term) -> str:
        text = self[term] = ntriples_term(term)
        return text


class _Prefixes(dict[str, str]):
    """One of its own for each IRI."""

    def __missing__(self, iri: str) -> str:
        prefix = self[iri] = f"p{len(self)}:"
        return prefix


class Graph:
    def __init__(self, triples: Iterable[Triple] = ()) -> None:
        self._nodes: dict[str, dict[str, _Objects]] = {}
        self._inverse: dict[str, dict[Term, list[str]]] = {}
        self.update(triples)

    @classmethod
    def parse(cls, data: bytes, syntax: ox.RdfFormat = ox.RdfFormat.N_TRIPLES, base: str | None = None) -> Self:
        """Raises `SyntaxError`, with the position, on bad input."""
        quads = ox.parse(data, syntax, base_iri=base, rename_blank_nodes=True)
        return cls((lexical(_from_oxigraph(q.subject)), q.predicate.value, _from_oxigraph(q.object)) for q in quads)

    @classmethod
    @uncollected()
    def stored(cls, data: bytes) -> Self:
        """What `ntriples` wrote, in a fifth of the time that `parse` takes. It checks nothing."""
        graph, statements = cls(), _Statements()
        nodes, start, width, properties = graph._nodes, b" ", 0, _NOTHING
        for line in io.BytesIO(data):
            if not line.startswith(start):
                start = line[: (width := line.index(b" ") + 1)]
                properties = nodes.setdefault(start.decode().strip("<> "), {})
            name, objects = statements[line[width:]]
            if name in properties:
                _add(properties, name, objects[0])
            else:
                properties[name] = objects
        return graph

    def __iter__(self) -> Iterator[Triple]:
        for subject, properties in self._nodes.items():
            for predicate, values in properties.items():
                for value in values:
                    yield subject, predicate, value

    def __contains__(self, subject: object) -> bool:
        return subject in self._nodes

    def update(self, triples: Iterable[Triple]) -> None:
        self._inverse.clear()
        for subject, predicate, value in triples:
            _add(self._nodes.setdefault(subject, {}), predicate, value)

    def describe(self, subject: str, properties: Properties) -> str:
        """Add statements about `subject`, and return it."""
        self._inverse.clear()
        held = self._nodes.get(subject)
        for predicate, values in properties.items():
            if values is None or values == []:
                continue
            if held is None:
                held = self._nodes[subject] = {}
            if isinstance(values, list):
                for value in values:
                    _add(held, predicate, value)
            else:
                _add(held, predicate, values)
        return subject

    def replace(self, subject: str, predicate: str, value: Term | None) -> None:
        self._nodes.get(subject, _NOTHING).pop(predicate, None)
        self.describe(subject, {predicate: value})

    def exchange(self, subject: str, predicate: str, removed: Collection[Term], added: Iterable[Term] = ()) -> None:
        """Take some values away and add others. A subject that is left without statements goes."""
        kept = [value for value in self.objects(subject, predicate) if value not in removed]
        self.replace(subject, predicate, None)
        self.describe(subject, {predicate: [*kept, *sorted(added, key=str)]})
        if not self.properties(subject):
            self.remove(subject)

    def remove(self, subject: str) -> None:
        self._nodes.pop(subject, None)
        self._inverse.clear()

    def reachable(self, *roots: str) -> set[str]:
        pending, reached = list(roots), set(roots)
        while pending:
            for values in self._nodes.get(pending.pop(), _NOTHING).values():
                linked = [value for value in values if value in self._nodes and value not in reached]
                reached.update(map(lexical, linked))
                pending += map(lexical, linked)
        return reached

    def copy_from(self, other: "Graph", *roots: str) -> None:
        """Those nodes of `other`, and all that they link to."""
        self.update(triple for node in sorted(other.reachable(*roots)) for triple in other.about(node))

    def keep_reachable(self, root: str) -> None:
        """Drop the nodes that nothing under `root` links to any more."""
        reached = self.reachable(root)
        self._nodes = {subject: properties for subject, properties in self._nodes.items() if subject in reached}
        self._inverse.clear()

    def all_subjects(self) -> list[str]:
        return list(self._nodes)

    def properties(self, subject: str) -> Mapping[str, Collection[Term]]:
        return self._nodes.get(subject, _NOTHING)

    def about(self, subject: str) -> Iterator[Triple]:
        return ((subject, name, value) for name, values in self.properties(subject).items() for value in values)

    def pairs(self, predicate: str) -> list[tuple[str, Term]]:
        """Each subject and object of the property."""
        nodes = self._nodes.items()
        return [(subject, value) for subject, held in nodes if predicate in held for value in held[predicate]]

    def objects(self, subject: str | None, predicate: str) -> list[Term]:
        return list(self._nodes.get(subject or "", _NOTHING).get(predicate, ()))

    def has(self, subject: str, predicate: str, value: Term) -> bool:
        return value in self._nodes.get(subject, _NOTHING).get(predicate, ())

    def value(self, subject: str | None, *path: str) -> Term | None:
        """One value at the end of a chain of properties."""
        found: Term | None = subject
        for predicate in path:
            if not isinstance(found, str):
                return None
            values = self._nodes.get(found, _NOTHING).get(predicate)
            if not values:
                return None
            found = next(iter(values))
        return found

    def node(self, subject: str | None, *path: str) -> str | None:
        found = self.value(subject, *path)
        return found if isinstance(found, str) else None

    def text(self, subject: str | None, *path: str) -> str | None:
        found = self.value(subject, *path)
        return found.text if isinstance(found, Literal) else None

    def number(self, subject: str | None, *path: str) -> int | None:
        try:
            return int(self.text(subject, *path) or "")
        except ValueError:
            return None

    def nodes(self, subject: str | None, predicate: str) -> list[str]:
        """The linked nodes in their stated order."""
        values = self._nodes.get(subject or "", _NOTHING).get(predicate)
        if not values:
            return []
        found = [value for value in values if isinstance(value, str)]
        return self.in_order(found) if len(found) > 1 else found

    def in_order(self, nodes: Iterable[str]) -> list[str]:
        found = list(nodes)
        if len(found) > 1:
            found.sort(key=self._position)
        return found

    def _position(self, node: str) -> tuple[int, str]:
        for order in self._nodes.get(node, _NOTHING).get(MG.order, ()):
            if not isinstance(order, str) and order.text.isdecimal() and len(order.text) < 99:
                return int(order.text), node
        return self.number(node, MG.order) or 0, node

    def values(self) -> set[Term]:
        """Every object, once."""
        return set[Term]().union(*(values for properties in self._nodes.values() for values in properties.values()))

    def beside(self, triples: Iterable[Triple]) -> "Graph":
        """For reading only: this graph and more, without copying what stays as it is."""
        both, more = Graph(), Graph(triples)
        more.update([triple for subject in more._nodes for triple in self.about(subject)])
        both._nodes = self._nodes | more._nodes
        return both

    def subjects(self, predicate: str, value: Term) -> list[str]:
        if predicate not in self._inverse:
            index: dict[Term, list[str]] = {}
            for subject, properties in self._nodes.items():
                for target in properties.get(predicate, ()):
                    index.setdefault(target, []).append(subject)
            self._inverse[predicate] = index
        return self._inverse[predicate].get(value, [])

    def instances(self, kind: str) -> list[str]:
        return self.subjects(RDF.type, kind)

    def renamed(self, rename: Callable[[str], str]) -> "Graph":
        """A copy with every subject and object node renamed. Literals stay as they are."""
        return Graph((rename(s), p, rename(o) if isinstance(o, str) else o) for s, p, o in self)

    def rebased(self, old: str, new: str) -> "Graph":
        return self.renamed(lambda iri: new + iri.removeprefix(old) if iri.startswith(old) else iri)

    def ntriples(self) -> bytes:
        """Sorted N-Triples: equal graphs give equal bytes."""
        document, written = io.BytesIO(), _WrittenTerms()
        for start, subject in sorted((f"{ntriples_term(subject)} ", subject) for subject in self._nodes):
            properties = self._nodes[subject].items()
            lines = [f"{start}<{name}> {written[value]} .\n" for name, values in properties for value in values]
            lines.sort()
            document.write("".join(lines).encode())
        return document.getvalue()

    def lines(self) -> list[str]:
        return [line.decode() for line in io.BytesIO(self.ntriples())]

    def compact_turtle(self) -> str:
        """For another program to read. It is a third as long as N-Triples, since it repeats no subject or predicate."""
        written, prefixes, nodes = _WrittenTerms(), _Prefixes(), list[str]()
        for subject, properties in self._nodes.items():
            pairs = [f"{prefixes[name]} {written[value]}" for name, values in properties.items() for value in values]
            if pairs:
                nodes.append(f"{ntriples_term(subject)} {';'.join(pairs)} .\n")
        return "".join([*(f"@prefix {prefix} <{name}> .\n" for name, prefix in prefixes.items()), *nodes])
