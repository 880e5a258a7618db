"""The kinds of value in a mapping: how each is written to XML, and read back."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC
from decimal import Decimal
from urllib.parse import quote, unquote

from pyoxigraph import NamedNode

from ...base.times import is_time, parse_time
from ...model import Literal, Package, Term
from ...model.graph import literal
from ...model.namespaces import DATE_TYPES, MG, RDF, SKOS, STORED_BASE, XSD
from ...vocab import Vocabulary
from ...vocab.vocabulary import last_part
from ..crosswalk import FILE_USE, crosswalk_of
from .xml_text import attributes

_CHECKSUM_TYPES = "Adler-32 CRC32 HAVAL MD5 MNP SHA-1 SHA-256 SHA-384 SHA-512 TIGER WHIRLPOOL"  # as METS lists them


class Terms:
    """Concepts both ways. A value that is in no vocabulary becomes a node of the package's own, so that it is kept."""

    def __init__(self, package: Package, vocabulary: Vocabulary, base: str = STORED_BASE) -> None:
        self.package, self.vocabulary, self.base = package, vocabulary, base
        self.crosswalk = crosswalk_of(vocabulary)

    def notation(self, concept: str | None) -> str | None:
        return self.vocabulary.notation(concept) or self.package.graph.text(concept, SKOS.notation)

    def foreign(self, scheme: str, text: str) -> str:
        """The producer's word, with our term for it. A file's use takes more than the word: see `file_uses`."""
        node = self.package.below("terms", scheme, text)
        if node in self.package.graph:
            return node
        return self.add_foreign(node, scheme, text, None if scheme == FILE_USE else self.crosswalk.match(scheme, text))

    def add_foreign(self, node: str, scheme: str, text: str | None, match: str | None) -> str:
        properties = {RDF.type: MG.ForeignTerm, SKOS.notation: literal(text), MG.schemeName: Literal(scheme)}
        return self.package.graph.describe(node, {**properties, SKOS.closeMatch: match})

    def own_term(self, scheme: str, text: str) -> str | None:
        """The term that has exactly this notation, and so stands in the graph in the word's place."""
        found = self.vocabulary.find(scheme, text)
        is_own = (
            found and self.vocabulary.notation(found) == text and not self.vocabulary.graph.value(found, MG.matchOnly)
        )
        return found if is_own else None

    def authority(self, scheme: str, concept: str) -> str:
        """The attributes with which PREMIS 3 names the vocabulary of a value."""
        if concept not in self.vocabulary.graph:
            return ""
        iri = self.vocabulary.scheme_iri(scheme)
        value = concept.replace(STORED_BASE, self.base, 1)
        return attributes({"authority": last_part(iri), "authorityURI": iri, "valueURI": value})


def _as_it_is(text: str) -> list[str]:
    return [text]


@dataclass(frozen=True)
class Kind:
    """A literal. Reading gives nothing for a text that is not of the kind."""

    datatype: str = XSD.string
    form: str | None = None  # a regular expression
    to_xml: Callable[[str], list[str]] = _as_it_is
    from_xml: Callable[[str], str | None] = lambda text: text
    parts: tuple[str, ...] = ()  # child elements that take the written texts, one each
    joined: bool = False  # one value, as several elements

    def write(self, value: Term, terms: Terms) -> list[str]:
        return (
            []
            if isinstance(value, str) or self.datatype not in (XSD.string, value.datatype)
            else self.to_xml(value.text)
        )

    @property
    def is_verbatim(self) -> bool:
        """Whether a literal is written as it stands, if its type is right."""
        return type(self) in (Kind, _Moment) and self.to_xml is _as_it_is

    def attributes(self, value: Term, terms: Terms) -> str:
        return ""

    def read(self, text: str, terms: Terms) -> Term | None:
        found = self.from_xml(text) if not self.form or re.fullmatch(self.form, text) else None
        return None if found is None else Literal(found, self.datatype)


@dataclass(frozen=True)
class _Moment(Kind):
    """A date or time of whichever precision, or with `xsd:string` among the types, any text."""

    types: tuple[str, ...] = ()

    def write(self, value: Term, terms: Terms) -> list[str]:
        return [value.text] if isinstance(value, Literal) and value.datatype in self.types else []

    def read(self, text: str, terms: Terms) -> Term | None:
        found = DATE_TYPES.get(len(text), XSD.dateTime) if is_time(text) else XSD.string
        found = found if found in self.types else XSD.string
        return Literal(text, found) if found in self.types else None


class _InUtc(_Moment):
    def write(self, value: Term, terms: Terms) -> list[str]:
        moments = ((text, parse_time(text)) for text in super().write(value, terms))
        return [
            t if not (m and m.utcoffset() and 1 < m.year < 9999) else m.astimezone(UTC).isoformat() for t, m in moments
        ]


class _Address(Kind):
    def write(self, value: Term, terms: Terms) -> list[str]:
        return [value] if isinstance(value, str) else []

    def read(self, text: str, terms: Terms) -> Term | None:
        try:
            return NamedNode(text).value
        except ValueError:
            return None


