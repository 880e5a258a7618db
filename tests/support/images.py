"""JP2 files put together box by box, by ISO/IEC 15444-1 Annex I and without the product's help."""

import io
import struct
from functools import cache

from PIL import Image

PARAMETERS = b"<encoding>opj_compress -n 3</encoding>"


def box(kind, contents):
    return struct.pack(">I4s", len(contents) + 8, kind) + contents


def resolution(kind, numerator, denominator=254, exponent=4):
    """With the default denominator and exponent, the numerator is in pixels per inch."""
    return box(kind, struct.pack(">HHHHbb", numerator, denominator, numerator, denominator, exponent, exponent))


def exif_box(main=(), sub=()):
    exif = Image.Exif()
    exif.update(dict(main))
    if sub:
        exif.get_ifd(0x8769).update(dict(sub))
    return box(b"uuid", b"JpgTiffExif->JP2" + exif.tobytes())


def xmp_box(attributes="", elements=""):
    packet = f"""<?xml version="1.0" encoding="UTF-8"?><x:xmpmeta xmlns:x="adobe:ns:meta/">
      <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
        <rdf:Description xmlns:tiff="http://ns.adobe.com/tiff/1.0/" xmlns:exif="http://ns.adobe.com/exif/1.0/"
          xmlns:xmp="http://ns.adobe.com/xap/1.0/" {attributes}>{elements}</rdf:Description>
      </rdf:RDF></x:xmpmeta>"""
    return box(b"uuid", bytes.fromhex("be7acfcb97a942e89c71999491e3afac") + packet.encode())


@cache
def codestream(size=(60, 80), mode="RGB", shade=200, **options):
    buffer = io.BytesIO()
    image = Image.new("L", size, shade).convert(mode)
    image.save(buffer, "JPEG2000", no_jp2=True, **{"num_resolutions": 3, **options})
    return buffer.getvalue()


def jp2(
    size=(60, 80), mode="RGB", *, header=b"", boxes=b"", colour=None, depth=7, stream=None, xml=PARAMETERS, **options
):
    image_header = box(b"ihdr", struct.pack(">IIHBBBB", size[1], size[0], len(mode), depth, 7, 0, 0))
    colour = colour or box(b"colr", struct.pack(">BBBI", 1, 0, 0, 16 if mode == "RGB" else 17))
    return (
        box(b"jP  ", b"\r\n\x87\n")
        + box(b"ftyp", b"jp2 \0\0\0\0jp2 ")
        + box(b"jp2h", image_header + colour + header)
        + (box(b"xml ", xml) if xml else b"")
        + boxes
        + box(b"jp2c", stream or codestream(size, mode, **options))
    )
