"""Where each key of a description lies in the graph, so that it can be corrected there. A new key is one more row."""

from collections.abc import Mapping
from typing import NamedTuple

from ...model import terms
from ...model.namespaces import BF, MG, PREMIS, RDF, RDFS, SCHEMA
from . import fields

NUMBER = "N"  # in a key, where the user writes the entry's or the page's number
_AUTHOR = "http://id.loc.gov/vocabulary/relators/aut"


class Hop(NamedTuple):
    """One link on the way from the package to the node that holds a value."""

    link: str
    kinds: tuple[str, ...] = ()  # the classes of a new node. The first tells it from others at the same link
    # A new node's IRI: below its parent, or after `/` below the package. With `{n}` it is one of a numbered list.
    # Without a name, it cannot be made.
    name: str = ""
    having: tuple[str, str | None] | None = None  # only nodes with this property and value; `None` for no value
    starts_with: Mapping[str, str] | None = None  # a new node's other links; one with `/` first is below the package
    table: str = ""  # the key that stands for the whole node, and removes it when unset
    stays: bool = False  # even when it says nothing, as a build leaves it
    is_numbered_by_name: bool = False  # the key's number is the end of its IRI, and not its position
    is_of_any_kind: bool = False  # `kinds` are only those of a new node


class Kind(NamedTuple):
    """How a typed text becomes a term."""

    field: object  # from `fields`, which reads it as a description would
    form: str = "text"  # or `date`, `address`, `term` or `flag`
    target: str = ""  # the scheme of a term; the concept that a flag stands for
    is_list: bool = False


class Key(NamedTuple):
    name: str
    label: str
    path: tuple[Hop, ...]
    property: str
    kind: Kind = Kind(fields.Text)
    start: str = MG.Package  # the class of the nodes that the path starts from


def _term(scheme: str) -> Kind:
    return Kind(fields.Text, "term", scheme)


def _terms(scheme: str) -> Kind:
    return Kind(fields.Terms, "term", scheme, is_list=True)


def _notes(kind: str | None) -> Hop:
    """As the last hop of a key that is a list of texts, it has a node for each."""
    return Hop(BF.note, (BF.Note,), "notes/{n}", (MG.noteType, kind))


def _identifier(name: str, kind: str) -> Hop:
    return Hop(BF.identifiedBy, (BF.Identifier, terms.IDENTIFIER_CLASSES[kind]), name, (MG.identifierType, kind))


def _body(role: str) -> tuple[Hop, ...]:
    return *_INSTANCE, Hop(BF.contribution, having=(BF.role, role)), Hop(BF.agent)


_CODE = Kind(fields.Code)
_TEXTS = Kind(fields.Texts, is_list=True)
_YEAR = Kind(fields.Year, "date")
_DATE = Kind(fields.DayOrYear, "date")
_ADDRESS = Kind(fields.Uri, "address")
_INFERRED = Kind(fields.Flag, "flag", terms.INFERRED)

_TITLE = Hop(BF.title, (BF.Title,), "title")
_PUBLICATION = Hop(BF.provisionActivity, (BF.Publication,), "publication")
_PLACES = Hop(BF.place, (BF.Place,), "places/{n}")
_PUBLISHERS = Hop(BF.agent, (BF.Agent,), "publishers/{n}")
_INSTANCE = (Hop(MG.instance),)
_WORK = (*_INSTANCE, Hop(BF.instanceOf))
_CREATOR = (
    *_WORK,
    Hop(BF.contribution, (BF.Contribution,), "/creators/{n}", None, {BF.role: _AUTHOR}, "creators"),
)
_PERSON = (*_CREATOR, Hop(BF.agent, (BF.Person,), "person"))
_AGENT = (*_CREATOR, Hop(BF.agent, (BF.Organization,), "organisation", is_of_any_kind=True))
_NEWSPAPER = (
    *_WORK,
    Hop(BF.partOf, (BF.Serial, BF.Work), "/newspaper", None, {BF.genreForm: terms.NEWSPAPER}, "newspaper"),
)
_PROJECT = (
    *_INSTANCE,
    Hop(BF.partOf, (BF.Collection, BF.Work), "/project", None, {BF.genreForm: terms.PROJECT}, "project"),
)
_ORIGINAL = (
    *_INSTANCE,
    Hop(
        BF.reproductionOf,
        (BF.Instance, PREMIS.IntellectualEntity),
        "/original/{n}",
        starts_with={BF.instanceOf: "/work"},
        table="originals",
    ),
)
_COPY = (*_ORIGINAL, Hop(BF.hasItem, (BF.Item,), "copy", stays=True))
_PART = (*_WORK, Hop(BF.hasPart, is_numbered_by_name=True))
_EQUIPMENT = (Hop(MG.equipment),)

