"""What reading a file tells, in plain data that can travel from a worker process."""

from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ..base.text import cleaned
from ..model import Finding

CUT_SHORT = "it is cut short"


class DamageError(ValueError):
    """A reader's verdict that a file is not whole. Its text is the cause, such as `CUT_SHORT`."""


def header_text(text: str | bytes | None) -> str | None:
    """Up to its NUL, after which a field holds whatever was there before. Bytes are UTF-8 if they can be."""
    if isinstance(text, bytes):
        text = text.partition(b"\0")[0]
        try:
            text = text.decode()
        except UnicodeDecodeError:
            text = text.decode("latin-1")
    return cleaned((text or "").partition("\0")[0])


class Format(NamedTuple):
    key: str | None  # in PRONOM
    name: str
    version: str | None
    media_type: str


@dataclass
class ImageFacts:
    width: int
    height: int
    depths: tuple[int, ...]
    color_space: str
    compression: str
    tile_width: int | None = None
    tile_height: int | None = None
    layers: int | None = None
    levels: int | None = None
    is_float: bool = False
    ppi: tuple[Decimal, Decimal] | None = None
    icc_name: str | None = None
    icc_version: str | None = None
    codec: str | None = None
    codec_version: str | None = None
    is_camera_raw: bool = False
    has_parameters: bool = False  # a JP2 has an XML box other than XMP, as encoders write their settings in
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


@dataclass
class MediaFacts:
    """Of sound, video or a PDF, or of one stream in such a file."""

    format: str
    characteristics: dict[str, str | int | Decimal | bool | None]  # by property
    significant: dict[str, str | None] = field(default_factory=dict[str, str | None])
    streams: list["MediaFacts"] = field(default_factory=list["MediaFacts"])


class Maker(NamedTuple):
    """The application that a file says made it."""

    name: str | None = None
    version: str | None = None
    date: str | None = None


class Method(NamedTuple):
    """How files are read."""

    algorithms: tuple[str, ...]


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
    checksums: dict[str, str] = field(default_factory=dict[str, str])  # by algorithm
    format: Format | None = None
    image: ImageFacts | None = None
    more_images: list[ImageFacts] = field(default_factory=list[ImageFacts])  # a TIFF's further pages
    media: MediaFacts | None = None
    maker: Maker = field(default_factory=Maker)
    ocr: OcrFacts | None = None
    placeholder: PlaceholderMark | None = None
    readable: bool = False
    findings: list[Finding] = field(default_factory=list[Finding])

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()
