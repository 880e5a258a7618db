"""From a package graph to XML, by tables that pair each property with its place in the document."""

from .documents import mix_document, mods_document, premis_document
from .mets import mets_document
from .rdf import RDF_FORMATS, rdf_document

__all__ = ["RDF_FORMATS", "mets_document", "mix_document", "mods_document", "premis_document", "rdf_document"]
