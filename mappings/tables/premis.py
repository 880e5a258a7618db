"""PREMIS: version 2 objects as KB's element tables give them, and the whole of version 3."""

from ...base.xml import Element
from ...model import terms
from ...model.namespaces import DCT, MG, PREMIS, RDF, RDFS, REL
from ..engine.kinds import BOOLEAN, CHECKSUM, DECIMAL, INTEGER, WHEN, Kind, notation, standard_name
from ..engine.rows import Embedded, Fixed, Node, Row, Table, Value
from ..namespaces import qualified
from .mix import KB_MIX, MIX

_CHARACTERISTICS = "objectCharacteristics"
_EXTENSION = f"{_CHARACTERISTICS}/objectCharacteristicsExtension"
_REGISTRY = "formatRegistry[formatRegistryName='PRONOM']"
_UNKNOWN = "unknown"  # PREMIS's own word, where it wants a value and none is known
_FILE_LEVEL = Value(f"{_CHARACTERISTICS}/compositionLevel", PREMIS.compositionLevel, INTEGER)
# The ontology keeps that property for files. Bitstreams that were stored by version 0.1.0 have it all the same.
_BITSTREAM_LEVEL = Value(_FILE_LEVEL.xml, MG.compositionLevel, INTEGER, fallback=PREMIS.compositionLevel)


def _term(scheme: str) -> Kind:
    return standard_name(scheme, with_authority=True)


def _measures(algorithm: Kind, empty_version: str | None, level: Value = _FILE_LEVEL) -> list[Row]:
    fixity = [
        Value("messageDigestAlgorithm", RDF.type, algorithm, default=_UNKNOWN),
        Value("messageDigest", RDF.value, CHECKSUM),
        Value("messageDigestOriginator", MG.originator),
    ]
    format = [
        Value("formatDesignation/formatName", RDFS.label, fallback=MG.mediaType, default=_UNKNOWN),
        Value("formatDesignation/formatVersion", PREMIS.version, default=empty_version),
        Fixed(f"{_REGISTRY}/formatRegistryName", "PRONOM", when=MG.registryKey),
        Value(f"{_REGISTRY}/formatRegistryKey", MG.registryKey),
        Fixed(f"{_REGISTRY}/formatRegistryRole", "specification", when=MG.registryKey),
    ]
    unknown = [Fixed("formatDesignation/formatName", _UNKNOWN)]
    return [
        level,
        Node(f"{_CHARACTERISTICS}/fixity+", PREMIS.fixity, PREMIS.Fixity, fixity, "fixity/{n}", needs=RDF.value),
        Value(f"{_CHARACTERISTICS}/size", PREMIS.size, INTEGER),
        Node(f"{_CHARACTERISTICS}/format", DCT.format, DCT.FileFormat, format, "#formats", default=unknown),
    ]


_IDENTIFIERS = Node(
    "objectIdentifier+",
    PREMIS.identifier,
    PREMIS.Identifier,
    [
        Value("objectIdentifierType", MG.identifierType, notation("identifier-type"), default=_UNKNOWN),
        Value("objectIdentifierValue", RDF.value),
    ],
    "identifiers/{n}",
    needs=RDF.value,
)

KB_REPRESENTATION = Table("premis", [Fixed("@xsi:type", "premis:representation"), _IDENTIFIERS])
KB_FILE = Table(
    "premis",
    [
        Fixed("@xsi:type", "premis:file"),
        Fixed("objectIdentifier/objectIdentifierType", "filepath"),
        Value("objectIdentifier/objectIdentifierValue", MG.fileName),
        *_measures(standard_name("hash-algorithm"), ""),
        Embedded(f"{_EXTENSION}/mix:mix", KB_MIX, MG.Image),
    ],
)

