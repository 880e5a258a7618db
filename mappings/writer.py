"""Reading a mapping table from the graph's side: writing XML. An element exists only once it has content."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from lxml import etree

from ..model import Graph
from ..model.graph import lexical
from ..model.namespaces import RDF
from ..model.xml import Element
from ..vocab import Vocabulary
from .namespaces import qualified
from .rows import Fixed, Node, Row, Value

_NEVER = 1000  # deeper than any path


class _Step:
    def __init__(self, text: str, prefix: str) -> None:
        self.tag = qualified(text.partition("[")[0], prefix)
        self.attributes = {qualified(name): value for name, value in re.findall(r"\[@([\w:]+)='([^']*)'\]", text)}


_step = cache(_Step)  # equal steps are one object, so that paths compare by identity


class _Rule(NamedTuple):
    """A row with its whole path from the table's element."""

    row: Row
    steps: tuple[_Step, ...]
    attribute: str | None
    repeats_at: int  # the depth from which each value or node gets new elements
    children: tuple["_Rule", ...]


def _compiled(rows: Sequence[Row], prefix: str, above: tuple[_Step, ...]) -> tuple[_Rule, ...]:
    rules: list[_Rule] = []
    for row in rows:
        names = [] if row.xml == "." else row.xml.split("/")
        attribute = qualified(names.pop()[1:]) if names and names[-1].startswith("@") else None
        steps = (*above, *(_step(name.rstrip("+"), prefix) for name in names))
        marked = next((index for index, name in enumerate(names) if name.endswith("+")), len(names) - 1)
        repeats_at = len(above) + marked if names and not attribute else _NEVER
        if isinstance(row, Node):
            children = _compiled(row.rows, prefix, steps)
        else:
            parts = row.kind.parts if isinstance(row, Value) else ()
            children = _compiled([Fixed(part, "") for part in parts], prefix, steps)
        rules.append(_Rule(row, steps, attribute, repeats_at, children))
    return tuple(rules)


class Table:
    def __init__(self, prefix: str, rows: Sequence[Row]) -> None:
        self.prefix, self.rows = prefix, rows
        self.rules = _compiled(rows, prefix, ())


class Writer:
    def __init__(self, graph: Graph, vocabulary: Vocabulary) -> None:
        self.graph, self.vocabulary = graph, vocabulary
        self._steps: list[_Step] = []  # the path to the element written last
        self._elements: list[Element] = []  # the table's element, then one for each of those steps

    def fill(self, element: Element, table: Table, subject: str | None) -> Element:
        self._steps, self._elements = [], [element]
        if subject:
            self._apply(table.rules, subject)
        return element

    def _apply(self, rules: tuple[_Rule, ...], subject: str) -> None:
        properties = self.graph.properties(subject)
        for rule in rules:
            row = rule.row
            if isinstance(row, Fixed):
                self._write(rule, row.text)
            elif isinstance(row, Node):
                for node in self._nodes(row, subject) if row.property in properties else ():
                    self._close(rule.repeats_at)
                    self._apply(rule.children, node)
            elif row.property in properties:
                for value in sorted(map(lexical, properties[row.property])):
                    self._write_value(rule, row.kind.write(value, self.vocabulary))
            elif row.or_empty:
                self._write(rule, None)

    def _nodes(self, row: Node, subject: str) -> list[str]:
        graph = self.graph
        nodes = [node for node in graph.nodes(subject, row.property) if graph.has(node, RDF.type, row.type)]
        if row.having:
            nodes = [node for node in nodes if graph.value(node, row.having[0]) == row.having[1]]
        return nodes[slice(*row.take)]

    def _write_value(self, rule: _Rule, texts: Sequence[str | None]) -> None:
        for index, text in enumerate(texts):
            if text is not None:
                self._write(rule.children[index] if rule.children else rule, text)

    def _write(self, rule: _Rule, text: str | None) -> None:
        open_steps, elements, depth = self._steps, self._elements, 0
        shared = min(len(open_steps), len(rule.steps), rule.repeats_at)
        while depth < shared and open_steps[depth] is rule.steps[depth]:
            depth += 1
        self._close(depth)
        for step in rule.steps[depth:]:
            elements.append(etree.SubElement(elements[-1], step.tag, step.attributes))
            open_steps.append(step)
        if rule.attribute:
            elements[-1].set(rule.attribute, text or "")
        else:
            elements[-1].text = text

    def _close(self, depth: int) -> None:
        del self._steps[depth:], self._elements[depth + 1 :]


def serialised(root: Element) -> bytes:
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="UTF-8", pretty_print=True)
