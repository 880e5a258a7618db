"""PREMIS 2 objects, as KB's element tables give them."""

from lxml import etree

from ..model.namespaces import DCT, MG, PREMIS, RDF, RDFS
from ..model.xml import Element
from .mix import MIX
from .namespaces import qualified
from .rows import CHECKSUM, INTEGER, Fixed, Node, Value, notation, standard_name
from .writer import Table, Writer

REPRESENTATION = Table(
    "premis",
    [
        Fixed("@xsi:type", "premis:representation"),
        Node(
            "objectIdentifier",
            PREMIS.identifier,
            PREMIS.Identifier,
            [
                Value("objectIdentifierType", MG.identifierType, notation("identifier-type")),
                Value("objectIdentifierValue", RDF.value),
            ],
        ),
    ],
)

FILE = Table(
    "premis",
    [
        Fixed("@xsi:type", "premis:file"),
        Fixed("objectIdentifier/objectIdentifierType", "filepath"),
        Value("objectIdentifier/objectIdentifierValue", MG.fileName),
        Value("objectCharacteristics/compositionLevel", PREMIS.compositionLevel, INTEGER),
        Node(
            "objectCharacteristics/fixity",
            PREMIS.fixity,
            PREMIS.Fixity,
            [
                Value("messageDigestAlgorithm", RDF.type, standard_name("hash-algorithm")),
                Value("messageDigest", RDF.value, CHECKSUM),
                Value("messageDigestOriginator", MG.originator),
            ],
        ),
        Value("objectCharacteristics/size", PREMIS.size, INTEGER),
        Node(
            "objectCharacteristics/format",
            DCT.format,
            DCT.FileFormat,
            [
                Value("formatDesignation/formatName", RDFS.label),
                Value("formatDesignation/formatVersion", PREMIS.version, or_empty=True),
                Fixed("formatRegistry/formatRegistryName", "PRONOM"),
                Value("formatRegistry/formatRegistryKey", MG.registryKey),
                Fixed("formatRegistry/formatRegistryRole", "specification"),
            ],
        ),
    ],
)


def write_object(writer: Writer, parent: Element, node: str) -> None:
    """The representation, or a file with its MIX if it is an image."""
    is_file = writer.graph.has(node, RDF.type, PREMIS.File)
    element = writer.fill(
        etree.SubElement(parent, qualified("premis:object")), FILE if is_file else REPRESENTATION, node
    )
    if writer.graph.has(node, RDF.type, MG.Image):
        extension = etree.SubElement(element[-1], qualified("premis:objectCharacteristicsExtension"))
        writer.fill(etree.SubElement(extension, qualified("mix:mix")), MIX, node)
