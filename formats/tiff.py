"""The MIX facts of a TIFF file, or of a camera's raw file that is built on TIFF, from the headers alone."""

import logging
import struct
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from itertools import islice
from typing import Any, BinaryIO

from ..base.limits import MAX_PAGES
from .exif import add_metadata, named_software, stated_resolution
from .facts import CUT_SHORT, DamageError, FileFacts, ImageFacts
from .jpeg import read_frame
from .tiff_tags import TIFF_COLOR_SPACES, TIFF_COMPRESSIONS

_FRACTIONS = ("FNumber", "ExposureTime", "ExposureBiasValue", "FocalLength", "ApertureValue")
_OF_THE_WHOLE_FILE = ("Make", "Model", "Software", "DateTime", "Orientation", "ExifTag", "XMP")
_COLOR_FILTER_ARRAY = 32803  # TIFF/EP's PhotometricInterpretation for a camera's sensor
_EXIF_DIRECTORY = 34665
_MAX_SUBDIRECTORIES = 64
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 16: 8, 17: 8, 18: 8}


def read_tiff(stream: BinaryIO, file: FileFacts) -> None:
    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    stream.seek(0)
    head = stream.read(16)
    stream.seek(0)
    with import_module("tifffile").TiffFile(stream) as tiff:
        directories: list[Any] = list(islice(tiff.pages, MAX_PAGES))
        if not directories:
            raise DamageError(CUT_SHORT)
        families = [[directory, *_subdirectories(directory)] for directory in directories]
        everything = [member for family in families for member in family]
        if any(_lacks_pixels(directory, file.size) for directory in everything):
            raise DamageError(CUT_SHORT)
        if head[8:11] == b"CR\x02":
            images = [_read_canon_raw(stream, directories, file)]
        elif head.startswith(b"IIU\0"):
            images = [_read_panasonic_raw(directories[0], file)]
        else:
            images = [_read_image(main, first, file) for main, first in _main_images(families)]
        if not images:
            raise DamageError("none of its directories is an image")
        if not all(map(_has_size, images)):
            raise DamageError("it gives no size or bit depth that an image can have")
        file.image, *file.more_images = images
        file.maker = named_software(file.image)
        if any(_points_past_end(stream, tiff.tiff, directory.offset, file.size) for directory in directories):
            raise DamageError("it is cut short, or a directory points past its end")


def _has_size(image: ImageFacts) -> bool:
    """tifffile hands on whatever a tag holds, of any type."""
    numbers: list[object] = [image.width, image.height, *image.depths]
    return bool(image.depths) and all(isinstance(number, int) and number > 0 for number in numbers)


def _subdirectories(directory: Any) -> list[Any]:
    if not directory.subifds:
        return []
    if max(directory.subifds) >= directory.parent.filehandle.size:
        raise DamageError(CUT_SHORT)
    return list(islice(directory.pages or (), _MAX_SUBDIRECTORIES))


def _is_image(directory: Any) -> bool:
    return bool(directory.imagewidth and directory.imagelength and directory.dataoffsets and not directory.is_mask)


def _rank(directory: Any) -> tuple[bool, bool, int]:
    """A sensor's data comes before a preview, even one that is as large."""
    is_sensor = directory.photometric == _COLOR_FILTER_ARRAY
    return not directory.is_reduced, is_sensor, directory.imagewidth * directory.imagelength


def _main_images(families: list[list[Any]]) -> Iterator[tuple[Any, Any]]:
    """Each page, and the directory that speaks for it. A raw file starts with a thumbnail, and has one page."""
    pages = [(max(images, key=_rank), family[0]) for family in families if (images := list(filter(_is_image, family)))]
    whole = [(main, first) for main, first in pages if not main.is_reduced] or pages
    if any(main.photometric == _COLOR_FILTER_ARRAY or "DNGVersion" in first.tags for main, first in whole):
        yield max((main for main, _ in whole), key=_rank), families[0][0]
    else:
        yield from whole


