"""DPX frames that are numbered in one series, taken together as one film."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ...base.findings import some, warning
from ...model import Finding, Place
from ..facts import FileFacts


@dataclass
class FrameSequence:
    name: str  # with # for the number
    frames: dict[int, FileFacts]

    @property
    def gaps(self) -> list[str]:
        runs = ((before + 1, after - 1) for before, after in pairwise(sorted(self.frames)) if after > before + 1)
        return [str(first) if first == last else f"{first}-{last}" for first, last in runs]

    def check(self) -> Iterator[Finding]:
        if self.gaps:
            message = f"The sequence lacks the frames {some(self.gaps, 20)}. Ask for them, or note why in remarks."
            yield warning("sequence-gap", message, Place(self.name))
        first, *others = (frame for _, frame in sorted(self.frames.items()))
        if first.media is None:
            return
        for frame in others:
            if frame.media and frame.media.characteristics != first.media.characteristics:
                message = "The frame's size, depth or colour differs from that of the first in its sequence."
                yield warning("sequence-mixed", message, Place(frame.name))


def find_sequences(files: Sequence[FileFacts]) -> list[FrameSequence]:
    found: dict[str, FrameSequence] = {}
    for file in (file for file in files if file.format and file.format.media_type == "image/x-dpx"):
        if parts := re.fullmatch(r"(.*?)([0-9]{1,18})([^0-9/]*)", file.name):
            name = f"{parts[1]}#{parts[3]}"
            found.setdefault(name, FrameSequence(name, {})).frames.setdefault(int(parts[2]), file)
    return list(found.values())
