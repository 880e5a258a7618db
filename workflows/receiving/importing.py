"""Importing: METS or RDF into the store."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ... import mappings
from ...base.findings import Remedy, info, soften, violation
from ...base.memory import uncollected
from ...base.text import nfc, several
from ...formats.containers.sources import Sources
from ...ingest.files.fixity import has_any_file
from ...ingest.files.opening import Opened, open_package
from ...model import Finding, InputError, Package, Place, Report, Severity
from ...model.namespaces import MG, SKOS
from ...model.profiles import METS_SUFFIX, STORABLE_ID
from ...model.rdf import SYNTAXES, syntax_of
from ...store import Cause, Store
from ..storing.proposals import Options
from .incoming import Arrival, WriteResult, receive
from .source_reader import read_sources

_REFUSED_AS_KB = info(
    "import-as-core",
    "This is read as a KB delivery.",
    remedy=Remedy("--profile", "With --profile core it is kept as it is."),
)
_ABOUT_THE_STORE = ("id-taken", "delivery-outdated", "file-failed-audit", "correction-conflict", "supplement-alone")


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


def _read_rdf(store: Store, name: str, data: bytes, format: str, package_id: str | None) -> Arrival:
    return Arrival(mappings.package_from_rdf(data, format, store.base, package_id), name=name)


def _read_rdf_file(store: Store, opened: Opened, format: str, package_id: str | None) -> Arrival:
    try:
        arrival = _read_rdf(store, opened.name, opened.data, format, package_id)
    except InputError as error:
        raise type(error)(f"{opened.name} is not METS, and cannot be read as RDF. {error}") from error
    graph = arrival.package.graph
    if not graph.instances(MG.Package) and graph.instances(SKOS.Concept):
        raise InputError(f"{opened.name} is a vocabulary and not a package. Use `metsgraph vocab import`.")
    return arrival


def _read_mets_file(store: Store, opened: Opened, profile: str | None, package_id: str | None) -> Arrival:
    sources = Sources(opened.name, opened.data)
    reading = read_sources(sources, store.vocabulary, profile, package_id, opened)
    arrival = reading.for_storing(store.vocabulary)
    package = arrival.package
    faults = list(reading.altered_documents(sources))
    is_expected = opened.is_whole or has_any_file(opened.container, package, among=50)
    if opened.is_packed or is_expected:
        faults += [*reading.missing_documents(), *_missing_files(opened, package)]
    return replace(arrival, findings=[*soften(faults), *arrival.findings])


def _missing_files(opened: Opened, package: Package) -> Iterator[Finding]:
    names = (package.graph.text(file, MG.fileName) for file in package.files())
    if missing := [name for name in names if name and not opened.container.find(name)]:
        message = "The file is listed but is not there. Restore it from another copy, or ask for it again."
        yield violation("file-missing", message, *map(Place, missing))


def _adds_to_kept_source(store: Store, arrival: Arrival) -> bool:
    """The stored package came from this very METS, but without all that is found beside it now."""
    sources = Sources.unpack(arrival.source or b"", arrival.name)
    history = [] if sources.is_single else store.ledger.history(arrival.package.id)
    if not history or history[-1].withdrawn or history[-1].origin or not (data := store.ledger.source(history[-1])):
        return False
    kept = Sources.unpack(data, sources.name)
    return kept != sources and kept.main == sources.main and kept.linked.items() <= sources.linked.items()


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
    """METS of any producer, its folder, bag, ZIP or TAR file; PREMIS; or a package's RDF.

    If the files lie beside it, the store notes where. A bag that fails its manifests is refused.
    """
    require_readable_as(profile)
    package_id = package_id and nfc(package_id)
    with open_package(Path(path)) as opened:
        if (format := format_of(opened.name, opened.data)) == "mets":
            arrival = _read_mets_file(store, opened, profile, package_id)
        else:
            arrival = _read_rdf_file(store, opened, format, package_id)
        package, packing = arrival.package, Report(opened.check_packing(), strict=strict)
        if packing.count(Severity.VIOLATION):
            return WriteResult(package.id, packing, len(package.files()))
        location = str(opened.location) if has_any_file(opened.container, package, among=50) else None
    arrival = replace(arrival, findings=[*packing, *arrival.findings], location=location)
    options = Options(author=author, strict=strict, dry_run=dry_run, revise=revise, accept=several(accept))
    cause = Cause.REREAD if _adds_to_kept_source(store, arrival) else Cause.IMPORTED
    result = receive(store, arrival, cause, f"Imported {arrival.name}", options, is_local=True)
    is_faulty = any(f.severity == "violation" and f.code not in _ABOUT_THE_STORE for f in result.report)
    if is_faulty and arrival.source and package.profile.delivery:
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
    if format == "mets":
        reading = read_sources(Sources("the document", document), store.vocabulary, None, nfc(package_id))
        arrival = reading.for_storing(store.vocabulary)
    else:
        arrival = _read_rdf(store, "the document", document, format, nfc(package_id))
    package = arrival.package
    if STORABLE_ID.fullmatch(stated := package.graph.text(package.iri, MG.sourceId) or "") and format == "mets":
        message = f"The document gives the id '{stated}', but the package is '{package.id}'."
        arrival.findings.append(violation("package-node", message, Place(arrival.name)))
    options = Options(
        author=author, strict=strict, revise=revise, replaces=True, accept=several(accept), expected=expected
    )
    return receive(store, arrival, Cause.UPLOADED, f"Put as {format}", options, is_local=False)
