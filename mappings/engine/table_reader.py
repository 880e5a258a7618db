"""Reading a mapping table from the XML's side. What no row takes is remembered, so that nothing is lost unseen."""

from collections.abc import Iterator, Sequence

from ...base.findings import violation, warning
from ...base.xml import Element
from ...model import Finding, Literal, Place, Term
from ...model.graph import lexical, literal
from ...model.namespaces import MG, PREMIS, RDF
from ..namespaces import local_name, qualified
from .kinds import Concept, Kind, Terms
from .rows import NEWEST, OLDER_NEWEST_FIRST, Embedded, Fixed, Node, Rule, Step, Table, Value

_SPACE = " \t\r\n"
# These say how a value is written or where its schema is, and we write them anew.
_PLUMBING = frozenset(
    (
        "version",
        "authority",
        "authorityURI",
        "valueURI",
        "xmlID",
        qualified("xsi:schemaLocation"),
        qualified("xsi:type"),
    )
)
_keys: dict[object, str] = {}


class Xml:
    """An element with its children by name, whatever the version of their namespace and the case of their names."""

    __slots__ = ("children", "element", "is_read", "parent", "text")

    def __init__(self, element: Element, parent: "Xml | None") -> None:
        self.element, self.parent, self.is_read, self.text = element, parent, False, ""
        self.children: dict[str, list[Xml]] = {}

    def all(self, *path: str) -> list["Xml"]:
        found: list[Xml] = [self]
        for name in path:
            found = [child for parent in found for child in parent.children.get(name.lower(), ())]
        return found

    def first(self, *path: str) -> str:
        return next((found.text for found in self.all(*path)), "")

    def release(self) -> None:
        """Parents and children hold each other, and so the whole document, while the cycle collector is off."""
        for children in self.children.values():
            for child in children:
                child.release()
        self.children.clear()

    @property
    def line(self) -> int | None:
        return self.element.sourceline


class PendingNode:
    """A node that is being read. It gets its IRI from the row that found it, unless it has one already."""

    __slots__ = ("iri", "line", "row", "values")

    def __init__(self, iri: str = "", row: Node | None = None, line: int | None = None) -> None:
        self.iri, self.row, self.line = iri, row, line
        self.values: dict[str, list[Term | PendingNode]] = {}

    def add(self, name: str, *values: "Term | PendingNode | None") -> None:
        for value in values:
            if value is not None:
                self.values.setdefault(name, []).append(value)

    def text(self, name: str) -> str | None:
        for value in self.values.get(name, ()):
            if not isinstance(value, PendingNode):
                return lexical(value)
        return None

    def drafts(self, name: str) -> list["PendingNode"]:
        return [value for value in self.values.get(name, ()) if isinstance(value, PendingNode)]


