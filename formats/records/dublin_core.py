"""Dublin Core, simple and qualified, also as DSpace and SWORD write it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lxml import etree

from ...base.xml import Element
from ...model.record import Heading, Identifier
from .entry import Agent, Entry, split_contents

_NAMESPACES = ("http://purl.org/dc/elements/", "http://purl.org/dc/terms", "http://purl.org/dc/qualifiers/")
_WITHOUT_NAMESPACE = ("simpledc", "qualifieddc", "dc", "dublincore")  # wrappers whose children often have none
_XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
_RESOURCE = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}resource"
# The terms that refine an element. Any other qualifier stays as it is.
_REFINED = {
    **dict.fromkeys(("issued", "created", "datecopyrighted", "available"), "date"),
    **dict.fromkeys(("license", "accessrights"), "rights"),
    **dict.fromkeys(("spatial", "temporal"), "coverage"),
    "alternative": "title",
    "ispartof": "relation",
    "tableofcontents": "description",
}
_DATES = ("issued", "", "publication", "created", "datecopyrighted", "copyright", "available")
_NOT_IDENTIFIERS = ("citation", "bibliographiccitation")


class _Statement(NamedTuple):
    element: str
    qualifier: str
    text: str
    uri: str | None = None


def read_xml(root: Element) -> Iterator[Entry]:
    """An entry for each element that holds statements."""
    holders: dict[Element | None, list[_Statement]] = {}
    for element in root.iter("*"):
        if (statement := _read_statement(element)) and (statement.text or statement.uri):
            described = next(element.iterancestors("{*}descriptionSet"), element.getparent())
            holders.setdefault(described, []).append(statement)
    return map(_read_entry, holders.values())


def _read_statement(element: Element) -> _Statement | None:
    tag, parent = etree.QName(element), element.getparent()
    values = {etree.QName(name).localname: value for name, value in element.items()}
    qualifier, uri = "", values.get("valueURI") or element.get(_RESOURCE)
    if tag.localname in ("field", "dcvalue") and "element" in values:
        if values.get("mdschema", "dc") not in ("dc", "dcterms"):
            return None
        name, qualifier = values["element"], values.get("qualifier", "").lower()
    elif tag.localname == "statement" and values.get("propertyURI", "").startswith(_NAMESPACES):
        name = values["propertyURI"].rpartition("/")[2]
    elif (tag.namespace or "").startswith(_NAMESPACES) or _is_bare(element, parent):
        name, _, qualifier = tag.localname.lower().partition(".")
        if name == "identifier":
            qualifier = qualifier or element.get(_XSI_TYPE, "").rpartition(":")[2].lower()
    else:
        return None
    name = name.lower()
    if name in _REFINED:
        name, qualifier = _REFINED[name], name
    text = " ".join("".join(element.itertext()).split())
    return (
        _Statement(name, "" if qualifier == "none" else qualifier, text, uri)
        if not _holds_statements(element)
        else None
    )


def _holds_statements(element: Element) -> bool:
    """Some name their wrapper as if it were an element of Dublin Core."""
    inner = (etree.QName(child).namespace or "" for child in element.iterchildren("*"))
    return _is_wrapper(element) or any(namespace.startswith(_NAMESPACES) for namespace in inner)


def _is_wrapper(element: Element) -> bool:
    return etree.QName(element).localname.lower() in _WITHOUT_NAMESPACE


def _is_bare(element: Element, parent: Element | None) -> bool:
    if parent is None or not _is_wrapper(parent):
        return False
    return etree.QName(element).namespace == etree.QName(parent).namespace


def _read_entry(statements: list[_Statement]) -> Entry:
    def find(element: str, *qualifiers: str) -> list[_Statement]:
        return [s for s in statements if s.element == element and (not qualifiers or s.qualifier in qualifiers)]

    def texts(element: str, *qualifiers: str) -> list[str]:
        return [statement.text or statement.uri or "" for statement in find(element, *qualifiers)]

    identifiers = [
        Identifier(s.qualifier if s.qualifier != "other" else "", s.text or s.uri or "")
        for s in find("identifier")
        if s.qualifier not in _NOT_IDENTIFIERS
    ]
    dated = next((qualifier for qualifier in _DATES if find("date", qualifier)), "")
    # Simple Dublin Core from a repository has the moments of the deposit among its dates.
    dates = sorted(texts("date", dated), key=lambda text: bool(re.search(r"T[0-9]{2}:", text)))
    whole = next(iter(texts("relation", "ispartof")), "")
    return Entry(
        ids=[identifier.value for identifier in identifiers],
        uris=[identifier.value for identifier in identifiers],
        title=next(iter(texts("title", "") or texts("title")), ""),
        subtitle=" : ".join(texts("title", "subtitle")),
        agents=[_read_agent(s) for s in statements if s.element in ("creator", "contributor")],
        dates=dates[:1],
        is_date_of_issue=dated in ("issued", "", "publication"),
        identifiers=identifiers,
        languages=texts("language"),
        subjects=[Heading(s.text, s.uri) for s in find("subject")],
        publishers=texts("publisher", ""),
        places=texts("publisher", "place"),
        access=[Heading(s.text, s.uri or s.text) for s in find("rights") if s.qualifier != "holder"],
        genres=[s.text for s in find("type") if s.text],
        host=Entry(identifiers=[Identifier("", whole)]) if re.match(r"\w+:\S+$", whole) else Entry(title=whole),
        contents=[part for note in texts("description", "tableofcontents") for part in split_contents(note)],
    )


def _read_agent(statement: _Statement) -> Agent:
    general = "cre" if statement.element == "creator" else "ctb"
    role = general if statement.qualifier in ("", "other") else statement.qualifier
    return Agent([[role]], None, statement.text, link=statement.uri or "")
