"""Writing text as a JP2 page that meets KB's rules, for placeholders and the demo."""

import io
import struct
from decimal import Decimal
from functools import cache
from importlib.resources import files

from lxml import etree
from PIL import Image, ImageFont

from ..base.xml import Element
from ..model.namespaces import MG

_TILE = 1024
_LEVELS = 5


@cache
def font(size: int) -> ImageFont.FreeTypeFont:
    """Pillow's own font has no å, ä or ö. The basic layout gives the same pixels with or without libraqm."""
    data = files("font_source_sans_pro").joinpath("files", "SourceSansPro-Regular.ttf").read_bytes()
    return ImageFont.truetype(io.BytesIO(data), size, layout_engine=ImageFont.Layout.BASIC)


def wrap_text(text: str, size: int, width: float) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and font(size).getlength(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def encoding_parameters() -> Element:
    settings = {"codec": "OpenJPEG", "wavelet": "5-3", "tile": str(_TILE), "levels": str(_LEVELS), "layers": "1"}
    return etree.Element(f"{{{MG}}}encoding", settings, nsmap={None: str(MG)})


def encode_jp2(image: Image.Image, xml: bytes, ppi: tuple[Decimal, Decimal] | None) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "JPEG2000", tile_size=(_TILE, _TILE), num_resolutions=_LEVELS + 1, progression="RPCL")
    data = buffer.getvalue()
    # Pillow writes neither a resolution nor an XML box, so they are added at the end of the header and after it.
    start = data.index(b"jp2h") - 4
    end = start + int.from_bytes(data[start : start + 4])
    header = data[start + 8 : end] + (_resolution_box(*ppi) if ppi else b"")
    return data[:start] + _box(b"jp2h", header) + _box(b"xml ", xml) + data[end:]


def _box(kind: bytes, contents: bytes) -> bytes:
    return struct.pack(">I4s", len(contents) + 8, kind) + contents


def _resolution_box(across: Decimal, down: Decimal) -> bytes:
    """Pixels per metre as numerator / 254 * 10 ** exponent, which is exact for up to four digits of ppi."""
    (v_digits, v_exponent), (h_digits, h_exponent) = (
        (round(ppi.scaleb(3 - ppi.adjusted())), ppi.adjusted() + 1) for ppi in (down, across)
    )
    return _box(b"res ", _box(b"resc", struct.pack(">HHHHbb", v_digits, 254, h_digits, 254, v_exponent, h_exponent)))
