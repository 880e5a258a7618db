"""Exporting: a stored revision in one of its forms. The same revision always gives the same bytes."""

from typing import TYPE_CHECKING

from ..mappings import mets_document, mix_document, mods_document, premis_document
from ..model import InputError, NotFoundError
from ..model.rdf import SYNTAXES, write_rdf
from ..store import Store

if TYPE_CHECKING:
    import rdflib

_XML = {"mets": mets_document, "mods": mods_document, "premis": premis_document}

EXPORT_FORMATS = (*_XML, "mix", *SYNTAXES, "source")


def export(
    store: Store, package_id: str, format: str = "mets", *, revision: int | None = None, file: str | None = None
) -> bytes:
    """`file` names the image for `mix`. `source` is the METS as it was delivered."""
    if format not in EXPORT_FORMATS:
        raise InputError(f"The format is one of {', '.join(EXPORT_FORMATS)}. Found '{format}'.")
    if file is not None and format != "mix":
        raise InputError("Only the format mix is about one file. Add --format mix, or leave out --file.")
    wanted = store.revision(package_id, revision)
    if format in SYNTAXES:
        return write_rdf(store.public_graph(wanted), format)
    if format == "source":
        if source := store.ledger.source(wanted):
            return source
        raise NotFoundError(f"Revision {wanted.number} of {package_id} has no source document.")
    if format == "mix":
        return mix_document(store.package(wanted), store.vocabulary, file)
    return _XML[format](store.package(wanted), store.vocabulary)


def read_graph(store: Store, package_id: str, *, revision: int | None = None) -> "rdflib.Graph":
    from ..model.rdflib_graph import to_rdflib

    return to_rdflib(store.public_graph(store.revision(package_id, revision)))
