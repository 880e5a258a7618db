"""The official XML schemas: a cache of them, and validation against it. They are not ours to ship."""

import os
import shutil
import threading
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from lxml import etree
from platformdirs import user_cache_path

from ..base.disk import temporary_beside, write_durably
from ..base.findings import info, violation
from ..base.limits import MAX_TEXT_BYTES
from ..base.xml import Element
from ..model import Finding, InputError, Place
from .namespaces import NAMESPACES, OTHER_VERSIONS

_XSD = "http://www.w3.org/2001/XMLSchema"
_TIMEOUT = 30  # seconds
_ERRORS_SHOWN = 50


class Schema(NamedTuple):
    path: str  # in the cache
    url: str
    namespace: str

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.path, PurePosixPath(self.path).name, PurePosixPath(self.url).name)))


_LOC = "https://www.loc.gov"

# W3C's own xlink schema lacks the attribute groups that METS and MODS use.
SCHEMAS = {
    "xml": Schema("xml/xml.xsd", f"{_LOC}/mods/xml.xsd", "http://www.w3.org/XML/1998/namespace"),
    "xlink": Schema("xlink/xlink.xsd", f"{_LOC}/standards/xlink/xlink.xsd", NAMESPACES["xlink"]),
    "mets": Schema("mets/mets-1-12-1.xsd", f"{_LOC}/standards/mets/version1121/mets.xsd", NAMESPACES["mets"]),
    "mods": Schema("mods/mods-3-7.xsd", f"{_LOC}/standards/mods/v3/mods-3-7.xsd", NAMESPACES["mods"]),
    "premis": Schema("premis/premis-v2-2.xsd", f"{_LOC}/standards/premis/v2/premis-v2-2.xsd", NAMESPACES["premis"]),
    "mix": Schema("mix/mix20.xsd", f"{_LOC}/standards/mix/mix20/mix20.xsd", NAMESPACES["mix"]),
    "mets2": Schema("mets/mets2.xsd", f"{_LOC}/standards/mets/mets2.xsd", OTHER_VERSIONS["mets2"]),
    "mods38": Schema("mods/mods-3-8.xsd", f"{_LOC}/standards/mods/v3/mods-3-8.xsd", NAMESPACES["mods"]),
    "premis23": Schema("premis/premis-v2-3.xsd", f"{_LOC}/standards/premis/v2/premis-v2-3.xsd", NAMESPACES["premis"]),
    "premis3": Schema(
        "premis/premis-v3-0.xsd", f"{_LOC}/standards/premis/v3/premis-v3-0.xsd", OTHER_VERSIONS["premis3"]
    ),
    "mix10": Schema("mix/mix10.xsd", f"{_LOC}/standards/mix/mix10/mix10.xsd", OTHER_VERSIONS["mix10"]),
}

KB_SET = ("xml", "xlink", "mets", "mods", "premis", "mix")
GENERAL_SET = ("xml", "xlink", "mets", "mets2", "mods38", "premis23", "premis3", "mix", "mix10")

_one_at_a_time = threading.Lock()  # a compiled schema has one error log

NOT_INSTALLED = info(
    "schemas-absent",
    "The METS was not checked against the XML schemas. Run `metsgraph schemas install` to turn that on.",
)


def locations(*names: str) -> str:
    """For `xsi:schemaLocation`."""
    return " ".join(f"{SCHEMAS[name].namespace} {SCHEMAS[name].url}" for name in names)


def cache_folder() -> Path:
    return Path(os.environ.get("METSGRAPH_SCHEMAS") or user_cache_path("metsgraph") / "schemas")


