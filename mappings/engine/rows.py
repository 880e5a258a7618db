"""The rows that the mapping tables are made of. The same row writes XML and reads it.

A row pairs one XML path with one property. In a path, `[@type='x']` is a fixed attribute, `[genre='x']` only tells
like-named elements apart, a last step `@name` is an attribute, and `+` marks the element that repeats. Rows that
follow each other share the elements that their paths have in common.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ..namespaces import qualified
from .kinds import TEXT, Kind
from .xml_text import attributes

NEWEST = (-1, None, 1)
OLDER_NEWEST_FIRST = (-2, None, -1)
NEVER = 1000  # deeper than any path

_TELLING = ("type", "point")  # any other fixed attribute is written, but an element without it is still read


@dataclass(frozen=True)
class Value:
    """The property's value is the text at the path. With a `+` in the path it may have several."""

    xml: str
    property: str
    kind: Kind = TEXT
    fallback: str | None = None  # another property, written where this one has no value
    default: str | None = None  # written where the schema wants the element and nothing is known
    when: str | None = None  # the default is written only if this property has a value
    order: str | None = None  # another property, which lists the concepts' notations where they are not sorted


@dataclass(frozen=True)
class Fixed:
    """A text that the profile prescribes."""

    xml: str
    text: str
    when: str | None = None


@dataclass(frozen=True)
class Node:
    """The linked node has an element of its own, or with the path `.` shares its parent's. With a `+`, several."""

    xml: str
    property: str
    type: str
    rows: Sequence["Row"]
    # The IRI of a node that is read: below its parent, or after `/` below the package; `{n}` is its position.
    # After `#`, the folder of nodes that are named by their content and shared.
    name: str
    having: tuple[str, str | None] | None = None  # only nodes with this property and value; `None` for no value
    take: tuple[int | None, int | None, int] = (None, None, 1)  # a slice of the nodes, in their stated order
    needs: str | None = None  # a node without this property would be invalid XML
    default: Sequence["Row"] = ()  # written where there is no node


@dataclass(frozen=True)
class Embedded:
    """Another standard's table about the same node, if the node is of the type."""

    xml: str
    table: "Table"
    type: str


Row = Value | Fixed | Node | Embedded


class Step:
    def __init__(self, text: str, prefix: str) -> None:
        name = text.partition("[")[0]
        self.tag, self.key = name if ":" in name else f"{prefix}:{name}", name.rpartition(":")[2].lower()
        fixed = dict(re.findall(r"\[@([\w:]+)='([^']*)'\]", text))
        self.attributes = attributes(fixed)
        self.required: dict[str, str | None] = {name: value for name, value in fixed.items() if name in _TELLING}
        self.required |= dict.fromkeys(re.findall(r"\[not\(@(\w+)\)\]", text))
        self.expected = {qualified(name): value for name, value in fixed.items() if name not in _TELLING}
        self.marks = [(path.lower().split("/"), value) for path, value in re.findall(r"\[([\w/]+)='([^']*)'\]", text)]
        self.is_plain = "[" not in text


_step = cache(Step)  # equal steps are one object, so that paths compare by identity


class Rule(NamedTuple):
    """A row, ready to use."""

    row: Row
    own_steps: tuple[Step, ...]
    steps: tuple[Step, ...]  # from the table's element
    attribute: str | None
    repeats_at: int  # the depth from which each value or node gets new elements
    many: bool
    children: tuple["Rule", ...]


def _compile(rows: Sequence[Row], prefix: str, above: tuple[Step, ...]) -> tuple[Rule, ...]:
    rules: list[Rule] = []
    for row in rows:
        names: list[str] = [] if row.xml == "." else re.findall(r"(?:[^/\[]|\[[^\]]*\])+", row.xml)
        attribute = names.pop()[1:] if names and names[-1].startswith("@") else None
        own = tuple(_step(name.rstrip("+"), prefix) for name in names)
        marked = next((index for index, name in enumerate(names) if name.endswith("+")), None)
        repeats_at = NEVER if marked is None else len(above) + marked
        if isinstance(row, Node):
            children = _compile((*row.rows, *row.default), prefix, above + own)
        elif isinstance(row, Embedded):
            children = _compile(row.table.rows, row.table.prefix, above + own)
        else:
            parts = row.kind.parts if isinstance(row, Value) else ()
            children = _compile([Fixed(part, "") for part in parts], prefix, above + own)
        rules.append(Rule(row, own, above + own, attribute, repeats_at, marked is not None, children))
    return tuple(rules)


class Table:
    def __init__(self, prefix: str, rows: Sequence[Row], older: Sequence[Row] = ()) -> None:
        """`older` are the same facts where earlier versions of the standard have them. They are only read."""
        self.prefix, self.rows = prefix, rows
        self.rules = _compile(rows, prefix, ())
        self.all_rules = self.rules + _compile(older, prefix, ())
        self.has_inner_attributes = any(map(_has_inner_attribute, self.rules))


def _has_inner_attribute(rule: Rule) -> bool:
    return bool(rule.attribute and (rule.steps or not isinstance(rule.row, Fixed))) or any(
        map(_has_inner_attribute, rule.children)
    )