def _lacks_pixels(directory: Any, size: int) -> bool:
    parts = list(zip(directory.dataoffsets, directory.databytecounts, strict=False))
    if all(offset + length <= size for offset, length in parts):
        return False
    if directory.compression != 1 or directory.is_tiled or not _is_image(directory):
        return True
    # Some programs state a whole strip's length for a last one that is shorter.
    row_bytes = -(-directory.imagewidth * sum(_depths(directory)) // 8)
    return sum(max(0, min(length, size - offset)) for offset, length in parts) < row_bytes * directory.imagelength


def _points_past_end(stream: BinaryIO, layout: Any, offset: int, size: int) -> bool:
    """tifffile passes over a value or a next directory that is not there."""
    stream.seek(offset)
    (count,) = struct.unpack(layout.tagnoformat, stream.read(layout.tagnosize))
    entries, link = stream.read(count * layout.tagsize), stream.read(layout.offsetsize)
    if len(link) < layout.offsetsize or struct.unpack(layout.offsetformat, link)[0] >= size:
        return True
    word = layout.offsetformat[1]
    for code, kind, values, start in struct.iter_unpack(f"{layout.byteorder}HH{word}{word}", entries):
        length = values * _TYPE_BYTES.get(kind, 0)
        if length > layout.offsetsize and start + length > size:
            return True
        if code == _EXIF_DIRECTORY and length == layout.offsetsize and start >= size:
            return True
    return False


def _depths(directory: Any) -> tuple[int, ...]:
    depths: Any = directory.bitspersample
    return (depths,) * directory.samplesperpixel if isinstance(depths, int) else depths


def _tags(directory: Any) -> dict[str, Any]:
    tags: dict[str, Any] = {}
    for tag in directory.tags:
        with suppress(ValueError, struct.error):  # one odd value says nothing of the rest
            tags[tag.name] = tag.value
    return tags


def _read_image(main: Any, first: Any, file: FileFacts) -> ImageFacts:
    tags = _tags(main)
    if main is not first:
        tags |= {name: value for name, value in _tags(first).items() if name in _OF_THE_WHOLE_FILE}
    photometric = str(int(main.photometric)) if "PhotometricInterpretation" in tags else ""
    image = ImageFacts(
        width=main.imagewidth,
        height=main.imagelength,
        depths=_depths(main),
        color_space=TIFF_COLOR_SPACES.get(photometric, "Other"),
        compression=TIFF_COMPRESSIONS.get(str(int(main.compression)), "Other"),
        is_float=main.sampleformat == 3,
        ppi=stated_resolution(tags),
        is_camera_raw=main.photometric == _COLOR_FILTER_ARRAY,
    )
    _add_tags(file, image, tags)
    return image


def _add_tags(file: FileFacts, image: ImageFacts, tags: dict[str, Any]) -> None:
    if isinstance(tags.get("ExifTag"), dict):
        tags = {**tags, **tags["ExifTag"]}
    for name in _FRACTIONS:
        if isinstance(tags.get(name), tuple):
            tags[name] = "/".join(map(str, tags[name]))
    if isinstance(tags.get("Orientation"), int):
        tags["Orientation"] = int(tags["Orientation"])  # and not the name of tifffile's constant
    add_metadata(file, image, tags, _as_bytes(tags.get("InterColorProfile")), _as_bytes(tags.get("XMP")))


def _as_bytes(value: Any) -> bytes | None:
    if isinstance(value, str):
        return value.encode()
    return value if isinstance(value, bytes) else None


def _read_canon_raw(stream: BinaryIO, directories: list[Any], file: FileFacts) -> ImageFacts:
    """A CR2 file's header points at the sensor's directory. Its size is that of the lossless JPEG in its one strip."""
    stream.seek(12)
    (offset,) = struct.unpack(f"{directories[0].parent.byteorder}I", stream.read(4))
    sensor = next((directory for directory in directories if directory.offset == offset), None)
    if sensor is None:
        raise DamageError(CUT_SHORT)
    frame = read_frame(stream, sensor.dataoffsets[0])
    if frame.is_subsampled:  # the smaller sRAW and mRAW hold whole pixels
        width, depths, colour = frame.width, frame.depths, "YCbCr"
    else:
        width, depths, colour = frame.width * len(frame.depths), frame.depths[:1], "Other"
    height = frame.height
    if sensor.imagewidth * sensor.imagelength == width * height:  # newer cameras fold the rows, and state the size
        width, height = sensor.imagewidth, sensor.imagelength
    return _raw_image(ImageFacts(width, height, depths, colour, frame.process), directories[0], file)


def _read_panasonic_raw(directory: Any, file: FileFacts) -> ImageFacts:
    """An RW2 file has tags of its own: SensorWidth, SensorHeight and BitsPerSample."""
    width, height, depth = (directory.tags.valueof(code) for code in (2, 3, 10))
    if not (width and height and depth):
        raise DamageError("its directory gives no size")
    return _raw_image(ImageFacts(width, height, (depth,), "Other", "Other"), directory, file)


def _raw_image(image: ImageFacts, first: Any, file: FileFacts) -> ImageFacts:
    image.is_camera_raw = True
    _add_tags(file, image, {name: value for name, value in _tags(first).items() if name in _OF_THE_WHOLE_FILE})
    return image
