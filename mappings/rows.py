"""The rows that the mapping tables are made of.

A row pairs one XML path with one property, and says enough to be read in either direction. In a path,
`[@type='x']` is a fixed attribute, `[genre='x']` only tells like-named elements apart, a last step `@name` is an
attribute, and `+` marks the element that repeats when that is not the last one. Rows that follow each other share
the elements that their paths have in common.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from urllib.parse import quote

from ..model.namespaces import XSD
from ..vocab import Vocabulary


@dataclass(frozen=True)
class Kind:
    """What a value is in the graph, and how it is written."""

    datatype: str | None = None  # none for an IRI
    scheme: str | None = None
    write: Callable[[str, Vocabulary], Sequence[str | None]] = lambda text, _: (text,)
    parts: tuple[str, ...] = ()  # child elements that take the written texts, one each


def _rational(text: str, _: Vocabulary) -> tuple[str, str]:
    """45.52 is 4552 / 100: not reduced, so that people can still read it."""
    whole, _point, decimals = text.partition(".")
    return str(int(whole + decimals)), str(10 ** len(decimals))


TEXT = Kind(XSD.string)
INTEGER = Kind(XSD.integer)
DECIMAL = Kind(XSD.decimal)
TIME = Kind(XSD.dateTime)
DATE = Kind(XSD.date)  # or a year or month, where the shapes allow one
YEAR = Kind(XSD.gYear)
URI = Kind()
RATIONAL = Kind(XSD.decimal, write=_rational, parts=("numerator", "denominator"))
POSITIVE = Kind(XSD.integer, write=lambda text, _: (text,) if int(text) > 0 else ())  # the schema forbids 0
LIST = Kind(XSD.string, write=lambda text, _: text.split(","))
CHECKSUM = Kind(XSD.string, write=lambda text, _: (text.lower(),))
FILE_URL = Kind(XSD.string, write=lambda text, _: (f"file:{quote(text)}",))


def notation(scheme: str) -> Kind:
    return Kind(scheme=scheme, write=lambda concept, vocabulary: (vocabulary.notation(concept),))


def standard_name(scheme: str) -> Kind:
    return Kind(scheme=scheme, write=lambda concept, vocabulary: (vocabulary.standard_name(concept),))


def listed_in(scheme: str) -> Kind:
    """A text that the graph keeps as it is, but that the XML takes only if the scheme lists it."""
    return Kind(XSD.string, scheme, lambda text, vocabulary: (text,) if vocabulary.find(scheme, text) else ())


@dataclass(frozen=True)
class Value:
    """Each value of the property is the text at the path."""

    xml: str
    property: str
    kind: Kind = TEXT
    or_empty: bool = False  # the element is written even without a value


@dataclass(frozen=True)
class Fixed:
    """A text that the profile prescribes."""

    xml: str
    text: str


@dataclass(frozen=True)
class Node:
    """Each node that the property links to has an element of its own, or with the path `.` shares its parent's."""

    xml: str
    property: str
    type: str
    rows: Sequence["Row"]
    having: tuple[str, str | None] | None = None  # only nodes with this property and value; `None` for no value
    take: tuple[int | None, int | None, int] = (None, None, 1)  # a slice of the nodes, in their stated order


Row = Value | Fixed | Node

NEWEST = (-1, None, 1)
OLDER_NEWEST_FIRST = (-2, None, -1)
