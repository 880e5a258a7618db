"""METS's own elements, as KB's element tables give them."""

from ...model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, SCHEMA
from ..engine.kinds import CHECKSUM, CHECKSUM_TYPE, FILE_URL, INTEGER, TIME, URI, UTC_TIME, notation
from ..engine.rows import NEWEST, Fixed, Node, Table, Value

_KB = "http://www.kb.se/namespace"
KB_PROFILE = f"{_KB}/mets/kbse_mets_profile_001.xml"
KB_SCHEMAS = {
    "mets": f"{_KB}/mets/kbse_mets_001.xsd",
    "mods": f"{_KB}/mods/kbse_mods_001.xsd",
    "premis": f"{_KB}/premis/kbse_premis_001.xsd",
    "mix": f"{_KB}/mix/kbse_mix20_001.xsd",
}

NAMES = Table("mets", [Value("@OBJID", DCT.identifier), Value("@LABEL", RDFS.label)])
SOURCE_NAMES = Table("mets", [Value("@OBJID", DCT.identifier), Value("@LABEL", MG.sourceLabel)])
KB_ROOT = Table("mets", [*NAMES.rows, Fixed("@TYPE", "SIP"), Fixed("@PROFILE", KB_PROFILE)])

STATE = Table(
    "mets",
    [Value("@CREATEDATE", DCT.created, TIME), Value("@RECORDSTATUS", MG.recordStatus, notation("record-status"))],
)
HEADER = Table(
    "mets",
    [
        *STATE.rows,
        Node(
            "agent+",
            MG.participant,
            MG.Participant,
            [
                Value("@ROLE", MG.agentRole, notation("agent-role"), default="OTHER"),
                Fixed("@TYPE", "ORGANIZATION"),
                Node(
                    ".",
                    BF.agent,
                    BF.Organization,
                    [Value("name", RDFS.label), Value("note", SCHEMA.sameAs, URI)],
                    "agent",
                ),
            ],
            "participants/{n}",
            needs=BF.agent,
        ),
    ],
)

# Archivematica's reader takes CREATEDATE for UTC whatever its offset, and refuses what then lies in the future.
ARCHIVAL_HEADER = Table("mets", [Value("@CREATEDATE", DCT.created, UTC_TIME), *HEADER.rows[1:]])
FIXITY = Table("mets", [Value("@CHECKSUM", RDF.value, CHECKSUM), Value("@CHECKSUMTYPE", RDF.type, CHECKSUM_TYPE)])
FILE_FACTS_BUT_USE = Table(
    "mets",
    [
        Node(".", DCT.format, DCT.FileFormat, [Value("@MIMETYPE", MG.mediaType)], "#formats"),
        Value("@SIZE", PREMIS.size, INTEGER),
        Value("@CREATED", DCT.created, TIME),
    ],
)
FILE_FACTS = Table("mets", [Value("@USE", MG.use, notation("file-use")), *FILE_FACTS_BUT_USE.rows])
FILE = Table("mets", [*FILE_FACTS.rows, Node(".", PREMIS.fixity, PREMIS.Fixity, FIXITY.rows, "fixity", take=NEWEST)])
LOCATION = Table("mets", [Value("FLocat[@LOCTYPE='URL'][@xlink:type='simple']/@xlink:href", MG.fileName, FILE_URL)])

STRUCT_MAP = Table("mets", [Value("@TYPE", MG.structMapType, notation("structmap-type")), Value("@LABEL", RDFS.label)])

_PLACE = [
    Value("@TYPE", MG.divisionType, notation("div-type")),
    Value("@ORDER", MG.orderNumber, INTEGER),
    Value("@ORDERLABEL", MG.orderLabel),
]
DIV = Table("mets", [*_PLACE, Value("@LABEL", MG.divisionLabel, notation("div-label"))])
TITLED_DIV = Table("mets", [*_PLACE, Value("@LABEL", RDFS.label)])
