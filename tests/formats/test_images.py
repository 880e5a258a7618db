"""TIFF, camera raw, JPEG and PNG, and whether a JP2 is lossless."""

import io
import random
import re
import struct
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin

from metsgraph.formats.openjpeg import can_decode, load_glymur
from support import ROOT, codes, require
from support.deposits import still
from support.full import SRGB, icc_box
from support.images import jp2
from support.media import PICTURE, exiftool, ffmpeg, premis, preserve, read

MAKE, MODEL, EXIF = 0x010F, 0x0110, 0x8769
EXPOSURE, ISO, APERTURE, FOCAL_LENGTH = 0x829A, 0x8827, 0x9202, 0x920A
NOISE = np.random.default_rng(1).integers(0, 256, (130, 150, 3), dtype="u1")


def saved(image, format, **options):
    image.save(data := io.BytesIO(), format, **options)
    return data.getvalue()


def directory(tags, following=0):
    """TIFF 6.0, section 2, with every value a LONG."""
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in sorted(tags.items()))
    return struct.pack("<H", len(tags)) + entries + struct.pack("<I", following)


def grey(width, height, start=16):
    return {256: width, 257: height, 258: 8, 259: 1, 262: 1, 273: start, 278: height, 279: width * height}


def raw_file(preview_flag):
    with tifffile.TiffWriter(data := io.BytesIO()) as tiff:
        tags = [(MAKE, "s", 0, "Optics"), (50706, "B", 4, (1, 4, 0, 0))]
        tiff.write(NOISE[:6, :8], subfiletype=preview_flag, subifds=2, extratags=tags, metadata=None)
        tiff.write(NOISE, subfiletype=1, metadata=None)
        tiff.write(np.zeros((60, 80), "u2"), photometric="cfa", metadata=None)
    return data.getvalue()


@pytest.mark.parametrize("preview_flag", [1, 0])
def test_a_raw_file_is_its_sensor_s_image_and_not_a_preview(store, tmp_path, preview_flag):
    assert preserve(store, tmp_path / "in", {"a.dng": raw_file(preview_flag)}).report.conforms
    theirs, ours = exiftool(tmp_path / "in/a.dng", "-SubIFD1:all"), premis(store, "a.dng").leaves()
    assert (theirs["ImageWidth"], theirs["ImageHeight"], theirs["BitsPerSample"]) == (80, 60, 16)
    assert (ours["imageWidth"], ours["imageHeight"], ours["bitsPerSampleValue"]) == ("80", "60", "16")
    assert ours["digitalCameraManufacturer"] == "Optics"


def test_a_canon_raw_file_has_the_size_of_its_lossless_jpeg(tmp_path):
    strip = (
        b"\xff\xd8\xff\xc3" + struct.pack(">HBHHB6B", 14, 14, 30, 20, 2, 1, 17, 0, 2, 17, 0) + b"\xff\xda\0\2\xff\xd9"
    )
    first = 16 + len(strip)
    second = first + len(directory(grey(2, 2)))
    data = b"II*\0" + struct.pack("<I4sI", first, b"CR\2\0", second) + strip
    image = read(tmp_path / "a.cr2", data + directory(grey(2, 2), second) + directory({259: 6, 273: 16, 279: 24})).image
    assert (image.width, image.height, image.depths, image.compression) == (40, 30, (14,), "JPEG Lossless")


def test_raw_files_with_another_magic_number(tmp_path):
    olympus = read(tmp_path / "a.orf", b"IIRO\x08\0\0\0" + directory(grey(6, 4)))
    panasonic = read(tmp_path / "a.rw2", b"IIU\0\x18\0\0\0" + bytes(16) + directory({2: 64, 3: 48, 10: 12}))
    assert (olympus.image.width, olympus.image.height) == (6, 4)
    assert (panasonic.image.width, panasonic.image.height, panasonic.image.depths) == (64, 48, (12,))


@pytest.mark.parametrize("other", [{305: 0}, {259: 6, 273: 16, 279: 4}, {**grey(2, 2), 254: 4}, {**grey(2, 2), 254: 1}])
def test_a_directory_that_is_no_page_is_passed_over(tmp_path, other):
    first = directory(grey(4, 3), 8 + len(directory(grey(4, 3))))
    file = read(tmp_path / "a.tif", b"II*\0\x08\0\0\0" + first + directory(other))
    assert (file.image.width, file.more_images, file.findings) == (4, [], [])


def test_a_strip_whose_length_is_overstated_is_whole(tmp_path):
    file = read(tmp_path / "a.tif", b"II*\0\x08\0\0\0" + directory({**grey(4, 3), 279: 8192}))
    assert (file.image.height, file.findings) == (3, [])


