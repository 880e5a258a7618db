"""Regions of every kind of image file, beside what Pillow makes of the whole."""

import io
import struct

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps

from metsgraph.formats.openjpeg import load_glymur
from metsgraph.formats.pixels import jp2_parts
from metsgraph.formats.pixels.geometry import Rendering
from metsgraph.formats.pixels.headers import read_header
from metsgraph.formats.pixels.rendering import render, write_working_copy
from metsgraph.formats.pixels.tiff_parts import decode_tiff
from metsgraph.model import InputError
from support.iiif import distance, encoded, patches
from support.images import box, jp2

PICTURE = patches((601, 403))
PIXELS = np.asarray(PICTURE)
BOX = (133, 71, 601, 300)


def tiff(data, **options):
    tifffile.imwrite(stream := io.BytesIO(), data, **options)
    return stream.getvalue()


@pytest.fixture
def cut(tmp_path):
    def cut(data, region=None, size=None):
        (path := tmp_path / "image").write_bytes(data)
        header = read_header(io.BytesIO(data))
        region = region or (0, 0, *header.size)
        size = size or (region[2] - region[0], region[3] - region[1])
        return Image.open(io.BytesIO(render(path, header, Rendering(region, size, format="PNG"))))

    return cut


KINDS = {
    "jp2": lambda: encoded(PICTURE, "JPEG2000"),
    "jp2 tiled": lambda: encoded(PICTURE, "JPEG2000", tile_size=(128, 128), num_resolutions=2),
    "jp2 grey": lambda: encoded(PICTURE.convert("L"), "JPEG2000"),
    "jp2 alpha": lambda: encoded(PICTURE.convert("RGBA"), "JPEG2000"),
    "jp2 cmyk": lambda: encoded(PICTURE.convert("CMYK"), "JPEG2000"),
    "j2k": lambda: encoded(PICTURE, "JPEG2000", no_jp2=True),
    "jpeg": lambda: encoded(PICTURE, "JPEG"),
    "jpeg cmyk": lambda: encoded(PICTURE.convert("CMYK"), "JPEG"),
    "png palette": lambda: encoded(PICTURE.quantize(), "PNG"),
    "tiff": lambda: encoded(PICTURE, "TIFF"),
    "tiff lzw": lambda: encoded(PICTURE, "TIFF", compression="tiff_lzw", strip_size=20_000),
    "tiff jpeg": lambda: encoded(PICTURE.convert("YCbCr"), "TIFF", compression="jpeg"),
    "tiff g4": lambda: encoded(PICTURE.convert("1", dither=0), "TIFF", compression="group4", strip_size=2000),
    "tiff bits": lambda: encoded(PICTURE.convert("1", dither=0), "TIFF"),
    "tiff palette": lambda: encoded(PICTURE.quantize(), "TIFF", compression="packbits"),
    "tiff tiled": lambda: tiff(PIXELS, tile=(64, 128), compression="zlib", predictor=True, bigtiff=True),
    "tiff planes": lambda: tiff(np.moveaxis(PIXELS, 2, 0), photometric="rgb", planarconfig="separate", rowsperstrip=50),
    "tiff 16 bits": lambda: tiff(PIXELS.astype(np.uint16) * 257, byteorder=">", rowsperstrip=7),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_region_is_that_of_the_whole_image(cut, kind):
    data = KINDS[kind]()
    whole = Image.open(io.BytesIO(data)).convert("RGB")
    assert distance(cut(data, BOX), whole.crop(BOX)) < 0.1
    assert distance(cut(data, BOX, (110, 55)), whole.resize((110, 55), Image.Resampling.LANCZOS, BOX)) < 9
    assert cut(data, (600, 402, 601, 403)).size == cut(data, None, (1, 1)).size == (1, 1)


def test_only_the_part_and_the_level_that_are_needed_are_decoded(cut, tmp_path):
    (path := tmp_path / "file").write_bytes(KINDS["jp2"]())
    assert jp2_parts.decode_jp2(path, (128, 64, 384, 192), 2).image.size == (64, 32)
    path.write_bytes(KINDS["tiff tiled"]())
    assert decode_tiff(path, (130, 70, 250, 120), 0).image.size == (128, 64)
    write_working_copy(path, read_header(io.BytesIO(path.read_bytes())), (1202, 806), copy := tmp_path / "copy")
    assert decode_tiff(copy, (0, 0, 1202, 806), 2).image.size == (301, 202)


@pytest.mark.parametrize("format", ["JPEG", "TIFF", "PNG"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_region_is_measured_in_the_upright_image(cut, format, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    data = encoded(PICTURE, format, exif=exif)
    upright, region = ImageOps.exif_transpose(Image.open(io.BytesIO(data))), (10, 50, 300, 170)
    assert distance(result := cut(data, region), upright.crop(region)) == 0
    assert not result.getexif()


def test_any_depth_keeps_its_shade(cut, tmp_path):
    grey = np.full((64, 64), 128 * 257, np.uint16)
    load_glymur().Jp2k(tmp_path / "a.jp2", grey)
    files = [(tmp_path / "a.jp2").read_bytes(), tiff(grey), tiff(grey, byteorder=">"), tiff((grey / 65535).astype("f"))]
    for data in (*files, encoded(Image.fromarray(grey), "PNG")):
        assert cut(data).getpixel((0, 0)) == pytest.approx(128, abs=1)


def test_what_is_transparent_is_white(cut):
    assert cut(encoded(Image.new("RGBA", (8, 8)), "PNG")).getpixel((0, 0)) == (255, 255, 255)


def test_a_profile_is_applied_and_a_damaged_one_left_out(cut):
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"____").replace(b"bXYZ", b"rXYZ").replace(b"____", b"bXYZ")
    red = Image.new("RGB", (64, 64), (255, 0, 0))
    colour, stream = box(b"colr", struct.pack("BBB", 2, 0, 0) + swapped), encoded(red, "JPEG2000", no_jp2=True)
    files = [encoded(red, format, icc_profile=swapped) for format in ("JPEG", "TIFF", "PNG")]
    for data in (*files, jp2((64, 64), colour=colour, stream=stream)):
        assert (result := cut(data)).getpixel((5, 5)) == pytest.approx((0, 0, 255), abs=4)
        assert "icc_profile" not in result.info
    assert cut(encoded(red, "TIFF", icc_profile=swapped[:90])).getpixel((5, 5)) == (255, 0, 0)


def test_without_a_library_for_glymur_pillow_decodes(cut, monkeypatch):
    monkeypatch.setattr(jp2_parts, "can_decode", lambda: False)
    assert distance(cut(KINDS["jp2"](), BOX, (110, 55)), PICTURE.resize((110, 55), box=BOX)) < 9


@pytest.mark.parametrize("kind", ["jp2", "jpeg", "png palette", "tiff tiled"])
def test_a_file_that_is_cut_short_is_refused(cut, kind):
    data = KINDS[kind]()
    assert read_header(io.BytesIO(data[:9])) is None
    with pytest.raises(InputError, match="cannot be decoded"):
        cut(data[: len(data) * 2 // 3])
