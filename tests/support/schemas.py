"""The official schemas and an outside checker, as a second opinion."""

import subprocess
import sys
from functools import cache

from lxml import etree

from . import shared


class _Catalog(etree.Resolver):
    def resolve(self, url, public_id, context):
        for entry in etree.parse(shared("schemas/catalog.xml")).iter("{*}uri", "{*}system"):
            if url in (entry.get("name"), entry.get("systemId")):
                return self.resolve_filename(str(shared("schemas") / entry.get("uri")), context)
        return None


@cache
def _schema(*paths):
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_Catalog())
    schema, *others = (etree.parse(str(shared(f"schemas/{path}")), parser) for path in paths)
    for other in others:  # compiled together, or xsi:type would not resolve
        location = {"namespace": other.getroot().get("targetNamespace"), "schemaLocation": other.docinfo.URL}
        etree.SubElement(schema.getroot(), "{http://www.w3.org/2001/XMLSchema}import", location)
    return etree.XMLSchema(schema)


def assert_valid(document, path="driver-premis2.xsd", *others):
    _schema(path, *others).assertValid(etree.fromstring(document))


def tool(name, *arguments):
    result = subprocess.run([sys.executable, shared(f"tools/{name}"), *arguments], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