# What the audiovisual dictionary asks for and no standard schema holds.
_TECHNICAL = Node(
    f"{_EXTENSION}/mg:characteristics",
    MG.characteristics,
    MG.Characteristics,
    [
        Value("mg:audioTracks", MG.audioTracks, INTEGER),
        Value("mg:videoTracks", MG.videoTracks, INTEGER),
        Value("mg:indexTable", MG.indexTable, BOOLEAN),
        Value("mg:width", MG.frameWidth, INTEGER),
        Value("mg:height", MG.frameHeight, INTEGER),
        Value("mg:frameRate", MG.frameRate, DECIMAL),
        Value("mg:duration", MG.duration, DECIMAL),
        Value("mg:dataSign", MG.dataSign),
        Value("mg:channelCount", MG.channelCount, INTEGER),
        Value("mg:dataRate", MG.dataRate, INTEGER),
        Value("mg:sampleRate", MG.sampleRate, INTEGER),
        Value("mg:bitsPerSample", MG.bitDepth, INTEGER),
        Value("mg:colorSpace", MG.colorModel),
        Value("mg:scanOrder", MG.scanOrder),
        Value("mg:colorimetric", MG.colorimetric),
        Value("mg:chromaSubsampling", MG.chromaSubsampling),
        Value("mg:pageCount", MG.pageCount, INTEGER),
        Value("mg:bextDescription", MG.bextDescription),
        Value("mg:bextOriginator", MG.bextOriginator),
        Value("mg:bextReference", MG.bextReference),
        Value("mg:bextTime", MG.bextTime),
        Value("mg:timeReference", MG.timeReference, INTEGER),
        Value("mg:umid", MG.umid),
        Value("mg:codingHistory", MG.codingHistory),
    ],
    "#characteristics",
)

_APPLICATION = [
    Value("creatingApplicationName", RDFS.label),
    Value("creatingApplicationVersion", PREMIS.version),
    Value("dateCreatedByApplication", DCT.date, WHEN),
    Value("creatingApplicationExtension/mg:sourceAspectRatio", MG.sourceAspectRatio),
    Value("creatingApplicationExtension/mg:sourceColor", MG.sourceColor),
    Value("creatingApplicationExtension/mg:sourceDuration", MG.sourceDuration),
    Value("creatingApplicationExtension/mg:sourceFrameRate", MG.sourceFrameRate),
    Value("creatingApplicationExtension/mg:digitizationRemarks", MG.remarks),
]

_LEVEL = Node(
    "preservationLevel+",
    PREMIS.policy,
    PREMIS.PreservationPolicy,
    [
        Value("preservationLevelType", DCT.type, _term("preservation-level-type")),
        Value("preservationLevelValue", RDF.value),
        Value("preservationLevelRole", MG.levelRole, _term("preservation-level-role")),
        Value("preservationLevelRationale+", PREMIS.rationale),
        Value("preservationLevelDateAssigned", DCT.date, WHEN),
    ],
    "#levels",
    needs=RDF.value,
)

_SIGNIFICANT = Node(
    "significantProperties+",
    PREMIS.policy,
    PREMIS.SignificantProperties,
    [Value("significantPropertiesType", RDFS.label), Value("significantPropertiesValue", RDF.value)],
    "#properties",
)


def _application(xml: str) -> Node:
    return Node(xml, MG.creatingApplication, MG.CreatingApplication, _APPLICATION, "#applications")


def _object(mix: Table, level: Value, *more: Row) -> Table:
    rows = [
        _IDENTIFIERS,
        _SIGNIFICANT,
        *_measures(_term("hash-algorithm"), None, level),
        _application(f"{_CHARACTERISTICS}/creatingApplication"),
        Embedded(f"{_EXTENSION}/mix:mix", mix, MG.Image),
        _TECHNICAL,
    ]
    return Table("premis", [*rows, *more], [_application("creatingApplication")])


_ORIGINAL_NAME = Value("originalName", PREMIS.originalName)

FILE = _object(MIX, _FILE_LEVEL, _ORIGINAL_NAME)
DELIVERED_FILE = _object(KB_MIX, _FILE_LEVEL, _ORIGINAL_NAME)
BITSTREAM = _object(MIX, _BITSTREAM_LEVEL)
REPRESENTATION = Table("premis", [_IDENTIFIERS, _LEVEL, _SIGNIFICANT, _ORIGINAL_NAME])  # and an intellectual entity


def _identifier(name: str) -> list[Row]:
    return [Value(f"{name}/{name}Type", MG.identifierScheme), Value(f"{name}/{name}Value", DCT.identifier)]


# Each entity's identifier is written from code, since links to it must say the same.
EVENT = Table(
    "premis",
    [
        Value("eventType", RDF.type, _term("event-type"), default=_UNKNOWN),
        Value("eventDateTime", DCT.date, WHEN, default=_UNKNOWN),
        Value("eventDetailInformation+/eventDetail", PREMIS.note),
        Value("eventOutcomeInformation/eventOutcome", PREMIS.outcome, _term("event-outcome")),
        Value("eventOutcomeInformation/eventOutcomeDetail+/eventOutcomeDetailNote", PREMIS.outcomeNote),
    ],
    [*_identifier("eventIdentifier"), Value("eventDetail+", PREMIS.note)],
)

