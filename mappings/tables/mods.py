"""MODS, as KB's element tables give it."""

from dataclasses import replace

from ...model import Package, terms
from ...model.namespaces import BF, MG, RDF, RDFS, SCHEMA
from ..engine.kinds import DATE, DAY, URI, YEAR, notation, standard_name
from ..engine.rows import Fixed, Node, Row, Table, Value

_DATE_ISSUED = "originInfo/dateIssued[@encoding='w3cdtf']"
_NEWSPAPER = "relatedItem[@type='host'][genre='newspaper']"
_COPY = "location/holdingSimple/copyInformation"


def _identifier(name: str, kind: str) -> Node:
    xml, rows = f"identifier[@type='{name}']", [Value(".", RDF.value)]
    slug = "identifier" if kind == terms.LOCAL_ID else kind.rpartition("/")[2]
    return Node(xml, BF.identifiedBy, BF.Identifier, rows, slug, having=(MG.identifierType, kind))


def _notes(xml: str, kind: str | None) -> Node:
    return Node(f"{xml}+", BF.note, BF.Note, [Value(".", RDFS.label)], "notes/{n}", having=(MG.noteType, kind))


def _date(xml: str) -> list[Row]:
    return [Value(xml, BF.originDate, DAY), Value(f"{xml}/@qualifier", MG.dateQualifier, notation("date-qualifier"))]


def _work(*rows: Row) -> Node:
    return Node(".", BF.instanceOf, BF.Work, rows, "/work")


def _copy(*rows: Row) -> Node:
    return Node(".", BF.hasItem, BF.Item, rows, "copy")


_TITLE = Node(
    "titleInfo[not(@type)]",
    BF.title,
    BF.Title,
    [Value("title", BF.mainTitle), Value("subTitle", BF.subtitle), Value("partName", BF.partName)],
    "title",
)
_MARC_GENRE = Value("genre[@authority='marcgt']", BF.genreForm, notation("genre"))
_KB_GENRE = Value("genre", BF.genreForm, notation("genre"))
_URI = Value("identifier[@type='uri']", SCHEMA.sameAs, URI)
_YEAR = Node(".", BF.provisionActivity, BF.Publication, [Value(_DATE_ISSUED, BF.date, YEAR)], "publication")
_LOCAL_ID = _identifier("local", terms.LOCAL_ID)
_HEAD = [_LOCAL_ID, Fixed("typeOfResource", "text"), _work(_MARC_GENRE, _TITLE)]

_NAME_PARTS = [
    Value("namePart[@type='family']", SCHEMA.familyName),
    Value("namePart[@type='given']", SCHEMA.givenName),
]


def _creator(*name: Row) -> Node:
    role = Value("role+/roleTerm[@type='code'][@authority='marcrelator']", BF.role, notation("relator"))
    rows = [Node(".", BF.agent, BF.Person, name, "person"), role]
    return Node("name[@type='personal']+", BF.contribution, BF.Contribution, rows, "/creators/{n}")


_PHYSICAL_DESCRIPTION = [
    Value("physicalDescription/digitalOrigin", MG.digitalOrigin, notation("digital-origin")),
    _notes("physicalDescription/note[@type='reproduction']", terms.REPRODUCTION_NOTE),
    Value("physicalDescription/note[@type='script']", BF.notation, notation("script")),
]

_LANGUAGES = Value("language+/languageTerm[@type='code'][@authority='iso639-2b']", BF.language, notation("language"))

_SERIAL = Node(
    _NEWSPAPER,
    BF.partOf,
    BF.Serial,
    [
        _MARC_GENRE,
        _TITLE,
        Value(f"{_DATE_ISSUED}[@point='start']", SCHEMA.startDate, DATE),
        Value(f"{_DATE_ISSUED}[@point='end']", SCHEMA.endDate, DATE),
        replace(_LANGUAGES, order=MG.languageOrder),  # KB's software takes the first for the main one
        _URI,
        _identifier("issn", terms.ISSN),
    ],
    "/newspaper",
)

_HOST = [
    _SERIAL,
    # MODS puts these inside the host, though they are facts about the issue.
    Value(f"{_NEWSPAPER}/part/detail[@type='issue']/number", SCHEMA.issueNumber),
    *_date(f"{_NEWSPAPER}/part/date[@encoding='w3cdtf']"),
    _notes(f"{_NEWSPAPER}/note[@type='date']", terms.DATE_NOTE),
    _notes(f"{_NEWSPAPER}/note[@type='numbering']", terms.NUMBERING_NOTE),
]

_PROJECT = Node(
    "relatedItem[@type='host'][genre='project']", BF.partOf, BF.Collection, [_KB_GENRE, _TITLE, _URI], "/project"
)

_IMPRINT = [
    Node("originInfo/place+/placeTerm[@type='text']", BF.place, BF.Place, [Value(".", RDFS.label)], "places/{n}"),
    Node("originInfo/publisher+", BF.agent, BF.Agent, [Value(".", RDFS.label)], "publishers/{n}"),
]


