"""The XML namespaces, with the prefixes that KB asks for."""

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


def qualified(name: str, default: str | None = None) -> str:
    """`{namespace}local` for `prefix:local`, as lxml wants it."""
    prefix, _, local = name.rpartition(":")
    prefix = prefix or default
    return f"{{{NAMESPACES[prefix]}}}{local}" if prefix else local
