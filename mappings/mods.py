"""MODS, as KB's element tables give it."""

from ..model import terms
from ..model.namespaces import BF, MG, RDF, RDFS, SCHEMA
from .rows import DATE, URI, YEAR, Fixed, Node, Row, Value, notation, standard_name
from .writer import Table

_DATE_ISSUED = "originInfo/dateIssued[@encoding='w3cdtf']"
_NEWSPAPER = "relatedItem[@type='host'][genre='newspaper']"
_COPY = "location/holdingSimple/copyInformation"


def _identifier(name: str, kind: str) -> Node:
    rows = [Value(".", RDF.value)]
    return Node(f"identifier[@type='{name}']", BF.identifiedBy, BF.Identifier, rows, having=(MG.identifierType, kind))


def _notes(xml: str, kind: str | None) -> Node:
    return Node(xml, BF.note, BF.Note, [Value(".", RDFS.label)], having=(MG.noteType, kind))


def _date(xml: str) -> list[Row]:
    return [Value(xml, BF.originDate, DATE), Value(f"{xml}/@qualifier", MG.dateQualifier, notation("date-qualifier"))]


def _work(*rows: Row) -> Node:
    return Node(".", BF.instanceOf, BF.Work, rows)


_TITLE = Node(
    "titleInfo",
    BF.title,
    BF.Title,
    [Value("title", BF.mainTitle), Value("subTitle", BF.subtitle), Value("partName", BF.partName)],
)
_MARC_GENRE = Value("genre[@authority='marcgt']", BF.genreForm, notation("genre"))
_KB_GENRE = Value("genre", BF.genreForm, notation("genre"))
_URI = Value("identifier[@type='uri']", SCHEMA.sameAs, URI)
_YEAR = Node(".", BF.provisionActivity, BF.Publication, [Value(_DATE_ISSUED, BF.date, YEAR)])

_HEAD = [_identifier("local", terms.LOCAL_ID), Fixed("typeOfResource", "text"), _work(_MARC_GENRE, _TITLE)]

_CREATOR = Node(
    "name[@type='personal']",
    BF.contribution,
    BF.Contribution,
    [
        Node(
            ".",
            BF.agent,
            BF.Person,
            [Value("namePart[@type='family']", SCHEMA.familyName), Value("namePart[@type='given']", SCHEMA.givenName)],
        ),
        Value("role+/roleTerm[@type='code'][@authority='marcrelator']", BF.role, notation("relator")),
    ],
)

_PHYSICAL_DESCRIPTION = [
    Value("physicalDescription/digitalOrigin", MG.digitalOrigin, notation("digital-origin")),
    _notes("physicalDescription/note[@type='reproduction']", terms.REPRODUCTION_NOTE),
    Value("physicalDescription/note[@type='script']", BF.notation, notation("script")),
]

_HOST = [
    Node(
        _NEWSPAPER,
        BF.partOf,
        BF.Serial,
        [
            _MARC_GENRE,
            _TITLE,
            Value(f"{_DATE_ISSUED}[@point='start']", SCHEMA.startDate, DATE),
            Value(f"{_DATE_ISSUED}[@point='end']", SCHEMA.endDate, DATE),
            Value("language+/languageTerm[@type='code'][@authority='iso639-2b']", BF.language, notation("language")),
            _URI,
            _identifier("issn", terms.ISSN),
        ],
    ),
    # MODS puts these inside the host, though they are facts about the issue.
    Value(f"{_NEWSPAPER}/part/detail[@type='issue']/number", SCHEMA.issueNumber),
    *_date(f"{_NEWSPAPER}/part/date[@encoding='w3cdtf']"),
    _notes(f"{_NEWSPAPER}/note[@type='date']", terms.DATE_NOTE),
    _notes(f"{_NEWSPAPER}/note[@type='numbering']", terms.NUMBERING_NOTE),
]

_PROJECT = Node("relatedItem[@type='host'][genre='project']", BF.partOf, BF.Collection, [_KB_GENRE, _TITLE, _URI])

_ORIGINAL = Node(
    "relatedItem[@type='original']",
    BF.reproductionOf,
    BF.Instance,
    [
        _URI,
        _identifier("isbn", terms.ISBN),
        Node(
            ".",
            BF.hasItem,
            BF.Item,
            [_identifier("local", terms.LOCAL_ID), _identifier("reel number", terms.REEL_NUMBER)],
        ),
        _YEAR,
        Value("physicalDescription/form[@authority='marcform']", BF.carrier, notation("form")),
        Node(
            ".",
            BF.hasItem,
            BF.Item,
            [
                Value("location/physicalLocation", BF.physicalLocation),
                Node(f"{_COPY}/shelfLocator", BF.shelfMark, BF.ShelfMark, [Value(".", RDF.value)]),
                _notes(f"{_COPY}/note[not(@type)]", None),
                _notes(f"{_COPY}/note[@type='condition']", terms.CONDITION_NOTE),
            ],
        ),
    ],
)

# The primary section of each profile, from the digital instance.
PRIMARY = {
    "kb-monograph": Table("mods", [*_HEAD, _work(_CREATOR), _YEAR, *_PHYSICAL_DESCRIPTION, _PROJECT, _ORIGINAL]),
    "kb-newspaper": Table(
        "mods",
        [
            *_HEAD,
            _work(*_date(_DATE_ISSUED)),
            Value("originInfo/edition", BF.editionStatement),
            *_PHYSICAL_DESCRIPTION,
            _work(*_HOST),  # first of the related items, where KB's readers look for it
            _PROJECT,
            _ORIGINAL,
        ],
    ),
}


def _organisation(role: str, authority: str) -> Node:
    return Node(
        "name[@type='corporate'][@authority='local']",
        BF.contribution,
        BF.Contribution,
        [
            Node(
                ".", BF.agent, BF.Organization, [Value("@valueURI", SCHEMA.sameAs, URI), Value("namePart", RDFS.label)]
            ),
            Value(f"role+/roleTerm[@type='text'][@authority='{authority}']", BF.role, standard_name("role")),
        ],
        having=(BF.role, role),
    )


LOCAL = Table("mods", [_organisation(terms.PUBLISHER, "marcrelator"), _organisation(terms.SUPPLIER, "local")])

# A part, inside relatedItem type="constituent".
PART = Table(
    "mods",
    [
        _KB_GENRE,
        _TITLE,
        Value("subject+/topic[@authority='bilagetyp_kbse']", BF.subject, notation("supplement-type")),
        *_date(_DATE_ISSUED),
        _notes("note[@type='date']", terms.DATE_NOTE),
        _notes("note[not(@type)]", None),
    ],
)
