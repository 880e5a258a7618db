"""The working files of Goobi and Kitodo (meta.xml), which have named fields in place of MODS.

Each library's rule set names the fields. These are the names that the shipped rule sets give them.
"""

import re
from collections.abc import Iterator

from ...base.xml import Element
from ...model.record import Heading, Identifier
from .entry import Agent, Entry

_HOLDERS = ("{http://meta.goobi.org/v1.5.1/}goobi", "{http://meta.kitodo.org/v1/}kitodo")
_IDENTIFIERS = {
    "CatalogIDDigital": "record",
    "CatalogIDSource": "PPNanalog",
    "_urn": "urn",
    "URN": "urn",
    "DOI": "doi",
    "ISBN": "isbn",
    "ISSN": "issn",
}
_SORTING_MARK = re.compile(r"(?<![^\s'])@(?=\w)")  # PICA's, before the first word that is sorted on


def read_xml(root: Element) -> Iterator[Entry]:
    for holder in root.iter(*_HOLDERS):
        has_mods = any(mods.find("{*}titleInfo") is not None for mods in holder.iterancestors("{*}mods"))
        if not has_mods:
            yield _read_entry(holder)


def _read_text(element: Element | None) -> str:
    return "" if element is None else " ".join((element.text or "").split())


def _read_entry(holder: Element) -> Entry:
    # A field that is marked as the anchor's is about the set that a volume is in.
    fields = [field for field in holder.iterchildren("*") if field.get("anchorId") != "true"]

    def find(*names: str) -> list[str]:
        return [text for name in names for field in fields if field.get("name") == name and (text := _read_text(field))]

    def find_first(*names: str) -> str:
        return next(iter(find(*names)), "")

    return Entry(
        title=_SORTING_MARK.sub("", find_first("TitleDocMain"), count=1),
        subtitle=find_first("TitleDocSub1", "TitleDocSub"),
        agents=[agent for field in fields if (agent := _read_agent(field))],
        dates=find("DateIssued", "PublicationDate", "PublicationYear"),
        identifiers=[Identifier(kind, value) for name, kind in _IDENTIFIERS.items() for value in find(name)],
        languages=find("DocLanguage"),
        subjects=[Heading(subject) for subject in find("SubjectTopic")],
        publishers=find("PublisherName"),
        places=find("PlaceOfPublication"),
    )


def _read_agent(field: Element) -> Agent | None:
    """Goobi has elements for a name's parts, and Kitodo a group of fields, such as Author_Lastname."""
    parts: dict[str, str] = {}
    for part in field.iterchildren("*"):
        name = part.get("name") or str(part.tag).rpartition("}")[2]
        parts.setdefault(name.rpartition("_")[2].lower(), _read_text(part))
    role = parts.get("rolecode") or parts.get("relationcode") or field.get("name", "")
    roles = [] if role == "Person" else [[role]]
    if field.get("type") == "corporate":
        return Agent(roles, False, parts["mainname"]) if parts.get("mainname") else None
    family, given = parts.get("lastname", ""), parts.get("firstname", "")
    return Agent(roles, True, family=family, given=given) if family or given else None
