"""From a package graph to XML, by tables that pair each property with its place in the document."""

from .documents import mix_document, mods_document, premis_document
from .mets import mets_document

__all__ = ["mets_document", "mix_document", "mods_document", "premis_document"]
