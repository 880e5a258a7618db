"""The XML namespaces, with the prefixes that KB asks for."""

from functools import cache

from ..model.namespaces import MG

NAMESPACES = {
    "mets": "http://www.loc.gov/METS/",
    "mods": "http://www.loc.gov/mods/v3",
    "premis": "info:lc/xmlns/premis-v2",
    "mix": "http://www.loc.gov/mix/v20",
    "xlink": "http://www.w3.org/1999/xlink",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}
OTHER_VERSIONS = {
    "mets2": "http://www.loc.gov/METS/v2",
    "premis3": "http://www.loc.gov/premis/v3",
    "mix10": "http://www.loc.gov/mix/v10",
}
# Everything but KB's own METS has PREMIS 3.
ARCHIVAL = {**NAMESPACES, "premis": OTHER_VERSIONS["premis3"], "mg": str(MG)}


@cache
def qualified(name: str) -> str:
    """`{namespace}local` for `prefix:local`, as lxml wants it."""
    prefix, _, local = name.rpartition(":")
    return f"{{{NAMESPACES[prefix]}}}{local}" if prefix else local


def local_name(tag: object) -> str:
    return str(tag).rpartition("}")[2]
