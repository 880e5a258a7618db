"""Reading a mapping table from the graph's side: writing XML. An element exists only once it has content."""

from collections.abc import Iterable, Mapping

from ..model import Term
from ..model.namespaces import RDF
from .kinds import Terms
from .output import Output, attribute
from .rows import Embedded, Fixed, Node, Rule, Step, Table, Value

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

    def fill(self, table: Table, subject: str | None) -> None:
        """Write into the innermost open element."""
        self._may_repeat = not table.has_inner_attributes
        if subject:
            self._apply(table.rules, subject)
        self._close(0)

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
                values = properties.get(row.property) or properties.get(row.fallback or "")
                is_written = values and self._values(rule, row, values)
                if not is_written and row.default is not None and (not row.when or row.when in properties):
                    self._write(rule, row.default)
            elif type(row) is Node:
                if row.default or row.property in properties:
                    self._nodes(rule, row, subject)
            elif type(row) is Fixed:
                if not row.when or row.when in properties:
                    self._write(rule, row.text)
            elif type(row) is Embedded and row.type in properties.get(RDF.type, ()):
                self._apply(rule.children, subject)

    def _values(self, rule: Rule, row: Value, values: Iterable[Term]) -> bool:
        is_written, kind, listed = False, row.kind, list(values)
        for value in sorted(listed, key=lambda v: v if isinstance(v, str) else v.text) if listed[1:] else listed:
            for index, text in enumerate(kind.write(value, self.terms)):
                self._write(rule.children[index] if rule.children else rule, text, kind.attributes(value, self.terms))
                is_written = True
            if is_written and not rule.many:
                break
        return is_written

    def _nodes(self, rule: Rule, row: Node, subject: str) -> None:
        graph, own = self.graph, rule.children[: len(row.rows)] if row.default else rule.children
        nodes = [node for node in graph.nodes(subject, row.property) if graph.has(node, RDF.type, row.type)]
        if row.having:
            nodes = [node for node in nodes if graph.value(node, row.having[0]) == row.having[1]]
        if row.needs:
            nodes = [node for node in nodes if graph.value(node, row.needs)]
        for node in nodes[slice(*row.take)][: None if rule.many else 1]:
            self._close(rule.repeats_at)
            if self._may_repeat and row.name[0] == "#":
                self._shared(rule, own, node)
            else:
                self._apply(own, node)
        if not nodes:
            self._apply(rule.children[len(row.rows) :], subject)

    def _shared(self, rule: Rule, rules: tuple[Rule, ...], node: str) -> None:
        """Most of an image's MIX is the same as the last one's."""
        out, steps = self.out, self._steps
        key = (id(rule), node, len(out.open), *steps)
        if known := self._written.get(key):
            if known[0]:
                out.chunks.append(known[0])
                out.open[len(out.open) - len(steps) :] = [(step.tag, _NOT_EMPTY) for step in known[1]]
                steps[:] = known[1]
        else:
            start = len(out.chunks)
            self._apply(rules, node)
            self._written[key] = "".join(out.chunks[start:]), list(steps)

    def _write(self, rule: Rule, text: str, more: str = "") -> None:
        out, opened, steps = self.out, self._steps, rule.steps
        if rule.attribute and steps and steps == self._leaf[0] and self._leaf[1] == len(out.chunks) - 2:
            out.chunks[-2] += attribute(rule.attribute, text)
            return
        parents = len(steps) - (not rule.attribute)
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
