"""MIX from JP2 files: boxes, ICC, Exif and XMP."""

import struct
import subprocess
import sys
from fractions import Fraction

import pytest
from jpylyzer import jpylyzer
from PIL import Image

from support import SHARED, codes, finding, shared
from support.full import SRGB, icc_box
from support.images import box, codestream, exif_box, jp2, resolution, xmp_box

MAKE, MODEL, SOFTWARE, ORIENTATION = 0x010F, 0x0110, 0x0131, 0x0112
ORIGINAL_TIME, OFFSET, F_NUMBER, FOCAL_LENGTH, EXIF_VERSION = 0x9003, 0x9011, 0x829D, 0x920A, 0x9000


@pytest.fixture
def mix(book):
    def read(data):
        book.image(1).write_bytes(data)
        return book.mets().mix(1)

    return read


def ppi(mix, axis="x"):
    parts = mix.all(f".//mix:{axis}SamplingFrequency/*")
    return Fraction(*map(int, parts)) if parts else None


@pytest.mark.parametrize("name", sorted(path.name for path in SHARED.glob("samples/jp2/*")) or ["absent"])
def test_a_real_file_gets_what_jpylyzer_reads(mix, name):
    path = shared(f"samples/jp2/{name}")
    theirs, ours = jpylyzer.checkOneFile(str(path)), mix(path.read_bytes())

    def texts(tag):
        return [element.text for element in theirs.iter() if element.tag.rpartition("}")[2] == tag]

    pairs = {"imageWidth": "width", "imageHeight": "height", "bitsPerSampleValue": "ssizDepth", "tileWidth": "xTsiz"}
    for field, tag in {**pairs, "tileHeight": "yTsiz", "samplesPerPixel": "csiz"}.items():
        assert ours.all(f".//mix:{field}") == texts(tag), field
    assert ours.all(".//mix:qualityLayers") == texts("layers")[:1]
    assert ours.all(".//mix:resolutionLevels") == [levels for levels in texts("levels")[:1] if levels != "0"]
    # The others with the 5-3 wavelet are photographs and scans at 10:1 or more.
    assert ours.one(".//mix:compressionScheme").endswith("lossless") == (name == "jhove-monochrome.jp2")
    for axis, side in (("x", "h"), ("y", "v")):
        stated = texts(f"{side}RescInPixelsPerInch") or texts(f"{side}ResdInPixelsPerInch")
        assert ppi(ours, axis) == (Fraction(stated[0]) if stated else None)


@pytest.mark.parametrize(
    ("boxes", "expected"),
    [
        (resolution(b"resc", 400), 400),
        (resolution(b"resd", 72), 72),
        (resolution(b"resd", 72) + resolution(b"resc", 400), 400),
        (resolution(b"resc", 11811, 1, 0), 300),  # pixels per metre
        (b"", None),
    ],
)
def test_capture_resolution_comes_before_display_resolution(mix, boxes, expected):
    assert ppi(mix(jp2(header=box(b"res ", boxes) if boxes else b""))) == expected


def test_a_resolution_of_zero_is_a_finding(book):
    book.image(2).write_bytes(jp2(header=box(b"res ", resolution(b"resc", 0))))
    assert finding(book.report(), "jp2-resolution").places[0].page == 2


def test_grey_colour_and_wavelets(mix):
    grey, lossy = mix(jp2(mode="L")).leaves(), mix(jp2(irreversible=True)).leaves()
    assert (grey["colorSpace"], grey["bitsPerSampleValue"]) == ("BlackIsZero", "8")
    assert (grey["compressionScheme"], lossy["compressionScheme"]) == ("JPEG 2000 lossless", "JPEG 2000 lossy")
    assert (lossy["colorSpace"], lossy["orientation"], lossy["resolutionLevels"]) == ("sRGB", "normal*", "2")


def test_no_decomposition_levels_stay_out_of_the_xml(mix):
    assert "resolutionLevels" not in mix(jp2(num_resolutions=1)).leaves()


def test_a_palette(mix):
    palette = box(b"pclr", struct.pack(">HB3B", 256, 3, 7, 7, 7) + bytes(768))
    mapping = box(b"cmap", b"".join(struct.pack(">HBB", 0, 1, column) for column in range(3)))
    leaves = mix(
        jp2(mode="L", colour=box(b"colr", struct.pack(">BBBI", 1, 0, 0, 16)), header=palette + mapping)
    ).leaves()
    assert (leaves["colorSpace"], leaves["samplesPerPixel"]) == ("PaletteColor", "1")


def test_mixed_bit_depths(mix):
    stream = bytearray(codestream())
    stream[42:51:3] = (4, 5, 4)  # Ssiz of each component, A.5.1
    data = jp2(stream=bytes(stream), depth=255, header=box(b"bpcc", bytes((4, 5, 4))))
    assert mix(data).leaves()["bitsPerSampleValue"] == ["5", "6", "5"]


@pytest.mark.parametrize("padding", [0, 3_000_000])
def test_a_version_4_profile_of_any_size(mix, padding):
    profile = struct.pack(">I", len(SRGB) + padding) + SRGB[4:] + bytes(padding)
    leaves = mix(jp2(colour=icc_box(profile))).leaves()
    assert (leaves["colorSpace"], leaves["iccProfileName"]) == ("RGB", "sRGB built-in")
    assert leaves["iccProfileVersion"].startswith("4.")


def test_a_last_box_of_length_zero(mix):
    data = jp2()
    start = data.index(b"jp2c") - 4
    assert mix(data[:start] + bytes(4) + data[start + 4 :]).leaves()["imageWidth"] == "60"


