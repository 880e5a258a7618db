"""The MIX facts of a PNG file (ISO/IEC 15948). Every chunk's CRC is checked, and no pixel is decoded."""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from ..base.limits import MAX_TEXT_BYTES, MIB
from .exif import add_metadata, named_software, pixels_per_inch, read_exif_or_warn, stated_resolution
from .facts import CUT_SHORT, DamageError, FileFacts, ImageFacts

_SIGNATURE_BYTES = 8
_COLOR_TYPES = {0: ("BlackIsZero", 1), 2: ("RGB", 3), 3: ("PaletteColor", 1), 4: ("BlackIsZero", 2), 6: ("RGB", 4)}
_TEXTS = (b"tEXt", b"zTXt", b"iTXt")
_KEPT = (b"IHDR", b"pHYs", b"iCCP", b"sRGB", b"eXIf", *_TEXTS)
_XMP, _SOFTWARE = b"XML:com.adobe.xmp", b"Software"


def read_png(stream: BinaryIO, file: FileFacts) -> None:
    chunks: dict[bytes, bytes] = {}
    texts: dict[bytes, bytes] = {}
    for kind, data in _read_chunks(stream, file.size):
        chunks.setdefault(kind, data)
        keyword, _, rest = data.partition(b"\0")
        if kind in _TEXTS and keyword in (_XMP, _SOFTWARE) and keyword not in texts:
            texts[keyword] = _text_of(kind, rest)
    if b"IHDR" not in chunks or b"IDAT" not in chunks:
        raise DamageError("it has no header or no image data")
    width, height, depth, color_type = struct.unpack_from(">IIBB", chunks[b"IHDR"])
    if not (width and height and depth and color_type in _COLOR_TYPES):
        raise DamageError("its header gives no size or colour")
    colour, samples = _COLOR_TYPES[color_type]
    if colour == "RGB" and b"sRGB" in chunks and b"iCCP" not in chunks:
        colour = "sRGB"
    image = ImageFacts(width, height, (depth,) * samples, colour, "Deflate")
    tags = read_exif_or_warn(file, chunks.get(b"eXIf", b""))
    if len(chunks.get(b"pHYs", b"")) == 9:
        across, down, unit = struct.unpack(">IIB", chunks[b"pHYs"])
        image.ppi = pixels_per_inch(across, down, "metre" if unit == 1 else None)
    image.ppi = image.ppi or stated_resolution(tags)
    if _SOFTWARE in texts:
        tags.setdefault("Software", texts[_SOFTWARE])
    add_metadata(file, image, tags, _profile_of(chunks.get(b"iCCP")), texts.get(_XMP))
    file.image, file.maker = image, named_software(image)


def _read_chunks(stream: BinaryIO, size: int) -> Iterator[tuple[bytes, bytes]]:
    """Each chunk's type, with its data if that is of use here."""
    stream.seek(_SIGNATURE_BYTES)
    kind = b""
    while kind != b"IEND":
        start, head = stream.tell(), stream.read(8)
        length, kind = int.from_bytes(head[:4]), head[4:]
        if start + 12 + length > size:
            raise DamageError(CUT_SHORT)
        crc, kept = zlib.crc32(kind), list[bytes]()
        for done in range(0, length, MIB):
            piece = stream.read(min(MIB, length - done))
            crc = zlib.crc32(piece, crc)
            if kind in _KEPT and length <= MAX_TEXT_BYTES:
                kept.append(piece)
        if crc != int.from_bytes(stream.read(4)):
            raise DamageError(f"the chunk {kind.decode('latin-1')!a} at byte {start} fails its CRC")
        yield kind, b"".join(kept)


def _inflate(data: bytes) -> bytes:
    try:
        return zlib.decompressobj().decompress(data, MAX_TEXT_BYTES)
    except zlib.error:
        return b""


def _profile_of(chunk: bytes | None) -> bytes | None:
    """One that cannot be unpacked is passed on as it is, to be found damaged."""
    if not chunk:
        return None
    return _inflate(chunk.partition(b"\0")[2][1:]) or chunk


def _text_of(kind: bytes, data: bytes) -> bytes:
    """From what follows the keyword (11.3.4)."""
    if kind == b"tEXt":
        return data
    if kind == b"zTXt":
        return _inflate(data[1:])
    text = data[2:].split(b"\0", 2)[-1]  # after the language and the translated keyword
    return _inflate(text) if data.startswith(b"\1") else text
