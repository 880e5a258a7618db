"""What the repository says of itself, and how it names its items, sets and formats."""

import re
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote, unquote, urlsplit

from ....base.text import NOT_XML, nfc
from ....mappings.schemas import SCHEMAS
from ....mappings.writing.dublin_core import OAI_DC, OAI_DC_SCHEMA
from ....model import InputError
from ....store.lists.harvest_list import Facet

_NAMESPACE = r"[A-Za-z0-9][A-Za-z0-9.-]*"


class Format(NamedTuple):
    export: str
    namespace: str
    schema: str


FORMATS = {
    "oai_dc": Format("dc", OAI_DC, OAI_DC_SCHEMA),
    "mods": Format("mods", SCHEMAS["mods"].namespace, SCHEMAS["mods38"].url),
    "mets": Format("mets", SCHEMAS["mets"].namespace, SCHEMAS["mets"].url),
}


@dataclass(frozen=True)
class Repository:
    name: str = "metsgraph"
    email: str | None = None
    namespace: str | None = None  # in every identifier. Default: the host of the store's base IRI
    page_size: int = 100

    def __post_init__(self) -> None:
        if NOT_XML.search(self.name + (self.email or "")):
            raise InputError("The repository's name and e-mail address cannot hold control characters.")
        if self.email is not None and not re.fullmatch(r"[^\s@]+@[^\s@.]+(\.[^\s@.]+)+", self.email):
            raise InputError(f"The repository's contact is an address such as it@example.org. Found '{self.email}'.")
        if self.namespace is not None and not re.fullmatch(_NAMESPACE, self.namespace):
            raise InputError(f"The identifiers' namespace is a domain such as example.org. Found '{self.namespace}'.")
        if self.page_size < 1:
            raise InputError(f"An answer holds at least one record. Found {self.page_size}.")


def find_namespace(repository: Repository, base: str) -> str:
    """Never from the request: an item has one identifier, by whichever address it is asked for."""
    return repository.namespace or quote(urlsplit(base).hostname or "localhost", safe="")


def make_identifier(namespace: str, package_id: str) -> str:
    return f"oai:{namespace}:{quote(package_id, safe=':')}"


def read_identifier(namespace: str, identifier: str) -> str | None:
    start = f"oai:{namespace}:"
    package_id = nfc(unquote(identifier.removeprefix(start)))
    return package_id if identifier.startswith(start) and not NOT_XML.search(package_id) else None


def make_set_spec(facet: Facet, name: str) -> str:
    """A spec has few characters. A space becomes `_` and any other byte `~XX`, so that no two titles share one."""
    escaped = re.sub(r"[_~]", lambda found: f"%{ord(found[0]):02X}", quote(name, safe=" "))
    return f"{facet}:{escaped.replace(' ', '_').replace('%', '~')}"


def read_set_spec(spec: str) -> tuple[Facet, str | None] | None:
    """Its facet, and its name unless it is the set of them all. Nothing if we would never give this spec."""
    facet, _, escaped = spec.partition(":")
    if facet != "profile" and facet != "newspaper":
        return None
    if not escaped:
        return facet, None
    name = unquote(escaped.replace("_", " ").replace("~", "%"))
    return (facet, name) if make_set_spec(facet, name) == spec and not NOT_XML.search(name) else None
