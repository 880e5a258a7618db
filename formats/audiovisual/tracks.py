"""The tracks of a sound or video file, and its significant properties, by MediaInfo."""

import json
import re
from decimal import Decimal
from importlib import import_module
from typing import Any, BinaryIO

from ...base.times import is_time
from ...model.namespaces import MG
from ..facts import CUT_SHORT, DamageError, FileFacts, Maker, MediaFacts, header_text

_Track = dict[str, Any]


def read_container(stream: BinaryIO, file: FileFacts) -> MediaFacts:
    """A file that may hold several tracks, and states its own length."""
    general, media = read_tracks(stream, file)
    if general.get("extra", {}).get("IsTruncated") == "Yes":
        raise DamageError(CUT_SHORT)
    file.media = media
    return media


def read_sound(stream: BinaryIO, file: FileFacts) -> MediaFacts:
    """A file that is its one track. The caller has seen that it is whole."""
    _, media = read_tracks(stream, file)
    media.characteristics = dict(media.streams[0].characteristics)
    file.media = media
    return media


def read_tracks(stream: BinaryIO, file: FileFacts) -> tuple[_Track, MediaFacts]:
    """MediaInfo is given the open file, so that it follows no reference to another."""
    stream.seek(0)
    report = json.loads(import_module("pymediainfo").MediaInfo.parse(stream, output="JSON", full=False))
    general, *tracks = report["media"]["track"]
    video = [track for track in tracks if track["@type"] == "Video"]
    audio = [track for track in tracks if track["@type"] == "Audio"]
    if not (video or audio):
        raise DamageError("it is cut short, or has no sound or picture")
    duration = _decimal(general, "Duration")
    channels = sum(_integer(track, "Channels") or 0 for track in audio)
    width, height = (_integer(video[0], side) if video else None for side in ("Width", "Height"))
    significant = {
        "duration": None if duration is None else f"{duration.normalize():f} s",
        "sound": {0: None, 1: "1 channel"}.get(channels, f"{channels} channels") if audio else "none",
        "pixels": f"{width} x {height}" if width else None,
    }
    file.maker = _maker_of(general)
    return general, MediaFacts(
        str(general.get("Format")),
        {MG.audioTracks: len(audio), MG.videoTracks: len(video), MG.duration: duration},
        significant,
        [_describe_track(track) for track in (*video, *audio)],
    )


def _decimal(track: _Track, name: str) -> Decimal | None:
    text = str(track.get(name, ""))
    return Decimal(text) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) else None


def _integer(track: _Track, name: str) -> int | None:
    number = _decimal(track, name)
    return None if number is None else round(number)


def _describe_track(track: _Track) -> MediaFacts:
    sign = header_text(track.get("Format_Settings_Sign"))
    return MediaFacts(
        header_text(track.get("Format")) or "unknown",
        {
            MG.duration: _decimal(track, "Duration"),
            MG.dataRate: _integer(track, "BitRate"),
            MG.bitDepth: _integer(track, "BitDepth"),
            MG.frameWidth: _integer(track, "Width"),
            MG.frameHeight: _integer(track, "Height"),
            MG.frameRate: _decimal(track, "FrameRate") if track["@type"] == "Video" else None,
            MG.colorModel: header_text(track.get("ColorSpace")),
            MG.chromaSubsampling: header_text(track.get("ChromaSubsampling")),
            MG.channelCount: _integer(track, "Channels"),
            MG.sampleRate: _integer(track, "SamplingRate"),
            MG.dataSign: sign.lower() if sign else None,
        },
    )


def _maker_of(general: _Track) -> Maker:
    name = " ".join(filter(None, (general.get(f"Encoded_Application_{part}") for part in ("CompanyName", "Name"))))
    date = str(general.get("Encoded_Date", "")).replace(" ", "T")[:19]
    return Maker(
        header_text(name or general.get("Encoded_Application")),
        header_text(general.get("Encoded_Application_Version")),
        date if is_time(date) else None,
    )