EXCLUDED_FILE = "excludedFile"  # our own element, for a file of the representation that an event does not cover

AGENT = Table(
    "premis",
    [
        Value("agentName", RDFS.label),
        Value("agentType", MG.agentType, _term("agent-type")),
        Value("agentVersion", PREMIS.version),
        Value("agentNote+", PREMIS.note),
    ],
    _identifier("agentIdentifier"),
)


def _dates(xml: str, start: str = PREMIS.startDate, end: str = PREMIS.endDate) -> list[Row]:
    return [Value(f"{xml}/startDate", start, default=_UNKNOWN, when=end), Value(f"{xml}/endDate", end)]


def _notes(xml: str) -> list[Row]:
    return [Value(f"{xml}+", PREMIS.note)]


_BASES: dict[str | None, list[Row]] = {
    terms.COPYRIGHT: [
        Value("copyrightInformation/copyrightStatus", MG.copyrightStatus, _term("copyright-status"), default=_UNKNOWN),
        Value("copyrightInformation/copyrightJurisdiction", MG.jurisdiction, default=_UNKNOWN),
        Value("copyrightInformation/copyrightStatusDeterminationDate", DCT.date, WHEN),
        *_notes("copyrightInformation/copyrightNote"),
        *_dates("copyrightInformation/copyrightApplicableDates"),
    ],
    terms.LICENCE: [
        Value("licenseInformation/licenseTerms", PREMIS.terms),
        *_notes("licenseInformation/licenseNote"),
        *_dates("licenseInformation/licenseApplicableDates"),
    ],
    terms.STATUTE: [
        Value("statuteInformation/statuteJurisdiction", MG.jurisdiction, default=_UNKNOWN),
        Value("statuteInformation/statuteCitation", PREMIS.citation, default=_UNKNOWN),
        Value("statuteInformation/statuteInformationDeterminationDate", DCT.date, WHEN),
        *_notes("statuteInformation/statuteNote"),
        *_dates("statuteInformation/statuteApplicableDates"),
    ],
    None: [
        Value("otherRightsInformation/otherRightsBasis", MG.otherBasis, default="other"),
        *_dates("otherRightsInformation/otherRightsApplicableDates"),
        *_notes("otherRightsInformation/otherRightsNote"),
    ],
}

PROHIBITION = "Disallow"  # PREMIS has no element for a forbidden act, and this restriction is the custom


def _rule(link: str, terms: list[Row], *marks: Row) -> Node:
    rows = [
        Value("act", PREMIS.act, _term("actions-granted"), default=_UNKNOWN),
        *marks,
        Value("restriction+", PREMIS.restriction),
        *terms,
        Value("rightsGrantedNote+", PREMIS.note),
    ]
    return Node("rightsGranted+", link, PREMIS.Rule, rows, "rules/{n}")


_BASIS = Value("rightsBasis", MG.rightsBasis, _term("rights-basis"), default="other")
_GRANTED = _rule(PREMIS.allows, [*_dates("termOfGrant"), *_dates("termOfRestriction", MG.embargoStart, MG.embargoEnd)])
_FORBIDDEN = _rule(PREMIS.prohibits, _dates("termOfRestriction"), Fixed("restriction", PROHIBITION))

RIGHTS = {basis: Table("premis", [_BASIS, *rows, _GRANTED, _FORBIDDEN]) for basis, rows in _BASES.items()}
ANY_RIGHTS = Table(
    "premis", [_BASIS, *(row for rows in _BASES.values() for row in rows)], _identifier("rightsStatementIdentifier")
)
RULES = {rule.property: (rule, Table("premis", rule.rows)) for rule in (_GRANTED, _FORBIDDEN)}

# Each relationship that the graph states one way, its inverse, and their type.
RELATIONSHIPS = (
    (REL.inc, REL.isi, "structural"),
    (REL.rep, REL.isr, "structural"),
    (REL.isp, REL.hsp, "structural"),
    (REL.hss, REL.iso, "derivation"),
)


def object_category(element: Element) -> str:
    """In lower case, by PREMIS 2 and 3's `xsi:type` or PREMIS 1's element."""
    stated = element.get(qualified("xsi:type")) or element.findtext("{*}objectCategory") or "file"
    return stated.rpartition(":")[2].strip().lower()
