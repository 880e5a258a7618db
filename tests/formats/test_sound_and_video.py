"""Sound, video, PDF and text: their properties, and whether they are whole."""

import io
import struct
from fractions import Fraction

import pytest
from PIL import Image

from metsgraph.model.namespaces import MG
from support import codes
from support.deposits import dpx, wav
from support.media import PICTURE, TONE, exiftool, ffmpeg, ffprobe, outside, premis, preserve, read

RECIPES = {
    "ffv1.mkv": (*PICTURE, *TONE, "-c:v", "ffv1", "-level", "3", "-pix_fmt", "yuv422p10le", "-c:a", "flac"),
    "prores.mov": (*PICTURE, *TONE, "-c:v", "prores", "-c:a", "pcm_s24le"),
    "faststart.mp4": (*PICTURE, "-c:v", "mpeg4", "-movflags", "faststart"),
    "ffv1.avi": (*PICTURE, "-c:v", "ffv1", "-level", "3", "-pix_fmt", "yuv420p"),
    "mpeg2.mxf": (*PICTURE, "-c:v", "mpeg2video", "-pix_fmt", "yuv422p"),
    "alac.m4a": (*TONE, "-c:a", "alac"),
    "a.flac": (*TONE, "-ac", "2"),
    "a.mp3": (*TONE, "-q:a", "4", "-write_id3v1", "1", "-metadata", "title=Brus"),
    "bare.mp3": (*TONE, "-ar", "22050", "-write_xing", "0", "-id3v2_version", "0"),
    "a.aiff": (*TONE, "-c:a", "pcm_s24be"),
    "rf64.wav": (*TONE, "-rf64", "always"),
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    return {name: ffmpeg(folder / name, *recipe) for name, recipe in RECIPES.items()}


@pytest.mark.parametrize("name", RECIPES)
def test_a_whole_file_has_the_tracks_that_ffprobe_reads(made, name):
    probe, file = ffprobe(made[name]), read(made[name])
    assert file.findings == []
    duration = float(file.media.significant["duration"].removesuffix(" s"))
    assert duration == pytest.approx(float(probe["format"]["duration"]), abs=0.03)
    for theirs, track in zip(probe["streams"], file.media.streams, strict=True):
        ours = track.characteristics
        if theirs["codec_type"] == "video":
            assert (ours[MG.frameWidth], ours[MG.frameHeight]) == (theirs["width"], theirs["height"])
            assert ours[MG.frameRate] == Fraction(theirs["r_frame_rate"])
            assert ours[MG.chromaSubsampling] == ":".join(theirs["pix_fmt"][3:6])
        else:
            assert (ours[MG.channelCount], ours[MG.sampleRate]) == (theirs["channels"], int(theirs["sample_rate"]))
            assert (ours[MG.bitDepth] or 0) == int(theirs.get("bits_per_raw_sample", theirs["bits_per_sample"]))


@pytest.mark.parametrize("name", RECIPES)
def test_a_cut_file_is_damaged(made, tmp_path, name):
    data = made[name].read_bytes()
    for length in (400, len(data) // 3, len(data) * 9 // 10, len(data) - 150):
        file = read(tmp_path / name, data[:length])
        assert ("file-damaged" in codes(file.findings), file.media) == (True, None), length


@pytest.mark.parametrize("name", ["a.flac", "a.mp3"])
def test_a_file_that_is_cut_between_two_frames_is_damaged(made, tmp_path, name):
    starts = outside(
        "ffprobe", "-v", "0", "-of", "default=nw=1:nk=1", "-show_entries", "packet=pos", made[name]
    ).split()
    assert "file-damaged" in codes(read(tmp_path / name, made[name].read_bytes()[: int(starts[-2])]).findings)


@pytest.mark.parametrize(("format", "source"), [("matroska", (*PICTURE, "-c:v", "ffv1")), ("flac", TONE)])
def test_a_file_that_was_written_to_a_pipe_is_whole_until_it_is_cut(tmp_path, format, source):
    data = outside("ffmpeg", "-v", "error", *source, "-f", format, "-")
    assert read(tmp_path / "a", data).findings == []
    assert codes(read(tmp_path / "a", data[:-150]).findings) == {"file-damaged"}


def test_tags_around_a_flac_are_no_damage(made, tmp_path):
    data = b"ID3\4\0\0\0\0\0\x10" + bytes(16) + made["a.flac"].read_bytes() + b"TAG" + b"x" * 125
    file = read(tmp_path / "a.flac", data)
    assert ("file-damaged" in codes(file.findings), file.media.significant["duration"]) == (False, "1 s")


def chunk(name, data, size=None):
    return name + struct.pack("<I", len(data) if size is None else size) + data


def test_bw64_takes_its_sizes_from_ds64(tmp_path):
    """ITU-R BS.2088: 400 samples at 8 kHz, and a chunk after them."""
    body = wav(0, 1)[12:36] + chunk(b"data", bytes(800), 0xFFFFFFFF) + chunk(b"axml", b"<a/>" + b" " * 796)
    sizes = chunk(b"ds64", struct.pack("<QQQI", 40 + len(body), 800, 400, 0))
    data = chunk(b"BW64", b"WAVE" + sizes + body, 0xFFFFFFFF)
    file = read(tmp_path / "a.wav", data)
    assert "file-damaged" not in codes(file.findings)
    assert (file.media.significant["sound"], file.media.significant["duration"]) == ("1 channel", "0.05 s")
    assert "file-damaged" in codes(read(tmp_path / "a.wav", data[:500]).findings)


@pytest.mark.parametrize("outer", [0xFFFFFFFF, len(wav())])
def test_a_wav_with_a_careless_outer_size_is_whole(tmp_path, outer):
    file = read(tmp_path / "a.wav", chunk(b"RIFF", wav()[8:], outer))
    assert ("file-damaged" in codes(file.findings), file.media.significant["duration"]) == (False, "1 s")


def test_bext(store, tmp_path):
    """EBU Tech 3285."""
    fields = (b"Side A\0old text", b"Arkivet", b"T-17", b"1998:04:02", b"10-15-00", 96000, 1, b"\6\x0a" + b"\1" * 30)
    bext = struct.pack("<256s32s32s10s8sQH64s190x", *fields) + b"A=ANALOGUE\r\nA=PCM,F=8000\r\n"
    preserve(store, tmp_path / "in", {"a.wav": chunk(b"RIFF", b"WAVE" + chunk(b"bext", bext) + wav()[12:])})
    theirs, ours = exiftool(tmp_path / "in/a.wav"), premis(store, "a.wav").leaves()
    names = {"bextDescription": "Description", "bextOriginator": "Originator", "bextReference": "OriginatorReference"}
    for name, tag in {**names, "timeReference": "TimeReference", "umid": "BWF_UMID"}.items():
        assert ours[name] == str(theirs[tag])
    assert (ours["bextTime"], ours["codingHistory"]) == ("1998-04-02T10:15:00", "A=ANALOGUE\nA=PCM,F=8000")


def test_a_dpx_that_states_no_size_is_measured_by_its_pixels(tmp_path):
    data = dpx()[:16] + b"\xff" * 4 + dpx()[20:]
    assert codes(read(tmp_path / "a.dpx", data).findings) == set()
    assert codes(read(tmp_path / "a.dpx", data[:-40]).findings) == {"file-damaged"}


def test_a_pdf_has_its_page_count_unless_it_is_cut(store, tmp_path):
    page, data = Image.new("1", (8, 8)), io.BytesIO()
    page.save(data, "PDF", save_all=True, append_images=[page])
    page.save(data, "PDF", append=True)  # an update, after a first end
    preserve(store, tmp_path / "in", {"a.pdf": data.getvalue()})
    assert int(premis(store, "a.pdf").leaves()["pageCount"]) == exiftool(tmp_path / "in/a.pdf")["PageCount"] == 3
    for length in (300, len(data.getvalue()) - 20):
        assert "file-damaged" in codes(read(tmp_path / "cut.pdf", data.getvalue()[:length]).findings)


@pytest.mark.parametrize(
    ("name", "data", "key"),
    [
        ("readme.txt", b"Read me.\n", "x-fmt/111"),
        ("README", "Läs mig.\n".encode(), "x-fmt/111"),
        ("wide.txt", "Läs mig.\n".encode("utf-16"), "x-fmt/111"),
        ("binary.txt", b"\1\2\3\0", None),
    ],
)
def test_text_is_known_by_its_characters_and_not_by_its_name(tmp_path, name, data, key):
    file = read(tmp_path / name, data)
    assert (file.format.key, codes(file.findings)) == (key, set() if key else {"format-unknown"})
