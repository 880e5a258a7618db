"""The official XML schemas of METS and what it wraps: validation against them, and filling the cache."""

import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from lxml import etree

from ..base.disk import temporary_beside, write_durably
from ..base.findings import Remedy, info, violation
from ..base.limits import MAX_TEXT_BYTES
from ..base.xml import Element
from ..formats.alto_schemas import ALTO_SCHEMAS
from ..formats.xml_schemas import (
    LOC,
    XLINK,
    XSD,
    Schema,
    cache_folder,
    compile_schemas,
    find_errors,
    is_cached,
    is_surely_valid,
    parse_schema,
    read_version,
)
from ..model import Finding, InputError, Place
from .namespaces import NAMESPACES, OTHER_VERSIONS

_TIMEOUT = 30  # seconds
_ERRORS_SHOWN = 50
_MODS, _PREMIS = f"{LOC}/standards/mods/v3", f"{LOC}/standards/premis"

SCHEMAS = {
    "xml": Schema("xml/xml.xsd", f"{LOC}/mods/xml.xsd", "http://www.w3.org/XML/1998/namespace"),
    "xlink": XLINK,
    "mets": Schema("mets/mets-1-12-1.xsd", f"{LOC}/standards/mets/version1121/mets.xsd", NAMESPACES["mets"], "1.12.1"),
    "mods": Schema("mods/mods-3-7.xsd", f"{_MODS}/mods-3-7.xsd", NAMESPACES["mods"], "3.7"),
    "premis": Schema("premis/premis-v2-2.xsd", f"{_PREMIS}/v2/premis-v2-2.xsd", NAMESPACES["premis"], "2.2"),
    "mix": Schema("mix/mix20.xsd", f"{LOC}/standards/mix/mix20/mix20.xsd", NAMESPACES["mix"]),
    "mets2": Schema("mets/mets2.xsd", f"{LOC}/standards/mets/mets2.xsd", OTHER_VERSIONS["mets2"]),
    "mods38": Schema("mods/mods-3-8.xsd", f"{_MODS}/mods-3-8.xsd", NAMESPACES["mods"], "3.8"),
    "premis23": Schema("premis/premis-v2-3.xsd", f"{_PREMIS}/v2/premis-v2-3.xsd", NAMESPACES["premis"], "2.3"),
    "premis3": Schema("premis/premis-v3-0.xsd", f"{_PREMIS}/v3/premis-v3-0.xsd", OTHER_VERSIONS["premis3"]),
    "mix10": Schema("mix/mix10.xsd", f"{LOC}/standards/mix/mix10/mix10.xsd", OTHER_VERSIONS["mix10"]),
}

KB_SET = ("xml", "xlink", "mets", "mods", "premis", "mix")
GENERAL_SET = ("xml", "xlink", "mets", "mets2", "mods38", "premis23", "premis3", "mix", "mix10")

NOT_INSTALLED = info(
    "schemas-absent",
    "Neither the METS nor any ALTO was checked against the XML schemas.",
    remedy=Remedy("schemas install", "Run `metsgraph schemas install` to turn that on."),
)


def locations(*names: str) -> str:
    """For `xsi:schemaLocation`."""
    return " ".join(f"{SCHEMAS[name].namespace} {SCHEMAS[name].url}" for name in names)


def errors(root: Element, names: tuple[str, ...]) -> list[tuple[int, str]] | None:
    """The line and message of each fault; nothing at all if the schemas are not installed."""
    return find_errors(root, tuple(SCHEMAS[name] for name in names))


def accepts(pieces: Iterable[str], names: tuple[str, ...]) -> bool:
    """For a document of ours that may be large. If this is false, `errors` tells more."""
    return is_surely_valid(pieces, tuple(SCHEMAS[name] for name in names))


