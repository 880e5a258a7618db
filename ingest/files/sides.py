"""Whether `_r` at the end of a scan's name means recto or right, and not a viewing (reference) copy."""

import re
from collections.abc import Iterable

_SIDE = re.compile(r"(.*[0-9])_([rvl])(\.\w+)")


def are_named_by_side(names: Iterable[str]) -> bool:
    """They are if some file has a verso or a left page beside it, in the same format."""
    sides = [found.groups() for name in names if (found := _SIDE.fullmatch(name.lower()))]
    rights = {(leaf, suffix) for leaf, side, suffix in sides if side == "r"}
    return any((leaf, suffix) in rights for leaf, side, suffix in sides if side != "r")
