"""Whether all elements of some kinds have certain attributes.

XPath walks the document once for each attribute. A schema that asks for nothing else walks it once for all.
"""

import threading
from collections.abc import Mapping, Sequence

from lxml import etree
from lxml.builder import ElementMaker

from ...base.xml import Element
from ..xml_schemas import XSD


class RequiredAttributes:
    def __init__(self, namespace: str, root: str, names: Mapping[str, Sequence[str]]) -> None:
        x = ElementMaker(namespace=XSD)
        schema = x.schema(targetNamespace=namespace)
        for tag, attributes in {root: (), **names}.items():
            children = x.sequence(x.any(processContents="lax", minOccurs="0", maxOccurs="unbounded"))
            required = (x.attribute(name=name, use="required") for name in attributes)
            kind = x.complexType(children, *required, x.anyAttribute(processContents="skip"), mixed="true")
            schema.append(x.element(kind, name=tag))
        self._schema, self._one_at_a_time = etree.XMLSchema(schema), threading.Lock()

    def are_all_in(self, root: Element) -> bool:
        """False also for a document with another root or namespace."""
        with self._one_at_a_time:
            return self._schema.validate(root)
