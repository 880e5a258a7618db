"""The official schemas of OAI-PMH, METS 2 and all that they wrap, compiled together."""

from functools import cache

from lxml import etree

from . import shared
from .schemas import _Catalog

_PATHS = (
    "schemas/xml/xml.xsd schemas/xlink/xlink.xsd schemas/mets/mets-1-12-1.xsd schemas/mets/mets2.xsd "
    "schemas/mods/mods-3-8.xsd schemas/premis/premis-v2-3.xsd schemas/premis/premis-v3-0.xsd schemas/mix/mix20.xsd "
    "interop/oai/simpledc20021212.xsd interop/oai/oai_dc.xsd interop/oai/OAI-PMH.xsd"
)
_XSD = "{http://www.w3.org/2001/XMLSchema}"


@cache
def _compile():
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_Catalog())
    driver = parser.makeelement(f"{_XSD}schema")
    for path in map(shared, _PATHS.split()):
        namespace = etree.parse(path).getroot().get("targetNamespace")
        etree.SubElement(driver, f"{_XSD}import", namespace=namespace, schemaLocation=path.resolve().as_uri())
    return etree.XMLSchema(driver)


def parse_valid(document):
    root = etree.fromstring(document)
    _compile().assertValid(root)
    return root
