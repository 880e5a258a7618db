"""The columns of a scheme's spreadsheet: one for each property in each language."""

import re
from typing import NamedTuple

from pyoxigraph import NamedNode

from ..base.text import folded, nearest
from ..model import InputError, Term
from ..model.namespaces import DCT, MG, OWL, PREFIXES, RDF, SKOS, XSD, compact
from .reading import LANGUAGE_TAG

MARK_HEADER = "exportedFrom"
USUAL_HEADERS = ("notation", "prefLabel@en", "prefLabel@sv", "definition@en", "definition@sv", "broader", "deprecated")
WANTED_HEADER = "the columns notation and prefLabel, as a vocabulary's export as CSV has it"

_TEXTS = ("prefLabel", "altLabel", "hiddenLabel", "definition", "scopeNote", "note", "example")
_LINKS = ("broader", "narrower", "related", "exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch")
_NAMED: dict[str, tuple[str, str | None]] = {
    "notation": (SKOS.notation, XSD.string),
    "standardName": (MG.standardName, XSD.string),
    **{name: (f"{SKOS}{name}", XSD.string) for name in _TEXTS},
    **{name: (f"{SKOS}{name}", None) for name in _LINKS},
    "deprecated": (OWL.deprecated, XSD.boolean),
    "replacedBy": (DCT.isReplacedBy, None),
    "type": (RDF.type, None),
}
_ORDER = {predicate: place for place, (predicate, _) in enumerate(_NAMED.values())}
_ALIASES = {
    "code": "notation",
    "label": "preflabel",
    "uri": "iri",
    "successor": "replacedby",
    "exported from": "exportedfrom",
    "exported_from": "exportedfrom",
}


class Column(NamedTuple):
    predicate: str
    language: str
    datatype: str | None  # a link has none

    @property
    def header(self) -> str:
        name = next((name for name, meaning in _NAMED.items() if meaning == (self.predicate, self.datatype)), None)
        header = (name or compact(self.predicate)) + (f"@{self.language}" if self.language else "")
        if name or self.datatype == XSD.string:
            return header
        return f"{header} as {compact(self.datatype) if self.datatype else 'link'}"

    @property
    def place(self) -> tuple[int, str]:
        return _ORDER.get(self.predicate, len(_ORDER)), self.header


def plain_header(header: str) -> str:
    return _ALIASES.get(folded(header), folded(header))


def is_header(cells: list[str]) -> bool:
    names = set(map(plain_header, cells))
    return bool(names & {"notation", "iri"}) and len(names - {""}) > 1


def expand(name: str) -> str:
    """Raises `ValueError` unless it is an IRI or has a prefix that we know."""
    prefix, _, local = name.partition(":")
    return NamedNode(PREFIXES[prefix] + local if prefix in PREFIXES else name).value


def read_header(header: str, default_language: str | None = None) -> Column | None:
    rest, _, kind = header.partition(" as ")
    found = re.fullmatch(rf"(.*?)(?:\s*[@(]\s*({LANGUAGE_TAG.pattern})\)?)?", rest, re.DOTALL)
    name, language = (found[1], (found[2] or "").lower()) if found else (rest, "")
    key = re.sub(r"^skos:|[ _]", "", plain_header(name))
    known = next((known for known in _NAMED if known.lower() == key), None)
    if known and not kind:
        if known in _TEXTS and not language:
            language = (default_language or "").lower()
        predicate, datatype = _NAMED[known]
        return Column(predicate, language, datatype)
    try:
        return Column(expand(name), language, None if kind == "link" else expand(kind or XSD.string))
    except ValueError:
        if meant := nearest(name, _NAMED, cutoff=0.8):
            raise InputError(f"The column '{header}' is not known. Did you mean '{meant[0]}'?") from None
        return None


def column_of(predicate: str, value: Term) -> Column:
    if isinstance(value, str):
        return Column(predicate, "", None)
    return Column(predicate, value.language, XSD.string if value.language else value.datatype)