class Reader:
    def __init__(self, terms: Terms, file: str, *, exact: bool) -> None:
        """With `exact`, what the tables prescribe must be there."""
        self.terms, self.file, self.exact = terms, file, exact
        self.findings: list[Finding] = []
        self.lines: dict[str, int] = {}  # by node
        self._unread: dict[Xml | tuple[Xml, str], None] = {}  # texts and attributes
        self._opened: list[Xml] = []
        self._concepts: dict[tuple[int, str], str] = {}  # by the kind and the text
        self._shared: dict[tuple[object, ...], str | None] = {}  # nodes, by their folder and what they say

    def place(self, element: Element) -> Place:
        return Place(self.file, line=element.sourceline)

    def open(self, element: Element, *, deep: bool = True) -> Xml:
        """It can be read until the next call of `unread`."""
        if not deep:
            return self._open_alone(element, None)
        self._opened.append(self._open_tree(element, None))
        return self._opened[-1]

    def _open_alone(self, element: Element, parent: Xml | None) -> Xml:
        xml = Xml(element, parent)
        for name in element.keys():  # noqa: SIM118
            if name not in _PLUMBING:
                self._unread[xml, name] = None
        return xml

    def _open_tree(self, element: Element, parent: Xml | None) -> Xml:
        xml, has_content = self._open_alone(element, parent), len(element) > 0
        for child in element if has_content else ():
            if isinstance(tag := child.tag, str):  # and not a comment
                key = _keys.get(tag) or _keys.setdefault(tag, local_name(tag).lower())
                xml.children.setdefault(key, []).append(self._open_tree(child, xml))
        if not xml.children:
            xml.text = ("".join(element.xpath("text()")) if has_content else element.text or "").strip(_SPACE)
            if xml.text:
                self._unread[xml] = None
        return xml

    def take(self, xml: Xml, attribute: str | None = None) -> str:
        """The text, marked as read."""
        self._unread.pop((xml, attribute) if attribute else xml, None)
        holder: Xml | None = xml
        while holder and not holder.is_read:
            holder.is_read, holder = True, holder.parent
        return xml.element.get(attribute, "").strip(_SPACE) if attribute else xml.text

    def take_all(self, xml: Xml) -> None:
        self.take(xml)
        for name in xml.element.attrib:
            self.take(xml, name)
        for child in (child for children in xml.children.values() for child in children):
            self.take_all(child)

    def unread(self) -> Iterator[tuple[Xml, str | None]]:
        """Since the last call: each attribute of an element that was read, and each largest subtree that was not."""
        while self._opened:
            self._opened.pop().release()
        pending, self._unread, seen = self._unread, {}, set[Xml]()
        for item in pending:
            xml, attribute = item if isinstance(item, tuple) else (item, None)
            if attribute and (xml.is_read or not xml.parent):
                yield xml, attribute
                continue
            while xml.parent and not xml.parent.is_read:
                xml = xml.parent
            if xml not in seen:
                seen.add(xml)
                yield xml, None

    def read(self, table: Table, xml: Xml, draft: PendingNode) -> PendingNode:
        self._apply(table.all_rules, xml, draft)
        return draft

    def _apply(self, rules: Sequence[Rule], xml: Xml, draft: PendingNode) -> None:
        for rule in rules:
            row, found = rule.row, [xml]
            if rule.own_steps and rule.own_steps[0].key not in xml.children and type(row) is not Fixed:
                continue
            for step in rule.own_steps:
                found = (
                    found[0].children.get(step.key, [])
                    if len(found) == 1
                    else [c for f in found for c in f.all(step.key)]
                )
                if found and not step.is_plain:
                    found = [candidate for candidate in found if _matches(candidate, step)]
                    self._note_attributes(found, step)
                if not found:
                    break
            if type(row) is Fixed:
                self._read_fixed(rule, row, found, xml, draft)
            elif not found:
                continue
            elif type(row) is Value:
                self._read_values(rule, row, found, draft)
            elif type(row) is Node:
                self._read_nodes(rule, row, found, draft)
            elif type(row) is Embedded:
                self.embed(row, found, draft)

    def embed(self, row: Embedded, found: Sequence[Xml], draft: PendingNode) -> None:
        for element in found:
            self.read(row.table, element, draft)
        if any(element.is_read for element in found):
            draft.add(RDF.type, row.type)

    def _note_attributes(self, found: list[Xml], step: Step) -> None:
        for xml in found:
            for name, value in (*step.required.items(), *step.expected.items()):
                if xml.element.get(name) == value:
                    self._unread.pop((xml, name), None)
                elif self.exact:
                    self._report_deviation(xml, f'{step.tag} needs {local_name(name)}="{value}"', xml.element.get(name))

    def _report_deviation(self, xml: Xml, rule: str, found: str | None) -> None:
        message = f"In KB's profile, {rule}. Found {f'{found[:80]!r}' if found else 'none'}."
        self.findings.append(violation("kb-fixed-value", message, self.place(xml.element)))

    def _read_fixed(self, rule: Rule, row: Fixed, found: list[Xml], parent: Xml, draft: PendingNode) -> None:
        name = rule.attribute and qualified(rule.attribute)
        if name in _PLUMBING:
            return
        text = (found[0].element.get(name) if name else found[0].text) if found else None
        if text == row.text:
            self.take(found[0], name)
        elif self.exact:
            self._report_deviation(found[0] if found else parent, f"{row.xml.rpartition('/')[2]} is '{row.text}'", text)

    def _read_values(self, rule: Rule, row: Value, found: list[Xml], draft: PendingNode) -> None:
        kind, name = row.kind, rule.attribute and qualified(rule.attribute)
        for xml in found if rule.many and not kind.joined else found[:1]:
            holders = _find_holders(kind, xml, found) if kind.joined or kind.parts else (xml,)
            if name:
                text = xml.element.get(name, "").strip(_SPACE)
            elif holders[0] is xml and len(holders) == 1:
                text = xml.text
            else:
                text = ("," if kind.joined else "/").join(holder.text for holder in holders).strip("/,")
            if not text:
                continue
            if isinstance(kind, Concept):
                value = self._read_concept(kind, text)
            else:
                value = None if text == row.default else kind.read(text, self.terms)
            if value is None and text != row.default:
                if row.property in draft.values:  # another row has read it
                    continue
                self._keep_unusable(xml, rule, text, draft)
            elif value is not None and not self._put(rule, row, value, xml, draft):
                continue
            for holder in holders:
                self.take(holder, name)
        if row.order:
            self._note_order(row.property, row.order, draft)

    def _read_concept(self, kind: Concept, text: str) -> str:
        key = id(kind), text
        if key not in self._concepts:
            self._concepts[key] = kind.read(text, self.terms)
        return self._concepts[key]

    def _note_order(self, name: str, order: str, draft: PendingNode) -> None:
        concepts = [value for value in draft.values.get(name, ()) if isinstance(value, str)]
        if concepts != sorted(concepts):
            draft.values[order] = [Literal(" ".join(self.terms.notation(concept) or "" for concept in concepts))]

    def _put(self, rule: Rule, row: Value, value: Term, xml: Xml, draft: PendingNode) -> bool:
        held = draft.values.setdefault(row.property, [])
        if value in held or (held and not rule.many and (draft.text(row.property) or "").strip() == lexical(value)):
            return True
        if held and not rule.many:
            what, earlier = row.xml.rpartition("/")[2], draft.text(row.property) or ""
            message = f"The {what} '{lexical(value)[:80]}' disagrees with '{earlier[:80]}', which is stated elsewhere."
            self.findings.append(violation("values-disagree", message, self.place(xml.element)))
            return False
        held.append(value)
        if isinstance(value, str) and not rule.attribute and not row.kind.write(value, self.terms):
            self._report_left_out(xml, rule, self.terms.notation(value) or value)
        return True

    def _keep_unusable(self, xml: Xml, rule: Rule, text: str, draft: PendingNode) -> None:
        draft.add(MG.unreadable, Literal(f"{rule.attribute or local_name(xml.element.tag)}: {text}"))
        self._report_left_out(xml, rule, text)

    def _report_left_out(self, xml: Xml, rule: Rule, text: str) -> None:
        what = rule.attribute or local_name(xml.element.tag)
        message = (
            f"'{text[:80]}' is not a value that {what} can have. It stays in the graph, and is not exported as one."
        )
        self.findings.append(warning("value-left-out", message, self.place(xml.element)))

    def _read_nodes(self, rule: Rule, row: Node, found: list[Xml], draft: PendingNode) -> None:
        for xml in found if rule.many else found[:1]:
            twins = () if rule.many else draft.drafts(row.property)
            same = next((d for d in twins if d.row and (d.row.type, d.row.having) == (row.type, row.having)), None)
            node = same or PendingNode(row=row, line=xml.line)
            self._apply(rule.children[: len(row.rows)], xml, node)
            if node.values and not same:
                draft.add(row.property, node)

    def store(self, draft: PendingNode, parent: str = "", position: int = 0) -> str:
        """Put the node and those beneath it into the graph, and return its IRI."""
        package, row = self.terms.package, draft.row
        name = row.name.format(n=position) if row and not draft.iri else ""
        iri = draft.iri or (package.iri + name if name[0] == "/" else f"{parent}/{name}")
        properties: dict[str, list[Term]] = {}
        for predicate, values in draft.values.items():
            plain = properties[predicate] = [value for value in values if not isinstance(value, PendingNode)]
            if len(plain) < len(values):
                plain += self._store_all(draft.drafts(predicate), iri)
        if row:
            properties.setdefault(RDF.type, []).append(row.type)
            if row.having and row.having[1]:
                properties[row.having[0]] = [row.having[1]]
        if name[:1] == "#":
            iri = self._share(name[1:], properties) or iri
        else:
            package.graph.describe(iri, properties)
        if draft.line:
            self.lines.setdefault(iri, draft.line)
        if draft.iri:
            draft.values.clear()  # so that a large package is not in memory twice
        return iri

    def _store_all(self, nodes: list[PendingNode], parent: str) -> list[str]:
        if nodes[-1].row and nodes[-1].row.take in (NEWEST, OLDER_NEWEST_FIRST):
            nodes.reverse()
        for number, node in enumerate(nodes, 1):
            if node.row and _is_ordered(node.row, len(nodes)):
                node.values[MG.order] = [literal(number) or ""]
        return [self.store(node, parent, number) for number, node in enumerate(nodes, 1)]

    def _share(self, folder: str, properties: dict[str, list[Term]]) -> str | None:
        key = (folder, *properties, *map(tuple, properties.values()))
        if key not in self._shared:
            self._shared[key] = self.terms.package.shared(folder, [], properties)
        return self._shared[key]


def _find_holders(kind: Kind, xml: Xml, found: list[Xml]) -> list[Xml]:
    """The elements over which one value is spread."""
    if kind.joined:
        return found
    return [part for key in kind.parts for part in xml.all(key)[:1]] or [xml]


def _is_ordered(row: Node, siblings: int) -> bool:
    if row.type in (PREMIS.Fixity, PREMIS.Identifier):  # there is one of each for every file, and mostly no more
        return siblings > 1
    return row.take == NEWEST or ("+" in row.xml and row.type != PREMIS.SignificantProperties)


def _matches(xml: Xml, step: Step) -> bool:
    return all(xml.element.get(name) == value for name, value in step.required.items()) and all(
        any(found.text.lower() == value.lower() for found in xml.all(*path)) for path, value in step.marks
    )
