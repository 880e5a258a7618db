"""Most files of a package differ only in a few texts. Their XML is laid out once, and then only filled in."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from ...model import Graph, Literal
from ...model.namespaces import RDF
from .kinds import Kind, Terms
from .rows import Embedded, Fixed, Row, Table, Value
from .xml_text import escape

MARK = "\0"  # which no text of XML holds
Reach: TypeAlias = "tuple[tuple[str, Reach], ...]"  # the properties that a table reads, and of some, the node's own


@cache
def reach(table: Table) -> Reach:
    return _reach(table.rows)


def _reach(rows: Sequence[Row]) -> Reach:
    found: list[tuple[str | None, Reach]] = []
    for row in rows:
        if isinstance(row, Value):
            found += (row.property, ()), (row.fallback, ()), (row.when, ())
        elif isinstance(row, Fixed):
            found.append((row.when, ()))
        elif isinstance(row, Embedded):
            found += (RDF.type, ()), *reach(row.table)
        else:  # a shared node is known by its IRI alone
            tests = (RDF.type, row.needs, row.having and row.having[0])
            inner = dict.fromkeys((*((name, ()) for name in tests if name), *_reach(row.rows)))
            found += (row.property, () if row.name[0] == "#" else tuple(inner)), *_reach(row.default)
    return tuple(dict.fromkeys((name, inner) for name, inner in found if name))


class Outline:
    """All that decides a node's XML, and apart from that its literals."""

    __slots__ = ("key", "literals", "places")

    def __init__(self) -> None:
        self.key: list[object] = []
        self.literals: list[Literal] = []
        self.places: list[tuple[str, str]] = []  # each literal's subject and property

    def trace(self, graph: Graph, node: str, wanted: Reach) -> bool:
        """False where the order of several values would matter."""
        properties, key = graph.properties(node), self.key
        for name, inner in wanted:
            if name not in properties:
                continue
            values = properties[name]
            key.append(name)
            for value in values:
                if not isinstance(value, str):
                    key += (0, value.datatype)
                    self.literals.append(value)
                    self.places.append((node, name))
                elif not inner:
                    key += (1, value)
                    continue
                elif not self.trace(graph, value, inner):
                    return False
                if len(values) > 1:
                    return False
        key.append(None)
        return True


class Hole(NamedTuple):
    literal: int  # its place in the outline
    kind: Kind
    texts: int  # how many it was written as
    in_attribute: bool


class Stencil:
    def __init__(self, attributes: str, content: str, holes: list[Hole]) -> None:
        self._holes = [(hole, hole.texts == 1 and hole.kind.is_verbatim) for hole in holes]
        self._pieces = [*attributes.split(MARK), *content.split(MARK)]
        self._split = attributes.count(MARK) + 1
        marks = (*range(1, self._split, 2), *range(self._split + 1, len(self._pieces), 2))
        self._places = sorted(marks, key=lambda place: int(self._pieces[place]))

    def fill(self, literals: list[Literal], terms: Terms) -> tuple[str, str] | None:
        """Attributes for the open element, and its content. Nothing if a literal is written in another way."""
        pieces, places = self._pieces, iter(self._places)
        for (index, kind, count, in_attribute), is_verbatim in self._holes:
            texts = (literals[index].text,) if is_verbatim else kind.write(literals[index], terms)
            if len(texts) != count or "" in texts:
                return None
            for text in texts:
                pieces[next(places)] = escape(text, in_attribute)
        return "".join(pieces[: self._split]), "".join(pieces[self._split :])
