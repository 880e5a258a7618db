"""One warning for all of a producer's faults of one kind, since whoever imports can only pass them on."""

from collections.abc import Iterable
from dataclasses import replace

from ...base.findings import Remedy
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
        first, kinds = same[0], len({fault.message for fault in same})
        if kinds > 1:
            first = replace(first, message=f"{first.message} This is the first of {kinds} such faults.")
            first = first.advising(Remedy("check", "`metsgraph check` lists them."))
        folded.append(replace(first, places=tuple(place for fault in same for place in fault.places)))
    return folded