def whole_images():
    picture = Image.fromarray(NOISE[:24, :24])
    tifffile.imwrite(big := io.BytesIO(), NOISE[:32, :32], bigtiff=True, tile=(16, 16), byteorder=">")
    return {
        "pages.tif": saved(picture, "TIFF", save_all=True, append_images=[picture], compression="tiff_lzw", dpi=(9, 9)),
        "big.tif": big.getvalue(),
        "raw.dng": raw_file(1),
        "baseline.jpg": saved(picture, "JPEG"),
        "progressive.jpg": saved(picture, "JPEG", progressive=True),
        "a.png": saved(picture, "PNG"),
    }


@pytest.mark.parametrize("name", whole_images())
def test_an_image_is_damaged_wherever_it_is_cut_and_whole_with_bytes_after_it(tmp_path, name):
    data = whole_images()[name]
    assert "file-damaged" not in codes(read(tmp_path / name, data).findings)
    assert "file-damaged" not in codes(read(tmp_path / name, data + b"\0\0 trailer").findings)
    used = len(data.rstrip(b"\0"))
    for length in (*range(12, used, used // 12), used - 1):
        assert "file-damaged" in codes(read(tmp_path / name, data[:length]).findings), length


@pytest.mark.parametrize(
    ("marker", "number", "process"),
    [(0xC0, 0, "Baseline sequential"), (0xC1, 1, "Extended sequential"), (0xC9, 9, "Extended sequential")],
)
def test_the_process_of_a_jpeg(store, tmp_path, marker, number, process):
    data = still("JPEG").replace(b"\xff\xc0", bytes((0xFF, marker)))
    assert preserve(store, tmp_path / "in", {"a.jpg": data}).report.conforms
    assert exiftool(tmp_path / "in/a.jpg")["EncodingProcess"] == number
    assert premis(store, "a.jpg").leaves()["compressionScheme"] == f"JPEG {process}"


def test_a_lossless_jpeg_is_whole(tmp_path):
    path = ffmpeg(tmp_path / "a.jpg", *PICTURE, "-frames:v", "1", "-c:v", "ljpeg")
    theirs, ours = exiftool(path), read(path)
    assert (theirs["EncodingProcess"], ours.image.compression, ours.findings) == (3, "JPEG Lossless", [])
    assert ours.image.depths == (theirs["BitsPerSample"],) * theirs["ColorComponents"]


@pytest.mark.parametrize(
    ("tags", "is_camera"),
    [({EXPOSURE: 0.02, ISO: 200}, True), ({APERTURE: 4.0}, True), ({FOCAL_LENGTH: 50.0}, True), ({ISO: 100}, False)],
)
def test_a_camera_is_known_without_its_f_number(store, tmp_path, tags, is_camera):
    exif = Image.Exif()
    exif[MAKE], exif[EXIF] = "Optics", tags
    preserve(store, tmp_path / "in", {"a.jpg": still("JPEG", exif=exif)})
    leaves = premis(store, "a.jpg").leaves()
    assert leaves["digitalCameraManufacturer" if is_camera else "scannerManufacturer"] == "Optics"
    if EXPOSURE in tags:
        assert (leaves["exposureTime"], leaves["isoSpeedRatings"]) == ("0.02", "200")


@pytest.mark.parametrize("format", ["TIFF", "JPEG", "PNG"])
def test_a_text_ends_at_its_nul(tmp_path, format):
    exif = Image.Exif()
    exif[MODEL] = "S1\0left over"
    file = read(tmp_path / "a", still(format, exif=exif))
    assert file.image.embedded["Model"] == exiftool(file.path)["Model"] == "S1"


@pytest.mark.parametrize("profile", [b"no profile at all " * 9, SRGB[:36] + b"zzzz" + SRGB[40:], SRGB[:300]])
@pytest.mark.parametrize("format", ["TIFF", "JPEG", "PNG"])
def test_a_damaged_profile_has_no_version(tmp_path, format, profile):
    file = read(tmp_path / "a", still(format, icc_profile=profile))
    assert (codes(file.findings), file.image.icc_name, file.image.icc_version) == ({"icc-damaged"}, None, None)


def test_a_damaged_profile_in_a_jp2(tmp_path):
    file = read(tmp_path / "a.jp2", jp2(colour=icc_box(SRGB[:36] + b"zzzz" + SRGB[40:])))
    assert (codes(file.findings), file.image.icc_version) == ({"icc-damaged"}, None)


@pytest.mark.parametrize(
    ("mode", "colour", "samples"),
    [("1", "BlackIsZero", 1), ("I;16", "BlackIsZero", 1), ("P", "PaletteColor", 1), ("RGBA", "RGB", 4)],
)
def test_a_png_has_the_facts_that_exiftool_reads(tmp_path, mode, colour, samples):
    text = PngImagePlugin.PngInfo()
    text.add_itxt("Software", "Skanner å", zip=True)
    data = saved(Image.new(mode, (7, 5)), "PNG", dpi=(400, 200), icc_profile=SRGB, pnginfo=text)
    file = read(tmp_path / "a.png", data)
    theirs, ours = exiftool(file.path), file.image
    assert (ours.width, ours.height, ours.depths) == (7, 5, (theirs["BitDepth"],) * samples)
    assert (ours.color_space, ours.compression, ours.ppi) == (colour, "Deflate", (400, 200))
    assert (ours.icc_name, file.maker.name) == (theirs["ProfileDescription"], theirs["Software"])


def test_a_png_with_one_changed_byte(tmp_path):
    data = bytearray(still("PNG"))
    data[-20] ^= 1
    assert "CRC" in read(tmp_path / "a.png", data).findings[0].message


@pytest.mark.parametrize("seed", range(20))
def test_a_reversible_jp2_is_lossy_if_its_pixels_do_not_come_back(tmp_path, seed):
    require(can_decode(), "needs an OpenJPEG library")
    choose = random.Random(seed).choice
    pixels = NOISE // 64 if seed % 2 == 0 else NOISE
    pixels = np.where(np.arange(150)[:, None] < 40, pixels, 0).astype("u1")  # a wide margin, for a high ratio
    options = {
        "prog": ["LRCP", "RLCP", "RPCL", "PCRL", "CPRL"][seed % 5],
        "cratios": choose([[30], [60, 20]] if seed % 2 else [[1], [40, 10, 1]]),
        "modesw": choose([0, 1, 4]),
        "sop": choose([True, False]),
        "eph": choose([True, False]),
        **choose([{}, {"tilesize": (66, 68)}, {"psizes": [(64, 64), (32, 64)]}]),
    }
    written = load_glymur().Jp2k(tmp_path / "a.jp2", data=pixels, numres=3, cbsize=(16, 16), **options)
    is_lossy, file = not np.array_equal(written[:], pixels), read(tmp_path / "a.jp2")
    assert pixels.size / file.size > 4 and is_lossy == bool(seed % 2)
    assert file.image.compression == ("JPEG 2000 lossy" if is_lossy else "JPEG 2000 lossless")
    assert codes(file.findings) == ({"jp2-lossy"} if is_lossy else set())


@pytest.mark.parametrize(("last", "scheme"), [("-192.0", "lossless"), ("-256.0", "lossless"), (" -48.3", "lossy")])
def test_kakadu_s_comment_tells(tmp_path, last, scheme):
    comment = f"Kdu-Layer-Info: log_2{{Delta-D(squared-error)/Delta-L(bytes)}}, L(bytes)\n{last},  2.1e+02\n"
    file = read(tmp_path / "a.jp2", jp2(comment=comment.encode()))
    assert (file.image.compression, file.findings) == (f"JPEG 2000 {scheme}", [])


def test_a_jp2_that_is_described_as_lossy_gets_no_warning(store, tmp_path):
    files = {"a.jp2": saved(Image.fromarray(NOISE), "JPEG2000", quality_layers=[40])}
    assert "jp2-lossy" in codes(preserve(store, tmp_path / "in", files).report)
    described = preserve(store, tmp_path / "in", files, 'encoding.compression = "JPEG 2000 lossy"')
    assert (codes(described.report), described.changed) == ({"checksums-none"}, False)


def test_a_glymurrc_in_the_current_folder_is_not_obeyed(tmp_path):
    (tmp_path / "glymurrc").write_text("[library]\nopenjp2: ./chosen.so\ntiff: ./chosen.so\nc: ./chosen.so\n")
    script = (
        "import sys; sys.addaudithook(lambda event, values: event == 'ctypes.dlopen' and print(values[0]))\n"
        "from metsgraph.formats.openjpeg import load_glymur; load_glymur()"
    )
    loaded = subprocess.run([sys.executable, "-P", "-c", script], cwd=tmp_path, capture_output=True, check=True).stdout
    assert b"chosen" not in loaded
    assert b"pillow.libs" in loaded or sys.platform != "linux"


def test_one_module_imports_glymur():
    sources = (path for top in ROOT.glob("*/__init__.py") for path in top.parent.rglob("*.py"))
    importing = re.compile(r"(import|from) glymur|import_module\(.glymur")
    assert [path.name for path in sources if importing.search(path.read_text("utf-8"))] == ["openjpeg.py"]
