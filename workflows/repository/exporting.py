"""Exporting: a stored revision in one of its forms. The same revision and events always give the same bytes."""

from typing import TYPE_CHECKING

from ... import mappings
from ...base.findings import some
from ...base.memory import uncollected
from ...formats.containers.sources import Sources
from ...model import Graph, InputError, NotFoundError
from ...model.namespaces import MG, RDF
from ...model.rdf import SYNTAXES, write_rdf
from ...store import Revision, Store

if TYPE_CHECKING:
    import rdflib

EXPORT_FORMATS = ("mets", "aip", "mods", "premis", "mix", "didl", *SYNTAXES, "source", "mets2", "dc")


def _source_document(sources: Sources, name: str | None) -> bytes:
    if name is None or name == sources.name:
        return sources.main
    if name not in sources.linked:
        kept = some(sources.linked, 10) or "none"
        raise NotFoundError(f"No document '{name}' is kept with the METS. Those that are: {kept}.")
    return sources.linked[name]


@uncollected()
def export(
    store: Store, package_id: str, format: str = "mets", *, revision: int | None = None, file: str | None = None
) -> bytes:
    """`source` is the METS as it was delivered or imported.

    `file` names the image for `mix`; or for `source`, one of the documents that the METS points at.
    """
    if format not in EXPORT_FORMATS:
        raise InputError(f"The format is one of {', '.join(EXPORT_FORMATS)}. Found '{format}'.")
    if file is not None and format not in ("mix", "source"):
        raise InputError("Only the formats mix and source are about one file. Add --format mix, or leave out --file.")
    wanted = store.revision(package_id, revision)
    if format in SYNTAXES:
        return write_rdf(store.public_graph(wanted), format)
    if format == "source":
        if source := store.ledger.source(wanted):
            return _source_document(Sources.unpack(source), file)
        raise NotFoundError(f"Revision {wanted.number} of {package_id} has no source document.")
    if format == "mix":
        return mappings.mix_document(store.package(wanted), store.vocabulary, file)
    return write_document(store, wanted, format, store.base)


def write_document(store: Store, revision: Revision, format: str, base: str) -> bytes:
    """One of the XML formats that are about the whole package."""
    package = store.package(revision)
    if format in ("aip", "mets2", "premis", "didl") or (format == "mets" and not package.profile.delivery):
        package.graph.update(Graph.stored(store.events(revision)))
    if not revision.exports_excluded_files:
        for file_set in package.graph.instances(MG.FileSet):
            package.graph.replace(file_set, RDF.type, None)
    write = mappings.mets_of if format == "mets" else getattr(mappings, f"{format}_document")
    return write(package, store.vocabulary, base)


def read_graph(store: Store, package_id: str, *, revision: int | None = None) -> "rdflib.Graph":
    from ...model.rdflib_graph import to_rdflib

    return to_rdflib(store.public_graph(store.revision(package_id, revision)))