def is_unknown_type(message: str) -> bool:
    """Whether the validator only says that an `xsi:type` is from a schema that we lack, which is no fault."""
    unresolved = re.search(r"QName value '\{([^}]*)\}.* does not resolve to a type definition", message)
    if unresolved:
        return unresolved[1] not in (XSD, *(schema.namespace for schema in SCHEMAS.values()))
    return "The type definition is absent" in message  # which follows either kind


def check(document: bytes | Element, name: str, names: tuple[str, ...] = KB_SET) -> Iterator[Finding]:
    root = etree.fromstring(document, etree.XMLParser(huge_tree=True)) if isinstance(document, bytes) else document
    found = errors(root, names)
    if found is None:
        yield NOT_INSTALLED
    faults = [(line, message) for line, message in found or [] if names == KB_SET or not is_unknown_type(message)]
    for line, message in faults[:_ERRORS_SHOWN]:
        yield violation("schema-invalid", f"The XML schemas refuse this: {message}", Place(name, line=line))


def install(source: str | None = None) -> Path:
    """Copy the schemas into the cache from a folder, an address, or else their official addresses.

    A source without ALTO's schemas will do. `list_lacking` tells afterwards which are not there.
    """
    folder = cache_folder()
    staging = temporary_beside(folder / "schemas")
    try:
        fetched = {schema: _fetch(schema, source) for schema in SCHEMAS.values()}
        for schema in ALTO_SCHEMAS.values():
            with suppress(InputError):
                fetched[schema] = _fetch(schema, source)
        for schema, data in fetched.items():
            (staging / schema.path).parent.mkdir(parents=True, exist_ok=True)
            write_durably(staging / schema.path, data)
        for names in (KB_SET, GENERAL_SET):
            compile_schemas(staging, tuple(SCHEMAS[name] for name in names))
        for schema in fetched.keys() & ALTO_SCHEMAS.values():
            compile_schemas(staging, (XLINK, schema))
        for schema in fetched:
            (folder / schema.path).parent.mkdir(exist_ok=True)
            (staging / schema.path).replace(folder / schema.path)
    except (etree.Error, ValueError) as error:
        raise InputError(f"The schemas from {source or LOC} cannot be used: {error}.") from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return folder


def list_lacking() -> list[str]:
    """The versions of ALTO whose schemas are not in the cache."""
    return [version for version, schema in ALTO_SCHEMAS.items() if not is_cached(schema)]


def _fetch(schema: Schema, source: str | None) -> bytes:
    """The first file of a fitting name that is this very schema: every version of METS is named mets.xsd."""
    problems: list[str] = []
    for place in _list_candidates(schema, source):
        try:
            data = _download(place) if isinstance(place, str) else place.read_bytes()
            version = read_version(parse_schema(data, schema))
        except ConnectionError as error:
            problems.append(f"Cannot fetch {place}: {error}. Download the schemas elsewhere and use --from FOLDER.")
        except (OSError, etree.Error, ValueError) as error:
            problems.insert(0, f"{place} cannot be used: {error}. Get it again from {schema.url}.")
        else:
            if schema.version in (None, version):
                return data
            found = f"version {version}" if version else "of no stated version"
            problems.insert(0, f"{place} is {found}, and not {schema.version}. Get that from {schema.url}.")
    absent = f"There is no {' or '.join(schema.names[1:])} under {source}. Save it there from {schema.url}."
    raise InputError(problems[0] if problems else absent)


def _list_candidates(schema: Schema, source: str | None) -> list[str] | list[Path]:
    if not source:
        return [schema.url]
    if source.startswith(("http://", "https://")):
        return [f"{source.rstrip('/')}/{name}" for name in schema.names]
    return [path for name in schema.names for path in sorted(Path(source).rglob(name))]


def _download(url: str) -> bytes:
    from http.client import HTTPException
    from urllib.request import Request, urlopen

    try:
        with urlopen(Request(url, headers={"User-Agent": "metsgraph"}), timeout=_TIMEOUT) as response:
            return response.read(MAX_TEXT_BYTES)
    except (OSError, HTTPException) as error:
        raise ConnectionError(getattr(error, "reason", error)) from error