@dataclass(frozen=True)
class Concept(Kind):
    scheme: str = ""
    by_name: bool = False  # XML has its standard name, which is read in any spelling; else exactly its notation
    with_authority: bool = False
    is_free: bool = False  # the XML takes any text, though the scheme is closed
    codes: Mapping[str, str] = field(default_factory=dict[str, str])  # what older versions of the XML have instead

    def write(self, value: Term, terms: Terms) -> list[str]:
        if isinstance(value, Literal):
            return []
        text = terms.vocabulary.standard_name(value) if self.by_name else terms.vocabulary.notation(value)
        text = text or (terms.notation(value) if self.takes_any_text(terms) else None)
        return self.to_xml(text) if text else []

    def takes_any_text(self, terms: Terms) -> bool:
        return self.is_free or not terms.vocabulary.is_closed(self.scheme)

    def attributes(self, value: Term, terms: Terms) -> str:
        return terms.authority(self.scheme, value) if self.with_authority and isinstance(value, str) else ""

    def read(self, text: str, terms: Terms) -> str:
        text = self.codes.get(text, text)
        if text.isdecimal() and (
            coded := terms.vocabulary.having(self.scheme, MG.exifValue, Literal(text, XSD.integer))
        ):
            return coded
        if self.by_name:
            spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)
            found = terms.vocabulary.find(self.scheme, text) or terms.vocabulary.find(self.scheme, spaced)
        else:
            found = terms.own_term(self.scheme, text)
        return found or terms.foreign(self.scheme, text)


@dataclass(frozen=True)
class _Listed(Kind):
    """A text that the graph keeps as it is, but that the XML takes only if a scheme lists it."""

    scheme: str = ""

    def write(self, value: Term, terms: Terms) -> list[str]:
        return [text for text in super().write(value, terms) if terms.vocabulary.find(self.scheme, text)]


def _rational(text: str) -> list[str]:
    """45.52 is 4552 / 100: not reduced, so that people can still read it."""
    whole, _, decimals = text.partition(".")
    return [str(int(whole + decimals)), str(10 ** len(decimals))]


def _quotient(text: str) -> str | None:
    numerator, _, denominator = text.partition("/")
    divisor = int(denominator or 1)
    if not divisor:
        return None
    exact = Decimal(numerator) / divisor
    return f"{(exact if divisor == 10 ** (len(str(divisor)) - 1) else round(exact, 6)).normalize():f}"


def _unless_zero(text: str) -> list[str]:
    """MIX forbids 0."""
    return [text] if int(text) > 0 else []


def _checksum_type(name: str) -> list[str]:
    return [listed for listed in _CHECKSUM_TYPES.split() if listed.lower() == name.lower()]


_NUMBER = r"[0-9]{1,15}(\.[0-9]{0,20})?|\.[0-9]{1,20}"

TEXT = Kind()
INTEGER = Kind(XSD.integer, r"\+?[0-9]{1,18}", from_xml=lambda text: str(int(text)))
POSITIVE = Kind(XSD.integer, INTEGER.form, _unless_zero, INTEGER.from_xml)
DECIMAL = Kind(XSD.decimal, rf"({_NUMBER})([eE][+-]?0?[0-9])?", from_xml=lambda text: f"{Decimal(text):f}")
RATIONAL = Kind(XSD.decimal, rf"-?({_NUMBER})(/[0-9]{{1,15}})?", _rational, _quotient, ("numerator", "denominator"))
BOOLEAN = Kind(XSD.boolean, "true|false")
DEPTHS = Kind(
    form=r"[1-9][0-9]{0,3}([, ]+[1-9][0-9]{0,3})*",
    to_xml=lambda text: text.split(","),
    from_xml=lambda text: ",".join(re.split("[, ]+", text)),
    joined=True,
)
CHECKSUM = Kind(
    to_xml=lambda text: [text.lower()], from_xml=lambda t: t.lower() if re.fullmatch("[0-9A-Fa-f]+", t) else t
)
FILE_URL = Kind(XSD.string, "file:.+", lambda text: [f"file:{quote(text)}"], lambda text: unquote(text[5:]))
URI = _Address()
TIME = _Moment(types=(XSD.dateTime,))
UTC_TIME = _InUtc(types=TIME.types)
DAY = _Moment(types=(XSD.date,))
YEAR = _Moment(types=(XSD.gYear,))
DATE = _Moment(types=tuple(DATE_TYPES.values()))
MOMENT = _Moment(types=(XSD.dateTime, *DATE.types))
WHEN = _Moment(types=(XSD.string, *MOMENT.types))
EXIF_VERSION = _Listed(scheme="exif-version")
CHECKSUM_TYPE = Concept(scheme="hash-algorithm", by_name=True, to_xml=_checksum_type)


def notation(scheme: str, codes: Mapping[str, str] | None = None, *, is_free: bool = False) -> Concept:
    return Concept(scheme=scheme, codes=codes or {}, is_free=is_free)


def standard_name(scheme: str, *, with_authority: bool = False) -> Concept:
    return Concept(scheme=scheme, by_name=True, with_authority=with_authority)