_ROWS = [
    Key("title", "Title", (*_WORK, _TITLE), BF.mainTitle),
    Key("subtitle", "Subtitle", (*_WORK, _TITLE), BF.subtitle),
    Key("date", "Date", _WORK, BF.originDate, _DATE),
    Key("date_inferred", "The date is inferred", _WORK, MG.dateQualifier, _INFERRED),
    Key("date_notes", "Notes on the date", (*_WORK, _notes(terms.DATE_NOTE)), RDFS.label, _TEXTS),
    Key("number", "Issue number", _WORK, SCHEMA.issueNumber, _CODE),
    Key("volume", "Volume", _WORK, SCHEMA.volumeNumber, _CODE),
    Key("numbering_notes", "Notes on the number", (*_WORK, _notes(terms.NUMBERING_NOTE)), RDFS.label, _TEXTS),
    Key("edition_name", "Edition", _INSTANCE, BF.editionStatement),
    Key("languages", "Languages", _WORK, BF.language, _terms("language")),
    Key("script", "Script", _INSTANCE, BF.notation, _term("script")),
    Key("digitised", "Year of digitisation", (*_INSTANCE, _PUBLICATION), BF.date, _YEAR),
    Key("digital_origin", "Digital origin", _INSTANCE, MG.digitalOrigin, _term("digital-origin")),
    Key("reproduction_note", "Note on the reproduction", (*_INSTANCE, _notes(terms.REPRODUCTION_NOTE)), RDFS.label),
    Key("creators.N.family", "Family name", _PERSON, SCHEMA.familyName),
    Key("creators.N.given", "Given name", _PERSON, SCHEMA.givenName),
    Key("creators.N.name", "Undivided name", _AGENT, SCHEMA.name),
    Key("creators.N.uri", "Address", _AGENT, SCHEMA.sameAs, _ADDRESS),
    Key("creators.N.role", "Roles", _CREATOR, BF.role, _terms("relator")),
    Key("newspaper.title", "Title", (*_NEWSPAPER, _TITLE), BF.mainTitle),
    Key("newspaper.uri", "Address", _NEWSPAPER, SCHEMA.sameAs, _ADDRESS),
    Key("newspaper.issn", "ISSN", (*_NEWSPAPER, _identifier("issn", terms.ISSN)), RDF.value, Kind(fields.Issn)),
    Key("newspaper.start", "First published", _NEWSPAPER, SCHEMA.startDate, _DATE),
    Key("newspaper.end", "Last published", _NEWSPAPER, SCHEMA.endDate, _DATE),
    Key("newspaper.languages", "Languages", _NEWSPAPER, BF.language, _terms("language")),
    Key("originals.N.form", "Form", _ORIGINAL, BF.carrier, _term("form")),
    Key("originals.N.uri", "Address", _ORIGINAL, SCHEMA.sameAs, _ADDRESS),
    Key("originals.N.isbn", "ISBN", (*_ORIGINAL, _identifier("isbn", terms.ISBN)), RDF.value, Kind(fields.Isbn)),
    Key("originals.N.year", "Year", (*_ORIGINAL, _PUBLICATION), BF.date, _YEAR),
    Key("originals.N.place", "Places of publication", (*_ORIGINAL, _PUBLICATION, _PLACES), RDFS.label, _TEXTS),
    Key("originals.N.publisher", "Publishers", (*_ORIGINAL, _PUBLICATION, _PUBLISHERS), RDFS.label, _TEXTS),
    Key(
        "originals.N.identifier",
        "Identifier",
        (*_COPY, Hop(BF.identifiedBy, (BF.Identifier,), "identifier")),
        RDF.value,
        _CODE,
    ),
    Key("originals.N.location", "Location", _COPY, BF.physicalLocation),
    Key("originals.N.shelf", "Shelf mark", (*_COPY, Hop(BF.shelfMark, (BF.ShelfMark,), "shelf")), RDF.value),
    Key("originals.N.condition", "Condition", (*_COPY, _notes(terms.CONDITION_NOTE)), RDFS.label),
    Key("originals.N.notes", "Notes", (*_COPY, _notes(None)), RDFS.label, _TEXTS),
    Key("parts.N.name", "Name", (*_PART, _TITLE), BF.partName),
    Key("parts.N.date", "Date", _PART, BF.originDate, Kind(fields.Day, "date")),
    Key("parts.N.date_inferred", "The date is inferred", _PART, MG.dateQualifier, _INFERRED),
    Key("parts.N.topics", "Topics", _PART, BF.subject, _terms("supplement-type")),
    Key("parts.N.date_notes", "Notes on the date", (*_PART, _notes(terms.DATE_NOTE)), RDFS.label, _TEXTS),
    Key("parts.N.notes", "Notes", (*_PART, _notes(None)), RDFS.label, _TEXTS),
    Key("project.title", "Title", (*_PROJECT, _TITLE), BF.mainTitle),
    Key("project.uri", "Address", _PROJECT, SCHEMA.sameAs, _ADDRESS),
    Key("publisher.name", "Name", _body(terms.PUBLISHER), RDFS.label),
    Key("publisher.uri", "Address", _body(terms.PUBLISHER), SCHEMA.sameAs, _ADDRESS),
    Key("supplier.name", "Name", _body(terms.SUPPLIER), RDFS.label),
    Key("supplier.uri", "Address", _body(terms.SUPPLIER), SCHEMA.sameAs, _ADDRESS),
    Key("capture.manufacturer", "Manufacturer", _EQUIPMENT, MG.manufacturer, start=MG.Capture),
    Key("capture.model", "Model", _EQUIPMENT, MG.modelName, start=MG.Capture),
    Key("capture.model_number", "Model number", _EQUIPMENT, MG.modelNumber, start=MG.Capture),
    Key("capture.serial", "Serial number", _EQUIPMENT, MG.serialNumber, _CODE, MG.Capture),
    Key("pages.N.number", "Printed number", (), MG.orderLabel, _CODE, MG.Page),
    Key("pages.N.type", "Type", (), MG.divisionType, _term("div-type"), MG.Page),
    Key("pages.N.label", "Label", (), MG.divisionLabel, _term("div-label"), MG.Page),
]

KEYS = {key.name: key for key in _ROWS}
