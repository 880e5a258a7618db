"""One warning for all of a producer's faults of one kind, since whoever imports can only pass them on."""

from collections.abc import Iterable
from dataclasses import replace

from ...model import Finding

_FOLDED = ("schema-invalid", "reference-dangling")


def fold_faults(faults: Iterable[Finding]) -> list[Finding]:
    """The first of each kind speaks for the others, and has their places too."""
    folded: list[Finding] = []
    alike: dict[str, list[Finding]] = {}
    for fault in faults:
        if fault.code in _FOLDED:
            alike.setdefault(fault.code, []).append(fault)
        else:
            folded.append(fault)
    for same in alike.values():
        message, kinds = same[0].message, len({fault.message for fault in same})
        if kinds > 1:
            message += f" This is the first of {kinds} such faults, which `metsgraph check` lists."
        folded.append(replace(same[0], message=message, places=tuple(p for fault in same for p in fault.places)))
    return folded
