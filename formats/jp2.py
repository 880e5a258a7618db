"""The MIX facts of a JP2 file, from its headers alone."""

import re
import warnings
from decimal import Decimal
from typing import Any, BinaryIO

from ..base.findings import violation, warning
from ..model import Place
from .exif import UnreadableMetadataError, capture_tags, read_exif, read_xmp
from .facts import FileFacts, ImageFacts
from .icc import add_profile
from .jp2_boxes import Box, BrokenBoxError, boxes, failed_tests
from .jp2_loss import SCAN_RATIO, is_lossy_by_comment, is_lossy_by_packets
from .openjpeg import load_glymur
from .placeholder_marks import image_mark

_XMP_UUID = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_EXIF_UUIDS = (b"JpgTiffExif->JP2", bytes.fromhex("0537cdab9d0c4431a72afa561f2a113e"))  # the second is Adobe's
_RDF = b"http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_TEXT_TESTS = {"commentIsValid", "containsWellformedXML"}  # their failure leaves the image whole
_ENUMERATED_SPACES = {16: "sRGB", 17: "BlackIsZero", 18: "YCbCr"}  # I.5.3.3
_ICC_SPACES = {b"RGB ": "RGB", b"GRAY": "BlackIsZero"}
_CODEC = re.compile(
    r"(Kakadu|OpenJPEG|JasPer|Grok|LuraWave|LuraTech|JJ2000|Aware)(?:\D{0,12}?([0-9]+(?:\.[0-9]+)+))?", re.IGNORECASE
)
_LOSSY, _LOSSLESS = "JPEG 2000 lossy", "JPEG 2000 lossless"
_REVERSIBLE = 1  # the 5-3 wavelet, in table A.20
_UNLIKELY_RATIO, _BLANK_RATIO = 8, 500  # where the packets do not tell
_METRES_PER_INCH = Decimal("0.0254")


def read_jp2(stream: BinaryIO, file: FileFacts) -> bool:
    """Fill in `file.image`, or say why not."""
    try:
        found = list(boxes(stream, 0, file.size))
        if any(box.type in (b"resc", b"resd") and _has_zero(box.read(stream)) for box in found):
            message = "The file gives its resolution as zero. Encode it again with the true resolution, or with none."
            file.findings.append(violation("jp2-resolution", message, Place(file.name)))
            return False
        failed = failed_tests(stream, file.size, found)
        if serious := [test for test in failed if test not in _TEXT_TESTS]:
            cause = "it is cut short: " if "foundEOCMarker" in serious else ""
            raise BrokenBoxError(f"{cause}it fails the jpylyzer tests {', '.join(serious[:4])}")
        file.image = _read_image(stream, found, file)
    except OSError:
        raise
    except Exception as error:  # the two parsers raise whatever a broken file leads them to
        cause = error if isinstance(error, BrokenBoxError) else f"its headers make no sense ({type(error).__name__})"
        message = f"This is not a valid JP2 file: {cause}. Copy or encode it again."
        file.findings.append(violation("jp2-invalid", message, Place(file.name)))
        return False
    if failed:
        message = "A comment or XML box in the file holds characters that JP2 forbids. The image itself is whole."
        file.findings.append(warning("jp2-text", message, Place(file.name)))
    _read_metadata(stream, found, file, file.image)
    return True


def _has_zero(resolution: bytes) -> bool:
    return any(resolution[at : at + 2] == b"\0\0" for at in (0, 2, 4, 6))