def test_text_from_a_header_is_cleaned(book, mix):
    leaves = mix(jp2(comment=b"Kakadu-v7.10\0", boxes=exif_box({MAKE: "Mak\x0ber\0\0"}))).leaves()
    assert (leaves["codec"], leaves["codecVersion"], leaves["scannerManufacturer"]) == ("Kakadu", "7.10", "Mak er")


def test_kb_s_two_warnings(book):
    book.image(1).write_bytes(jp2(xml=None))
    wide = SRGB.replace("sRGB".encode("utf-16-be"), "Wide".encode("utf-16-be"))
    book.image(2).write_bytes(jp2(colour=icc_box(wide)))
    report = book.report()
    assert report.conforms
    assert [finding(report, code).places[0].page for code in ("jp2-parameters", "kb-icc-uri")] == [1, 2]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({ORIGINAL_TIME: "2019:07:01 08:30:00"}, "2019-07-01T08:30:00+02:00"),
        ({ORIGINAL_TIME: "2019:07:01 08:30:00", OFFSET: "-04:00"}, "2019-07-01T08:30:00-04:00"),
        ({ORIGINAL_TIME: "2019-07-01 08:30:00"}, "2019-07-01T08:30:00+02:00"),
        ({ORIGINAL_TIME: "0000:00:00 00:00:00"}, "2020-03-02T10:15:00+01:00"),
    ],
)
def test_exif_times(mix, tags, expected):
    assert mix(jp2(boxes=exif_box(sub=tags))).leaves()["dateTimeCreated"] == expected


def test_equipment_comes_whole_from_the_page_else_the_file_else_the_defaults(book, mix):
    book.append('manufacturer = "Default"\nserial = "1"\n[pages.3.capture]\nmodel = "Own"')
    data = jp2(boxes=exif_box({MAKE: "Embedded", MODEL: "E1", SOFTWARE: "Driver 2", ORIENTATION: 3}))
    book.image(3).write_bytes(data)
    assert mix(data).leaves()["orientation"] == "normal, rotated 180°"
    scanners = [book.mets().mix(page).all(".//mix:ScannerCapture//*[not(*)]") for page in (1, 2, 3)]
    assert scanners == [["Embedded", "E1", "Driver 2"], ["Default", "1"], ["Own"]]


def test_camera_settings_from_exif(book, mix):
    book.change("reflection print scanner", "digital still camera")
    leaves = mix(
        jp2(boxes=exif_box({MAKE: "Optics"}, {F_NUMBER: 5.6, FOCAL_LENGTH: 80, EXIF_VERSION: b"0232"}))
    ).leaves()
    assert (leaves["digitalCameraManufacturer"], leaves["fNumber"], leaves["focalLength"]) == ("Optics", "5.6", "0.08")
    assert "exifVersion" not in leaves  # MIX 2.0 does not list 0232


def test_xmp_as_attributes_or_elements(mix):
    packet = xmp_box('tiff:Make="Maker" xmp:CreateDate="2018-01-02T03:04:05+03:00"', "<tiff:Model>M1</tiff:Model>")
    leaves = mix(jp2(boxes=packet)).leaves()
    assert (leaves["scannerManufacturer"], leaves["scannerModelName"]) == ("Maker", "M1")
    assert leaves["dateTimeCreated"] == "2018-01-02T03:04:05+03:00"


def test_a_real_camera_s_exif(book, mix):
    exif = Image.open(shared("samples/jpeg/Canon_40D.jpg")).info["exif"]
    book.change("reflection print scanner", "digital still camera")
    leaves = mix(jp2(boxes=box(b"uuid", b"JpgTiffExif->JP2" + exif[6:]))).leaves()
    wanted = {"digitalCameraModelName": "Canon EOS 40D", "fNumber": "7.1", "exposureTime": "0.00625"}
    assert leaves.items() >= {**wanted, "isoSpeedRatings": "100", "focalLength": "0.135"}.items()


def test_damage_anywhere_in_the_headers_is_a_finding_or_harmless(book):
    data = jp2(header=box(b"res ", resolution(b"resc", 300)), boxes=exif_box({MAKE: "Maker"}))
    book.remove(2, 3)
    seen = set()
    for at in range(0, data.index(b"jp2c") + 70, 3):
        book.image(1).write_bytes(data[:at] + bytes([data[at] ^ 0xFF]) + data[at + 1 :])
        seen |= codes(book.report(dry_run=True))
    assert {"jp2-invalid", "file-format"} <= seen
    assert "schema-invalid" not in seen


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux gives it")
def test_a_2_gb_image_is_never_held_in_memory(book):
    data, padding = jp2(), 2 << 30
    start, tile = data.index(b"jp2c") - 4, data.index(b"\xff\x90\x00\x0a")
    head = bytearray(data[:-2])
    for at in (start, tile + 6):  # the lengths of the box and of its tile-part
        struct.pack_into(">I", head, at, struct.unpack_from(">I", head, at)[0] + padding)
    with book.image(1).open("wb") as stream:
        stream.write(head)
        stream.seek(padding, 1)
        stream.write(data[-2:])
    script = (
        "import re, sys; from metsgraph.store import Store; from metsgraph.workflows import build\n"
        "assert build(Store(sys.argv[1]), sys.argv[2], jobs=1).report.conforms\n"
        "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
    )
    peak = subprocess.run([sys.executable, "-c", script, book.store.folder, book.path], capture_output=True, check=True)
    assert int(peak.stdout) < 400_000  # KiB
