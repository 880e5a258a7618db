"""The MIX facts of a JP2 file, from its headers alone."""

import re
import warnings
from decimal import Decimal
from typing import Any, BinaryIO

from ..base.findings import violation, warning
from ..model import Place
from .exif import UnreadableMetadataError, read_exif, read_icc, read_xmp
from .facts import FileFacts, ImageFacts
from .jp2_boxes import Box, BrokenBoxError, boxes, failed_tests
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
        file.image = _image(file)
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


def _image(file: FileFacts) -> ImageFacts:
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
        compression=f"JPEG 2000 {'lossless' if coding.xform == 1 else 'lossy'}",  # 1 is the 5-3 wavelet
        tile_width=size.xtsiz,
        tile_height=size.ytsiz,
        layers=coding.layers,
        levels=coding.num_res,
    )
    if profile := header["colr"].icc_profile:
        image.color_space = _ICC_SPACES.get(bytes(profile[16:20]), "Other")
        image.icc_name, image.icc_version = read_icc(bytes(profile))
    if "pclr" in header and image.color_space != "BlackIsZero":
        image.color_space = "PaletteColor"
    if box := header.get("resc") or header.get("resd"):
        image.ppi = _per_inch(box.horizontal_resolution), _per_inch(box.vertical_resolution)
    comments = (bytes(segment.ccme).decode("latin-1") for segment in segments if segment.marker_id == "CME")
    if codec := next(filter(None, map(_CODEC.search, comments)), None):
        image.codec, image.codec_version = codec[1], codec[2]
    return image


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
                image.embedded |= read_exif(data[16:])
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
    if not image.has_parameters:
        message = (
            "The JP2 file has no XML box with its encoding parameters, which KB asks for. Have the encoder add one."
        )
        file.findings.append(warning("jp2-parameters", message, Place(file.name)))
