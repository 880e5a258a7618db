from . import kb_rules, schemas
from .aip import aip_document, leave_out_invalid
from .documents import didl_document, mix_document, mods_document, premis_document
from .mets import mets_document
from .mets_reader import read_mets
from .rdf import package_from_rdf
from .supplements import merged, supplement_of

__all__ = [
    "aip_document",
    "didl_document",
    "kb_rules",
    "leave_out_invalid",
    "merged",
    "mets_document",
    "mix_document",
    "mods_document",
    "package_from_rdf",
    "premis_document",
    "read_mets",
    "schemas",
    "supplement_of",
]
