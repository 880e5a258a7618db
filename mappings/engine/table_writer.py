"""Reading a mapping table from the graph's side: writing XML. An element exists only once it has content."""

from collections.abc import Iterable, Mapping

from ...model import Term
from ...model.graph import lexical
from ...model.namespaces import RDF
from .kinds import Kind, Terms
from .rows import Embedded, Fixed, Node, Rule, Step, Table, Value
from .stencils import MARK, Hole, Outline, Stencil, reach
from .xml_text import Output, attribute

_NOT_EMPTY = -9  # in place of the chunk of an element that is known to have content


class Writer:
    """The state of one export, so that two at once cannot touch each other."""

    def __init__(self, terms: Terms) -> None:
        self.terms, self.graph, self.out = terms, terms.package.graph, Output()
        self._steps: list[Step] = []  # the open elements below the table's own
        self._leaf: tuple[tuple[Step, ...], int] = ((), 0)  # the last text written, which may yet get an attribute
        self._may_repeat = False
        # What a shared node gave from one place: the text, and the elements that it left open.
        self._written: dict[tuple[object, ...], tuple[str, list[Step]]] = {}
        self._stencils: dict[tuple[object, ...], Stencil] = {}
        self._places: dict[tuple[str, str], int] = {}  # of the literals, while a stencil is cut
        self._holes: list[Hole] = []

    def fill(self, table: Table, subject: str | None) -> None:
        """Write into the innermost open element."""
        if not subject:
            return
        out, outline = self.out, Outline()
        if outline.trace(self.graph, subject, reach(table)):
            key = (table, len(out.open), *outline.key)
            stencil = self._stencils.get(key)
            if stencil is None:
                stencil = self._stencils[key] = self._cut(table, subject, outline)
            if written := stencil.fill(outline.literals, self.terms):
                out.chunks[out.open[-1][1]] += written[0]
                if written[1]:
                    out.chunks.append(written[1])
                return
        self._follow(table, subject)

    def _follow(self, table: Table, subject: str) -> None:
        self._may_repeat, self._leaf = not table.has_inner_attributes, ((), 0)
        self._apply(table.rules, subject)
        self._close(0)

    def _cut(self, table: Table, subject: str, outline: Outline) -> Stencil:
        """Write it once with marks in place of its literals, and take that back."""
        chunks, (_, opener) = self.out.chunks, self.out.open[-1]
        start, tag = len(chunks), chunks[opener]
        self._places, self._holes = {place: index for index, place in enumerate(outline.places)}, []
        self._follow(table, subject)
        stencil = Stencil(chunks[opener][len(tag) :], "".join(chunks[start:]), self._holes)
        self._places, chunks[opener], chunks[start:] = {}, tag, []
        return stencil

    def _mark_holes(self, rule: Rule, kind: Kind, literal: int, count: int) -> list[str]:
        first = sum(hole.texts for hole in self._holes)
        self._holes.append(Hole(literal, kind, count, bool(rule.attribute)))
        return [f"{MARK}{first + number}{MARK}" for number in range(count)]

    def element(
        self, tag: str, table: Table, subject: str | None, values: Mapping[str, str | None] | None = None
    ) -> None:
        with self.out.element(tag, values):
            self.fill(table, subject)

    def _apply(self, rules: tuple[Rule, ...], subject: str) -> None:
        properties = self.graph.properties(subject)
        for rule in rules:
            row = rule.row
            if type(row) is Value:
                name = row.property if properties.get(row.property) else row.fallback or ""
                is_written = name in properties and self._write_values(
                    rule, row, self._sort(row, subject, properties[name]), self._places.get((subject, name))
                )
                if not is_written and row.default is not None and (not row.when or row.when in properties):
                    self._write(rule, row.default)
            elif type(row) is Node:
                if row.default or row.property in properties:
                    self._write_nodes(rule, row, subject)
            elif type(row) is Fixed:
                if not row.when or row.when in properties:
                    self._write(rule, row.text)
            elif type(row) is Embedded and row.type in properties.get(RDF.type, ()):
                self._apply(rule.children, subject)

    def _sort(self, row: Value, subject: str, values: Iterable[Term]) -> list[Term]:
        listed = sorted(values, key=lexical)
        if row.order and (stated := self.graph.text(subject, row.order)):
            ranks: dict[str | None, int] = {notation: rank for rank, notation in enumerate(stated.split())}
            listed.sort(key=lambda value: ranks.get(self.terms.notation(lexical(value)), len(ranks)))
        return listed

    def _write_values(self, rule: Rule, row: Value, values: Iterable[Term], literal: int | None) -> bool:
        is_written, kind = False, row.kind
        for value in values:
            texts = kind.write(value, self.terms)
            for index, text in enumerate(
                texts if literal is None else self._mark_holes(rule, kind, literal, len(texts))
            ):
                self._write(rule.children[index] if rule.children else rule, text, kind.attributes(value, self.terms))
                is_written = True
            if is_written and not rule.many:
                break
        return is_written

    def _write_nodes(self, rule: Rule, row: Node, subject: str) -> None:
        graph, own = self.graph, rule.children[: len(row.rows)] if row.default else rule.children
        nodes = [node for node in graph.nodes(subject, row.property) if graph.has(node, RDF.type, row.type)]
        if row.having:
            nodes = [node for node in nodes if graph.value(node, row.having[0]) == row.having[1]]
        if row.needs:
            nodes = [node for node in nodes if graph.value(node, row.needs)]
        for node in nodes[slice(*row.take)][: None if rule.many else 1]:
            self._close(rule.repeats_at)
            if self._may_repeat and row.name[0] == "#":
                self._write_shared(rule, own, node)
            else:
                self._apply(own, node)
        if not nodes:
            self._apply(rule.children[len(row.rows) :], subject)

    def _write_shared(self, rule: Rule, rules: tuple[Rule, ...], node: str) -> None:
        """Most of an image's MIX is the same as the last one's."""
        out, steps = self.out, self._steps
        key = (id(rule), node, len(out.open), *steps)
        if known := self._written.get(key):
            if known[0]:
                out.chunks.append(known[0])
                out.open[len(out.open) - len(steps) :] = [(step.tag, _NOT_EMPTY) for step in known[1]]
                steps[:] = known[1]
        else:
            start, places, self._places = len(out.chunks), self._places, {}
            self._apply(rules, node)
            self._places = places
            self._written[key] = "".join(out.chunks[start:]), list(steps)

    def _write(self, rule: Rule, text: str, more: str = "") -> None:
        out, opened, steps = self.out, self._steps, rule.steps
        if rule.attribute and steps and steps == self._leaf[0] and self._leaf[1] == len(out.chunks) - 2:
            out.chunks[-2] += attribute(rule.attribute, text)
            return
        parents = len(steps) if rule.attribute else len(steps) - 1
        depth, shared = 0, min(len(opened), parents, rule.repeats_at)
        while depth < shared and opened[depth] is steps[depth]:
            depth += 1
        if depth < len(opened):
            self._close(depth)
        for step in steps[depth:parents]:
            out.start(step.tag, step.attributes)
            opened.append(step)
        if rule.attribute:
            out.set(rule.attribute, text)
        else:
            out.leaf(steps[-1].tag, text, steps[-1].attributes + more)
            self._leaf = steps, len(out.chunks) - 2

    def _close(self, depth: int) -> None:
        while len(self._steps) > depth:
            self._steps.pop()
            self.out.end()
