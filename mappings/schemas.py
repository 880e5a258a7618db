"""The official XML schemas: a cache of them, and validation against it. They are not ours to ship."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from lxml import etree
from platformdirs import user_cache_path

from ..model import Finding, InputError, Place
from ..model.disk import temporary_beside, write_durably
from ..model.findings import info, violation
from ..model.limits import MAX_TEXT_BYTES
from .namespaces import NAMESPACES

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

# In import order. W3C's own xlink schema lacks the attribute groups that METS and MODS use.
SCHEMAS = {
    "xml": Schema("xml/xml.xsd", f"{_LOC}/mods/xml.xsd", "http://www.w3.org/XML/1998/namespace"),
    "xlink": Schema("xlink/xlink.xsd", f"{_LOC}/standards/xlink/xlink.xsd", NAMESPACES["xlink"]),
    "mets": Schema("mets/mets-1-12-1.xsd", f"{_LOC}/standards/mets/version1121/mets.xsd", NAMESPACES["mets"]),
    "mods": Schema("mods/mods-3-7.xsd", f"{_LOC}/standards/mods/v3/mods-3-7.xsd", NAMESPACES["mods"]),
    "premis": Schema("premis/premis-v2-2.xsd", f"{_LOC}/standards/premis/v2/premis-v2-2.xsd", NAMESPACES["premis"]),
    "mix": Schema("mix/mix20.xsd", f"{_LOC}/standards/mix/mix20/mix20.xsd", NAMESPACES["mix"]),
}

NOT_INSTALLED = info(
    "schemas-absent",
    "The METS was not checked against the XML schemas. Run `metsgraph schemas install` to turn that on.",
)


def cache_folder() -> Path:
    return Path(os.environ.get("METSGRAPH_SCHEMAS") or user_cache_path("metsgraph") / "schemas")


class _CacheResolver(etree.Resolver):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._paths = {PurePosixPath(schema.url).name: folder / schema.path for schema in SCHEMAS.values()}

    def resolve(self, system_url: str | None, public_id: str | None, context: Any, /) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        path = self._paths.get(PurePosixPath(system_url or "").name)
        return self.resolve_string(path.read_bytes() if path else b"", context, base_url=system_url)


def _compiled(folder: Path) -> etree.XMLSchema:
    """All in one, since `xsi:type` inside METS only resolves when PREMIS is compiled with it."""
    parser = etree.XMLParser(no_network=True, resolve_entities=False)
    parser.resolvers.add(_CacheResolver(folder))
    driver = parser.makeelement(f"{{{_XSD}}}schema")
    for schema in SCHEMAS.values():
        location = schema.url.replace("https:", "http:")  # as the schemas name each other
        etree.SubElement(driver, f"{{{_XSD}}}import", namespace=schema.namespace, schemaLocation=location)
    return etree.XMLSchema(etree.fromstring(etree.tostring(driver), parser))


def check(document: bytes, name: str) -> Iterator[Finding]:
    folder = cache_folder()
    if not all((folder / schema.path).is_file() for schema in SCHEMAS.values()):
        yield NOT_INSTALLED
        return
    try:
        for schema in SCHEMAS.values():
            _verify((folder / schema.path).read_bytes(), schema)
        validator = _compiled(folder)
    except (etree.Error, ValueError) as error:
        raise InputError(f"The schemas in {folder} are damaged: {error}. Run `metsgraph schemas install`.") from error
    validator.validate(etree.fromstring(document, etree.XMLParser(huge_tree=True)))
    for error in list(validator.error_log)[:_ERRORS_SHOWN]:
        yield violation("schema-invalid", f"The XML schemas refuse this: {error.message}", Place(name, line=error.line))


def install(source: str | None = None) -> Path:
    """Copy the schemas into the cache from a folder, an address, or else their official addresses."""
    folder = cache_folder()
    staging = temporary_beside(folder / "schemas")
    try:
        fetched = [(schema, _verify(_fetch(schema, source), schema)) for schema in SCHEMAS.values()]
        for schema, data in fetched:
            (staging / schema.path).parent.mkdir(parents=True)
            write_durably(staging / schema.path, data)
        _compiled(staging)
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
