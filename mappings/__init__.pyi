from . import kb_rules, schemas
from .reading.mets_reader import read_mets
from .reading.rdf_reader import package_from_rdf
from .supplements import merged, supplement_of
from .writing.aip import aip_document
from .writing.documents import didl_document, mets_of, mix_document, mods_document, premis_document
from .writing.dublin_core import dc_document
from .writing.invalid_xml import leave_out_invalid
from .writing.kb_mets import mets_document
from .writing.mets2 import mets2_document

__all__ = [
    "aip_document",
    "dc_document",
    "didl_document",
    "kb_rules",
    "leave_out_invalid",
    "merged",
    "mets2_document",
    "mets_document",
    "mets_of",
    "mix_document",
    "mods_document",
    "package_from_rdf",
    "premis_document",
    "read_mets",
    "schemas",
    "supplement_of",
]