def _read_image(stream: BinaryIO, found: list[Box], file: FileFacts) -> ImageFacts:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # jpylyzer has judged the file
        jp2: Any = load_glymur().Jp2kr(file.path)
        segments: list[Any] = jp2.codestream.segment
    header = _by_type(jp2.box)
    size, coding = (next(s for s in segments if s.marker_id == marker) for marker in ("SIZ", "COD"))
    image = ImageFacts(
        width=header["ihdr"].width,
        height=header["ihdr"].height,
        depths=tuple(size.bitdepth),
        color_space=_ENUMERATED_SPACES.get(header["colr"].colorspace, "Other"),
        compression=_LOSSY,
        tile_width=size.xtsiz,
        tile_height=size.ytsiz,
        layers=coding.layers,
        levels=coding.num_res,
    )
    if profile := header["colr"].icc_profile:
        image.color_space = _ICC_SPACES.get(bytes(profile[16:20]), "Other")
        add_profile(file, image, bytes(profile))
    if "pclr" in header and image.color_space != "BlackIsZero":
        image.color_space = "PaletteColor"
    if box := header.get("resc") or header.get("resd"):
        image.ppi = _per_inch(box.horizontal_resolution), _per_inch(box.vertical_resolution)
    texts = (bytes(segment.ccme) for segment in segments if segment.marker_id == "CME")
    comments = [text.partition(b"\0")[0].decode("latin-1") for text in texts]
    if codec := next(filter(None, map(_CODEC.search, comments)), None):
        image.codec, image.codec_version = codec[1], codec[2]
    if coding.xform == _REVERSIBLE:
        is_lossy = is_lossy_by_comment(comments, coding.layers)
        if is_lossy is None:
            is_lossy = _judge_ratio(stream, next(box for box in found if box.type == b"jp2c"), file, image)
        image.compression = _LOSSY if is_lossy else _LOSSLESS
    return image


def _judge_ratio(stream: BinaryIO, codestream: Box, file: FileFacts, image: ImageFacts) -> bool:
    """Whether it is lossy. A high ratio is that of a truncated scan, or of a blank or drawn page."""
    ratio = image.width * image.height * sum(image.depths) / 8 / (codestream.end - codestream.start)
    if ratio <= SCAN_RATIO:
        return False
    is_lossy = is_lossy_by_packets(stream, codestream)
    if is_lossy:
        message = (
            "The file has the 5-3 wavelet of lossless JPEG 2000, but was cut to a rate, so it is listed as lossy. "
            f"Encode it again without a rate, or set encoding.compression to '{_LOSSY}'."
        )
        file.findings.append(warning("jp2-lossy", message, Place(file.name)))
    elif is_lossy is None and _UNLIKELY_RATIO < ratio < _BLANK_RATIO:
        message = (
            "The file is listed as lossless for its 5-3 wavelet, but is smaller than a lossless scan can be. "
            f"If it was encoded to a rate, set encoding.compression to '{_LOSSY}'."
        )
        file.findings.append(warning("jp2-lossy", message, Place(file.name)))
    return bool(is_lossy)


def _by_type(found: list[Any]) -> dict[str, Any]:
    """The first box of each type, wherever it lies: some encoders put the resolution outside the header."""
    first: dict[str, Any] = {}
    for box in found:
        first = {box.box_id: box} | _by_type(getattr(box, "box", [])) | first
    return first


def _per_inch(per_metre: float) -> Decimal:
    exact = Decimal(per_metre) * _METRES_PER_INCH
    return Decimal(f"{exact:.2f}") or Decimal(f"{exact:.2g}")


def _read_metadata(stream: BinaryIO, found: list[Box], file: FileFacts, image: ImageFacts) -> None:
    for box in found:
        data = box.read(stream) if box.type in (b"xml ", b"uuid") else b""
        try:
            if box.type == b"uuid" and data[:16] in _EXIF_UUIDS:
                image.embedded |= capture_tags(read_exif(data[16:]))
            elif box.type == b"uuid" and data[:16] == _XMP_UUID:
                image.embedded = read_xmp(data[16:]) | image.embedded
            elif box.type == b"xml " and _RDF in data:
                image.embedded = read_xmp(data) | image.embedded
            elif box.type == b"xml ":
                image.has_parameters = True
                file.placeholder = file.placeholder or image_mark(data)
        except UnreadableMetadataError as error:
            message = f"The file's {error} cannot be read, so its capture facts are not used."
            file.findings.append(warning("jp2-metadata", message, Place(file.name)))