@lru_cache(maxsize=4)
def _compiled(folder: Path, names: tuple[str, ...], _state: object = None) -> etree.XMLSchema:
    """All in one, since `xsi:type` inside METS only resolves when PREMIS is compiled with it.

    Each namespace is imported from its file before another schema asks for it by address, so nothing is fetched.
    """
    driver = etree.Element(f"{{{_XSD}}}schema")
    for schema in (SCHEMAS[name] for name in names):
        _verify((folder / schema.path).read_bytes(), schema)
        location = (folder / schema.path).absolute().as_uri()
        etree.SubElement(driver, f"{{{_XSD}}}import", namespace=schema.namespace, schemaLocation=location)
    return etree.XMLSchema(etree.fromstring(etree.tostring(driver), etree.XMLParser(no_network=True)))


def errors(root: Element, names: tuple[str, ...]) -> list[tuple[int, str]] | None:
    """The line and message of each fault; nothing at all if the schemas are not installed."""
    folder = cache_folder()
    try:
        state = tuple((folder / SCHEMAS[name].path).stat().st_mtime_ns for name in names)
    except OSError:
        return None
    with _one_at_a_time:
        try:
            validator = _compiled(folder, names, state)
        except (etree.Error, ValueError) as error:
            cure = "Run `metsgraph schemas install`."
            raise InputError(f"The schemas in {folder} are damaged: {error}. {cure}") from error
        validator.validate(root)
        return [(error.line, error.message) for error in validator.error_log]


def check(document: bytes | Element, name: str, names: tuple[str, ...] = KB_SET) -> Iterator[Finding]:
    root = etree.fromstring(document, etree.XMLParser(huge_tree=True)) if isinstance(document, bytes) else document
    found = errors(root, names)
    if found is None:
        yield NOT_INSTALLED
    for line, message in (found or [])[:_ERRORS_SHOWN]:
        yield violation("schema-invalid", f"The XML schemas refuse this: {message}", Place(name, line=line))


def install(source: str | None = None) -> Path:
    """Copy the schemas into the cache from a folder, an address, or else their official addresses."""
    folder = cache_folder()
    staging = temporary_beside(folder / "schemas")
    try:
        fetched = [(schema, _verify(_fetch(schema, source), schema)) for schema in SCHEMAS.values()]
        for schema, data in fetched:
            (staging / schema.path).parent.mkdir(parents=True, exist_ok=True)
            write_durably(staging / schema.path, data)
        for names in (KB_SET, GENERAL_SET):
            _compiled(staging, names)
        for schema, _ in fetched:
            (folder / schema.path).parent.mkdir(exist_ok=True)
            (staging / schema.path).replace(folder / schema.path)
    except (etree.Error, ValueError) as error:
        raise InputError(f"The schemas from {source or _LOC} cannot be used: {error}.") from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return folder


def _verify(data: bytes, schema: Schema) -> bytes:
    """libxml2 passes over an import that it cannot read, and would then check nothing."""
    root = etree.fromstring(data, etree.XMLParser(no_network=True, resolve_entities=False))
    if (root.tag, root.get("targetNamespace")) != (f"{{{_XSD}}}schema", schema.namespace):
        raise ValueError(f"{schema.path} is not the schema for {schema.namespace}")
    return data


def _fetch(schema: Schema, source: str | None) -> bytes:
    if source and not source.startswith(("http://", "https://")):
        found = (path for name in schema.names for path in sorted(Path(source).rglob(name)))
        if path := next(found, None):
            return path.read_bytes()
        raise InputError(
            f"There is no {' or '.join(schema.names[1:])} under {source}. Save it there from {schema.url}."
        )
    from http.client import HTTPException
    from urllib.request import Request, urlopen

    problem = ""
    for url in [f"{source.rstrip('/')}/{name}" for name in schema.names] if source else [schema.url]:
        try:
            with urlopen(Request(url, headers={"User-Agent": "metsgraph"}), timeout=_TIMEOUT) as response:
                return response.read(MAX_TEXT_BYTES)
        except (OSError, HTTPException) as error:
            problem = problem or f"{url}: {getattr(error, 'reason', error)}"
    raise InputError(f"Cannot fetch {problem}. Download the schemas elsewhere and use --from FOLDER.")
