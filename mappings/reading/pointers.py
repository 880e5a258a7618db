"""Which pointers lead to a part of the package, and which to something beyond it."""

from ...base.xml import Element
from ..carried import METS
from .whole import ISSUES, SERIALS, kind_of

_YEARS = frozenset(("year", "newspaperyear", "newspapervolume", "periodicalvolume"))


def points_at_host(pointer: Element) -> bool:
    """A volume's upper divisions name the works that it is part of, which would lead to the other volumes."""
    division = pointer.getparent()
    if division is None:
        return False
    if division.find(f"{METS}div") is None:
        return _is_above(division)
    is_top = all(above.find(f"{METS}mptr") is not None for above in division.iterancestors(f"{METS}div"))
    return is_top or _is_above(division)


def _is_above(division: Element) -> bool:
    """Wherever it stands, a year or a serial is the host of an issue that the document itself holds."""
    if kind_of(division) not in SERIALS | _YEARS:
        return False
    return any(
        kind_of(other) in ISSUES and other.find(f"{METS}mptr") is None
        for other in division.getroottree().iter(f"{METS}div")
    )


def names_a_file(pointer: Element) -> bool:
    """A handle or a catalogue number looks like a path too."""
    kind = pointer.get("OTHERLOCTYPE") or pointer.get("LOCTYPE", "URL")
    return kind.upper() in ("URL", "SYSTEM", "FILE") or "CHECKSUM" in pointer.attrib
