"""Validating XML against the official schemas in the cache. They are not ours to ship."""

import os
import re
import threading
from collections.abc import Iterable
from functools import lru_cache
from html import unescape
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from lxml import etree
from platformdirs import user_cache_path

from ..base.xml import Element
from ..model import InputError

XSD = "http://www.w3.org/2001/XMLSchema"
LOC = "https://www.loc.gov"

# Of the attributes that have the type xs:ID in our schemas: ID, xmlID and xml:id.
_ID_VALUE = re.compile(r'="(?:(?<= ID=")|(?<= xmlID=")|(?<= xml:id="))([^"]*)')
_one_at_a_time = threading.Lock()  # a compiled schema has one error log


class Schema(NamedTuple):
    path: str  # in the cache
    url: str
    namespace: str
    version: str | None = None  # where several share the namespace

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.path, PurePosixPath(self.path).name, PurePosixPath(self.url).name)))


# W3C's own xlink schema lacks the attribute groups that METS, MODS and ALTO use.
XLINK = Schema("xlink/xlink.xsd", f"{LOC}/standards/xlink/xlink.xsd", "http://www.w3.org/1999/xlink")


def cache_folder() -> Path:
    return Path(os.environ.get("METSGRAPH_SCHEMAS") or user_cache_path("metsgraph") / "schemas")


def is_cached(schema: Schema) -> bool:
    return (cache_folder() / schema.path).is_file()


def parse_schema(data: bytes, schema: Schema) -> Element:
    """libxml2 passes over an import that it cannot read, and would then check nothing."""
    root = etree.fromstring(data, etree.XMLParser(no_network=True, resolve_entities=False))
    if (root.tag, root.get("targetNamespace")) != (f"{{{XSD}}}schema", schema.namespace):
        raise ValueError(f"{schema.path} is not the schema for {schema.namespace}")
    return root


def read_version(root: Element) -> str | None:
    """Each standard states it in its own way, and METS and ALTO 2 only in their history of changes."""
    allowed = "//x:attribute[@name = 'version']//@value | x:simpleType[starts-with(@name, 'version')]//@value"
    stated: list[str] = root.xpath(f"@version | {allowed}", namespaces={"x": XSD})
    if not stated:
        history: list[Element] = root.xpath("/comment() | comment() | x:annotation/*", namespaces={"x": XSD})
        stated = re.findall(r"(?i)\bversion:? +([0-9]+(?:\.[0-9]+)+)", " ".join(note.text or "" for note in history))
    return max(stated, key=lambda version: [int(part) for part in re.findall("[0-9]+", version)], default=None)


@lru_cache(maxsize=12)
def compile_schemas(folder: Path, schemas: tuple[Schema, ...], _state: object = None) -> etree.XMLSchema:
    """All in one, since `xsi:type` inside METS only resolves when PREMIS is compiled with it.

    Each namespace is imported from its file before another schema asks for it by address, so nothing is fetched.
    """
    driver = etree.Element(f"{{{XSD}}}schema")
    for schema in schemas:
        parse_schema((folder / schema.path).read_bytes(), schema)
        location = (folder / schema.path).absolute().as_uri()
        etree.SubElement(driver, f"{{{XSD}}}import", namespace=schema.namespace, schemaLocation=location)
    return etree.XMLSchema(etree.fromstring(etree.tostring(driver), etree.XMLParser(no_network=True)))


def find_errors(root: Element, schemas: tuple[Schema, ...]) -> list[tuple[int, str]] | None:
    """The line and message of each fault; nothing at all if the schemas are not installed."""
    with _one_at_a_time:
        validator = _load_validator(schemas)
        if validator is None:
            return None
        validator.validate(root)
        return [(error.line, error.message) for error in validator.error_log]


def is_surely_valid(pieces: Iterable[str], schemas: tuple[Schema, ...]) -> bool:
    """Of XML that we wrote, cut between its tags. No tree is built, which would take ten times the document's size.

    Without a tree libxml2 does not see an ID that is used twice, so that is looked for here.
    """
    with _one_at_a_time:
        validator = _load_validator(schemas)
        if validator is None:
            return False
        target: Any = _NoTree()  # lxml calls only the methods that it has
        parser = etree.XMLParser(schema=validator, target=target, huge_tree=True, resolve_entities=False)
        ids: list[str] = []
        try:
            for piece in pieces:
                parser.feed(piece.encode())
                ids += (unescape(value).strip() for value in _ID_VALUE.findall(piece))
            parser.close()
        except etree.XMLSyntaxError:
            return False
        return not parser.feed_error_log and len(set(ids)) == len(ids)


class _NoTree:
    def close(self) -> None: ...


def _load_validator(schemas: tuple[Schema, ...]) -> etree.XMLSchema | None:
    folder = cache_folder()
    try:
        state = tuple((folder / schema.path).stat().st_mtime_ns for schema in schemas)
    except OSError:
        return None
    try:
        return compile_schemas(folder, schemas, state)
    except (etree.Error, ValueError) as error:
        cure = "Run `metsgraph schemas install`."
        raise InputError(f"The schemas in {folder} are damaged: {error}. {cure}") from error
