"""A page's words and their boxes as the index keeps them, so that showing a hit opens no file."""

import json
import struct
import zlib
from itertools import accumulate, chain

from ...formats.ocr.layout import Box, Frame, Layout


def pack_words(layout: Layout) -> bytes:
    boxes = [box for word in layout.words for box in word.boxes]
    head = [layout.frame, [word.text for word in layout.words], [len(word.boxes) for word in layout.words]]
    numbers = struct.pack(f"<{4 * len(boxes)}f", *chain.from_iterable(zip(*boxes, strict=True)))
    # Like bytes of like numbers are put together, which compresses far better.
    planes = b"".join(numbers[plane::4] for plane in range(4))
    return zlib.compress(json.dumps(head, ensure_ascii=False, separators=(",", ":")).encode() + b"\n" + planes)


class PageWords:
    def __init__(self, packed: bytes) -> None:
        head, _, self._planes = zlib.decompress(packed).partition(b"\n")
        frame, texts, counts = json.loads(head)
        self.frame = Frame(*frame)
        self.texts: list[str] = texts
        self._starts: list[int] = [0, *accumulate(counts)]

    def boxes_of(self, word: int) -> list[Box]:
        count = self._starts[-1]
        return [
            Box(*(self._read_number(column * count + box) for column in range(4)))
            for box in range(self._starts[word], self._starts[word + 1])
        ]

    def _read_number(self, position: int) -> float:
        return struct.unpack("<f", self._planes[position :: len(self._planes) // 4])[0]