def _original(publication: Node) -> Node:
    return Node(
        "relatedItem[@type='original']+",
        BF.reproductionOf,
        BF.Instance,
        [
            _URI,
            _identifier("isbn", terms.ISBN),
            _copy(_LOCAL_ID, _identifier("reel number", terms.REEL_NUMBER)),
            publication,
            Value("physicalDescription/form[@authority='marcform']", BF.carrier, notation("form")),
            _copy(
                Value("location/physicalLocation", BF.physicalLocation),
                Node(f"{_COPY}/shelfLocator", BF.shelfMark, BF.ShelfMark, [Value(".", RDF.value)], "shelf"),
                _notes(f"{_COPY}/note[not(@type)]", None),
                _notes(f"{_COPY}/note[@type='condition']", terms.CONDITION_NOTE),
            ),
        ],
        "/original/{n}",
    )


_ORIGINAL = _original(_YEAR)
_FULLER_ORIGINAL = _original(replace(_YEAR, rows=[*_IMPRINT, *_YEAR.rows]))
_ISSUE = [_work(*_date(_DATE_ISSUED)), Value("originInfo/edition", BF.editionStatement)]

# The primary section of each of KB's profiles, from the digital instance. KB's readers look for the newspaper first
# among the related items.
PRIMARY = {
    "kb-monograph": Table(
        "mods", [*_HEAD, _work(_creator(*_NAME_PARTS)), _YEAR, *_PHYSICAL_DESCRIPTION, _PROJECT, _ORIGINAL]
    ),
    "kb-newspaper": Table("mods", [*_HEAD, *_ISSUE, *_PHYSICAL_DESCRIPTION, _work(*_HOST), _PROJECT, _ORIGINAL]),
}

# For any other package: whatever of the above it has.
GENERAL = Table(
    "mods",
    [
        _LOCAL_ID,
        _work(_KB_GENRE, _TITLE, _creator(*_NAME_PARTS, Value("namePart[not(@type)]", SCHEMA.name)), _LANGUAGES),
        _work(Value("originInfo/dateIssued", BF.originDate, DATE)),
        *_ISSUE[1:],
        *_PHYSICAL_DESCRIPTION,
        _work(*_HOST),
        _PROJECT,
        _FULLER_ORIGINAL,
    ],
)

_TOPICS = Node(
    "subject+",
    BF.subject,
    BF.Topic,
    [Value("@valueURI", SCHEMA.sameAs, URI), Value("topic", RDFS.label)],
    "subjects/{n}",
)
_FULLER_SERIAL = replace(_SERIAL, rows=[*_SERIAL.rows, _TOPICS, replace(_YEAR, rows=_IMPRINT)])

# For the archival exports of a KB package that says more than KB's METS can. Names and subjects are written from code.
FULLER = {
    "kb-monograph": Table("mods", [*_HEAD, _YEAR, *_PHYSICAL_DESCRIPTION, _PROJECT, _FULLER_ORIGINAL]),
    "kb-newspaper": Table(
        "mods", [*_HEAD, *_ISSUE, *_PHYSICAL_DESCRIPTION, _work(_FULLER_SERIAL, *_HOST[1:]), _PROJECT, _FULLER_ORIGINAL]
    ),
}

# What another producer's MODS may say of the digitisation in KB's way. The work itself is read as a record.
REPRODUCTION = Table(
    "mods", [_LOCAL_ID, *_ISSUE[1:], *_PHYSICAL_DESCRIPTION, _work(*_HOST[-2:]), _PROJECT, _FULLER_ORIGINAL]
)


def _organisation(role: str, name: str, attribute: str, *rows: Row) -> Node:
    about = [Value("@valueURI", SCHEMA.sameAs, URI), Value("namePart", RDFS.label)]
    return Node(
        f"name[@type='corporate']{attribute}[role/roleTerm='{name}']+",
        BF.contribution,
        BF.Contribution,
        [Node(".", BF.agent, BF.Organization, about, f"/agents/{name}"), *rows],
        "contributions/{n}",
        having=(BF.role, role),
    )


_ROLE_TERM = "roleTerm[@type='text']"

LOCAL = Table(
    "mods",
    [
        _organisation(
            terms.PUBLISHER,
            "publisher",
            "[@authority='local']",
            Value(f"role+/{_ROLE_TERM}[@authority='marcrelator']", BF.role, standard_name("role")),
        ),
        # KB's manual has local and its table marcrelator. As rows of their own, these are written but not demanded.
        _organisation(
            terms.SUPPLIER,
            "supplier",
            "",
            Fixed("@authority", "local"),
            Value(f"role+/{_ROLE_TERM}", BF.role, standard_name("role")),
            Fixed(f"role/{_ROLE_TERM}/@authority", "local"),
        ),
    ],
)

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


def primary_table(package: Package) -> Table:
    return PRIMARY.get(package.profile.name, GENERAL)
