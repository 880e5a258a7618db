"""Importing: METS or RDF into the store."""

import re
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ... import mappings
from ...base.findings import info, softened, violation
from ...base.memory import uncollected
from ...base.text import nfc, several
from ...ingest import holds_files
from ...ingest.files.mets_finder import read_document
from ...mappings import schemas
from ...mappings.reading.mets_source import Source, id_of, parse_mets, recognised
from ...model import PROFILES, Finding, InputError, Place, Report
from ...model.namespaces import MG, SKOS
from ...model.profiles import METS_SUFFIX, STORABLE_ID
from ...model.rdf import SYNTAXES, syntax_of
from ...store import Store
from ...vocab import Vocabulary
from ..storing.commits import Origin
from .incoming import Arrival, WriteResult, receive

_REFUSED_AS_KB = info("import-as-core", "This is read as a KB delivery. With --profile core it is kept as it is.")
_ABOUT_THE_STORE = ("id-taken", "delivery-outdated", "file-failed-audit")


def format_of(name: str, data: bytes) -> str:
    """`mets`, or the RDF syntax."""
    syntax = syntax_of(name, data)
    if name.lower().endswith((".xml", METS_SUFFIX)) and syntax == "turtle":  # broken, and to be told so as XML
        return "mets"
    start = re.sub(rb"<\?.*?\?>|<!--.*?-->", b"", data[:20_000].replace(b"\0", b""), flags=re.DOTALL)
    return (
        "mets"
        if syntax == "rdfxml" and not re.search(rb"^[^<]*(<!DOCTYPE.*?)?<(\w+:)?RDF\b", start, re.DOTALL)
        else syntax
    )


def require_format(format: str) -> None:
    if format not in ("mets", *SYNTAXES):
        raise InputError(f"The format is one of mets, {', '.join(SYNTAXES)}. Found '{format}'.")


def require_readable_as(profile: str | None) -> None:
    if profile not in (None, "core", "kb-monograph", "kb-newspaper"):
        raise InputError(f"METS is read as core, kb-monograph or kb-newspaper. Found '{profile}'.")


def read_source(
    data: bytes, name: str, vocabulary: Vocabulary, profile: str | None = None, package_id: str | None = None
) -> tuple[Arrival, list[Finding]]:
    """The package, and apart from it what is wrong with the XML itself, at the gravity that it has in a delivery."""
    root = parse_mets(data, name)
    wanted = PROFILES[profile] if profile else recognised(root)
    faults = list(schemas.check(root, name, schemas.KB_SET if wanted.delivery else schemas.GENERAL_SET))
    source = Source(root, name)
    faults += [*source.check_references(), *(mappings.kb_rules.check(root, name) if wanted.delivery else ())]
    reading = mappings.read_mets(source, wanted, package_id or id_of(root), vocabulary)
    faults += (finding for finding in reading.findings if finding.code == "kb-fixed-value")
    findings = [finding for finding in reading.findings if finding.code != "kb-fixed-value"]
    origin = Origin(f"Imported {name}", source=data)
    return Arrival(reading.package, origin, findings, name, reading.lines), faults


def _arrival(store: Store, name: str, data: bytes, format: str, profile: str | None, package_id: str | None) -> Arrival:
    if format != "mets":
        return Arrival(mappings.package_from_rdf(data, format, store.base, package_id), Origin(f"Imported {name}"))
    arrival, faults = read_source(data, name, store.vocabulary, profile, package_id)
    findings = [*softened(faults), *arrival.findings]  # the graph is right in spite of them, and so are its exports
    if arrival.package.profile.is_lenient:
        findings = softened(findings)
    if arrival.package.profile.is_lenient or any(fault.code == "schema-invalid" for fault in faults):
        findings += mappings.leave_out_invalid(arrival.package, store.vocabulary, name)
    return replace(arrival, findings=findings)


@uncollected()
def import_file(
    store: Store,
    path: str | PathLike[str],
    *,
    profile: str | None = None,
    package_id: str | None = None,
    revise: bool = False,
    accept: Sequence[str] = (),
    strict: bool = False,
    dry_run: bool = False,
    author: str | None = None,
) -> WriteResult:
    """METS of any producer, its folder, or a package's RDF. If the files lie beside it, the store notes where."""
    require_readable_as(profile)
    path, data = read_document(Path(path))
    format = format_of(path.name, data)
    try:
        arrival = _arrival(store, path.name, data, format, profile, package_id and nfc(package_id))
    except InputError as error:
        if format == "mets":
            raise
        raise type(error)(f"{path.name} is not METS, and cannot be read as RDF. {error}") from error
    package = arrival.package
    if not package.graph.instances(MG.Package) and package.graph.instances(SKOS.Concept):
        raise InputError(f"{path.name} is a vocabulary and not a package. Use `metsgraph vocab import`.")
    location = str(path.parent.resolve()) if holds_files(path.parent, package) else None
    arrival = replace(arrival, origin=replace(arrival.origin, author=author), location=location)
    result = receive(store, arrival, revise=revise, accept=several(accept), strict=strict, dry_run=dry_run)
    is_faulty = any(f.severity == "violation" and f.code not in _ABOUT_THE_STORE for f in result.report)
    if is_faulty and arrival.origin.source and package.profile.delivery:
        return replace(result, report=Report([*result.report, _REFUSED_AS_KB], strict=strict))
    return result


@uncollected()
def put(
    store: Store,
    package_id: str,
    document: bytes,
    format: str | None = None,
    *,
    expected: int | None = None,
    revise: bool = False,
    accept: Sequence[str] = (),
    strict: bool = False,
    author: str | None = None,
) -> WriteResult:
    """Store METS or RDF as the package's next revision, if it conforms. Without `format`, the content tells.

    Raises `ConflictError` unless the current revision is `expected`; 0 expects the store not to hold the package.
    A delivery that is older than the stored one needs `revise`.
    """
    require_format(format := format or format_of("", document))
    arrival = _arrival(store, "the document", document, format, None, nfc(package_id))
    package, origin = arrival.package, replace(arrival.origin, message=f"Put as {format}", author=author)
    if STORABLE_ID.fullmatch(stated := package.graph.text(package.iri, MG.sourceId) or "") and format == "mets":
        message = f"The document gives the id '{stated}', but the package is '{package.id}'."
        arrival.findings.append(violation("package-node", message, Place(arrival.name)))
    arrival = replace(arrival, origin=origin)
    return receive(
        store, arrival, revise=revise, replaces=True, accept=several(accept), expected=expected, strict=strict
    )
