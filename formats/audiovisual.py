"""The technical and significant properties of MXF, WAV and DPX files."""

import json
import re
import struct
from decimal import Decimal
from importlib import import_module
from typing import Any, BinaryIO

from ..base.text import cleaned
from ..base.times import is_time
from ..model.namespaces import MG
from .facts import FileFacts, Maker, MediaFacts

_INDEX_TABLE = re.compile(rb"\x06\x0e\x2b\x34\x02.\x01.\x0d\x01\x02\x01\x01\x10\x01\x00", re.DOTALL)  # SMPTE 377
_UNDEFINED = 0xFFFFFFFF

# SMPTE 268, tables 1, 2 and 5B
_DESCRIPTORS = {6: "Y", 50: "RGB", 51: "RGBA", 52: "ABGR", 100: "CbYCrY", 101: "CbYACrYA", 102: "CbYCr", 103: "CbYCrA"}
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


def _number(track: dict[str, Any], name: str) -> Decimal | None:
    text = str(track.get(name, ""))
    return Decimal(text) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) else None


def _whole(track: dict[str, Any], name: str) -> int | None:
    return None if (number := _number(track, name)) is None else round(number)


def _stream(track: dict[str, Any]) -> MediaFacts:
    is_video = track["@type"] == "Video"
    return MediaFacts(
        cleaned(track.get("Format")) or "unknown",
        {
            MG.duration: _number(track, "Duration"),
            MG.dataRate: _whole(track, "BitRate"),
            MG.bitDepth: _whole(track, "BitDepth"),
            MG.frameWidth: _whole(track, "Width"),
            MG.frameHeight: _whole(track, "Height"),
            MG.frameRate: _number(track, "FrameRate") if is_video else None,
            MG.colorModel: cleaned(track.get("ColorSpace")),
            MG.channelCount: _whole(track, "Channels"),
            MG.sampleRate: _whole(track, "SamplingRate"),
            MG.dataSign: (cleaned(track.get("Format_Settings_Sign")) or "").lower() or None,
        },
    )


def read_container(stream: BinaryIO, file: FileFacts, kind: str) -> None:
    """By MediaInfo. It is given the open file, so that it follows no reference to another."""
    stream.seek(0)
    report = json.loads(import_module("pymediainfo").MediaInfo.parse(stream, output="JSON", full=False))
    general, *tracks = report["media"]["track"]
    video, audio = ([_stream(track) for track in tracks if track["@type"] == name] for name in ("Video", "Audio"))
    if str(general.get("extra", {}).get("IsTruncated")) == "Yes" or not (video or audio):
        raise ValueError("it is cut short, or has no sound or picture")
    duration, picture = _number(general, "Duration"), video[0].characteristics if video else {}
    channels = sum(int(track.characteristics[MG.channelCount] or 0) for track in audio)
    whole = {
        MG.audioTracks: len(audio),
        MG.videoTracks: len(video),
        MG.indexTable: kind == "MXF" and _has_index(stream),
    }
    significant = {
        "duration": None if duration is None else f"{duration.normalize():f} s",
        "sound": f"{channels} channel{'s' * (channels != 1)}" if audio else "none",
        "pixels": f"{picture[MG.frameWidth]} x {picture[MG.frameHeight]}" if picture.get(MG.frameWidth) else None,
    }
    characteristics = {**whole, MG.duration: duration} if kind == "MXF" else (audio or video)[0].characteristics
    file.media = MediaFacts(kind, dict(characteristics), significant, [*video, *audio])
    name = " ".join(filter(None, (general.get(f"Encoded_Application_{part}") for part in ("CompanyName", "Name"))))
    date = str(general.get("Encoded_Date", "")).replace(" ", "T")[:19]
    file.maker = Maker(
        cleaned(name or general.get("Encoded_Application")),
        cleaned(general.get("Encoded_Application_Version")),
        date if is_time(date) else None,
    )


def _has_index(stream: BinaryIO) -> bool:
    """Steps from one key to the next, without reading the essence."""
    stream.seek(0)
    position = stream.read(65536 + 16).find(b"\x06\x0e\x2b\x34")  # after any run-in
    while position >= 0:
        stream.seek(position)
        head = stream.read(25)
        if len(head) < 17 or _INDEX_TABLE.match(head) or not head.startswith(b"\x06\x0e\x2b\x34"):
            return bool(_INDEX_TABLE.match(head))
        width = head[16] & 0x7F if head[16] > 0x7F else 0
        position += 17 + width + (int.from_bytes(head[17 : 17 + width]) if width else head[16])
        position = position if position < 1 << 62 else -1
    return False


def read_dpx(stream: BinaryIO, file: FileFacts) -> None:
    """The header is read here: MediaInfo gives neither scan order nor frame position, and a film is 100,000 files."""
    stream.seek(0)
    header = stream.read(2048).ljust(2048, b"\xff")
    order = ">" if header.startswith(b"SDPX") else "<"
    (offset,), (size,) = struct.unpack_from(f"{order}I", header, 4), struct.unpack_from(f"{order}I", header, 16)
    orientation, _, width, height = struct.unpack_from(f"{order}HHII", header, 768)
    descriptor, _, colorimetric, depth = header[800:804]
    if file.size <= offset or file.size < size < _UNDEFINED:
        raise ValueError("it is cut short")
    position, length = struct.unpack_from(f"{order}II", header, 1712) if offset >= 1720 else (_UNDEFINED, _UNDEFINED)
    across, down = _ACROSS[int(orientation) & 1], _DOWN[int(orientation) >> 1 & 1]
    characteristics = {
        MG.frameWidth: width,
        MG.frameHeight: height,
        MG.bitDepth: depth,
        MG.colorModel: _DESCRIPTORS.get(descriptor, f"descriptor {descriptor}"),
        MG.scanOrder: None if orientation > 7 else f"{down}, {across}" if orientation > 3 else f"{across}, {down}",
        MG.colorimetric: None if colorimetric == 0xFF else _COLORIMETRICS.get(colorimetric, f"code {colorimetric}"),
    }
    significant = {
        "pixels": f"{width} x {height}",
        "frame position": None if position == _UNDEFINED or not (position or length) else str(position),
        "sequence length": None if length in (0, _UNDEFINED) else str(length),
    }
    file.media = MediaFacts("DPX", dict(characteristics), significant)
    date, creator = (
        header[a:b].partition(b"\0")[0].strip(b"\xff").decode("latin-1") for a, b in ((136, 160), (160, 260))
    )
    day = date[:10].replace(":", "-")
    file.maker = Maker(cleaned(creator), None, day if is_time(day) else None)
