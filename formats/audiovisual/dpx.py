"""A DPX frame's header (SMPTE 268). MediaInfo gives neither scan order nor position, and a film is 100,000 files."""

import struct
from typing import BinaryIO

from ...base.times import is_time
from ...model.namespaces import MG
from ..facts import CUT_SHORT, DamageError, FileFacts, Maker, MediaFacts, header_text

_UNDEFINED = 0xFFFFFFFF

# Tables 1, 2 and 5B
_DESCRIPTORS = {6: "Y", 50: "RGB", 51: "RGBA", 52: "ABGR", 100: "CbYCrY", 101: "CbYACrYA", 102: "CbYCr", 103: "CbYCrA"}
_SAMPLES = {50: 3, 51: 4, 52: 4, 100: 2, 101: 3, 102: 3, 103: 4}  # a pixel, where more than one
_ACROSS, _DOWN = ["left to right", "right to left"], ["top to bottom", "bottom to top"]
_COLORIMETRICS = {
    0: "user defined",
    1: "printing density",
    4: "unspecified video",
    5: "SMPTE 274M",
    6: "ITU-R 709",
    7: "ITU-R 601 B or G",
    8: "ITU-R 601 M",
    9: "NTSC",
    10: "PAL",
}


def read_dpx(stream: BinaryIO, file: FileFacts) -> None:
    stream.seek(0)
    header = stream.read(2048).ljust(2048, b"\xff")
    order = ">" if header.startswith(b"SDPX") else "<"
    offset, size = struct.unpack_from(f"{order}I8xI", header, 4)
    orientation, _, width, height = struct.unpack_from(f"{order}HHII", header, 768)
    descriptor, _, colorimetric, depth, _, encoding = struct.unpack_from(f"{order}4BHH", header, 800)
    least_bytes = 0 if encoding else width * height * _SAMPLES.get(descriptor, 1) * depth // 8
    if file.size <= offset or file.size < size < _UNDEFINED or file.size < offset + least_bytes:
        raise DamageError(CUT_SHORT)
    position, length = struct.unpack_from(f"{order}II", header, 1712) if offset >= 1720 else (_UNDEFINED, _UNDEFINED)
    characteristics = {
        MG.frameWidth: width,
        MG.frameHeight: height,
        MG.bitDepth: depth,
        MG.colorModel: _DESCRIPTORS.get(descriptor, f"descriptor {descriptor}"),
        MG.scanOrder: _scan_order(orientation),
        MG.colorimetric: None if colorimetric == 0xFF else _COLORIMETRICS.get(colorimetric, f"code {colorimetric}"),
    }
    significant = {
        "pixels": f"{width} x {height}",
        "frame position": None if position == _UNDEFINED or not (position or length) else str(position),
        "sequence length": None if length in (0, _UNDEFINED) else str(length),
    }
    file.media = MediaFacts("DPX", dict(characteristics), significant)
    date, creator = (header_text(field.strip(b"\xff")) for field in (header[136:160], header[160:260]))
    day = (date or "")[:10].replace(":", "-")
    file.maker = Maker(creator, None, day if is_time(day) else None)


def _scan_order(orientation: int) -> str | None:
    if orientation > 7:
        return None
    across, down = _ACROSS[orientation & 1], _DOWN[orientation >> 1 & 1]
    return f"{down}, {across}" if orientation > 3 else f"{across}, {down}"
