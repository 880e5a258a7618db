"""What reading a file tells, in plain data that can travel from a worker process."""

from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ..model import Finding


class Format(NamedTuple):
    key: str  # in PRONOM
    name: str
    version: str | None
    media_type: str


@dataclass
class ImageFacts:
    width: int
    height: int
    depths: tuple[int, ...]
    color_space: str
    lossless: bool
    tile_width: int
    tile_height: int
    layers: int
    levels: int
    ppi: tuple[Decimal, Decimal] | None = None
    icc_name: str | None = None
    icc_version: str | None = None
    codec: str | None = None
    codec_version: str | None = None
    embedded: dict[str, str] = field(default_factory=dict[str, str])  # Exif and XMP, by Exif's tag names


@dataclass
class OcrFacts:
    image_name: str | None = None
    time: str | None = None
    software: str | None = None
    software_version: str | None = None
    software_creator: str | None = None
    quality: str | None = None
    accuracy: Decimal | None = None
    confidence: Decimal | None = None
    printed_number: str | None = None
    words: int = 0


class PlaceholderMark(NamedTuple):
    """How a placeholder of ours is known again."""

    page: int
    content: bytes = b""


@dataclass
class FileFacts:
    name: str  # within the folder, with `/` between subfolders
    path: Path
    size: int = 0
    modified_ns: int = 0
    checksum: str = ""
    format: Format | None = None
    image: ImageFacts | None = None
    ocr: OcrFacts | None = None
    placeholder: PlaceholderMark | None = None
    readable: bool = False
    findings: list[Finding] = field(default_factory=list[Finding])

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()


@dataclass
class Entry:
    """A file's place in the package."""

    facts: FileFacts
    role: str  # the use that its name stands for
    page: int | None
    name: str
    generated: bool = False
