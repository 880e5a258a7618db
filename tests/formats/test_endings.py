"""Files that are not read for their properties are still called cut when they are."""

import io
import random
import shutil
import subprocess

import pytest
from PIL import Image

from metsgraph.formats.audiovisual.endings import find_cut_format
from metsgraph.store import Store
from metsgraph.workflows import build
from support import require


def picture(kind, **options):
    stream = io.BytesIO()
    Image.frombytes("RGB", (40, 30), random.Random(1).randbytes(3600)).save(stream, kind, **options)
    return stream.getvalue()


def assert_only_cuts_are_found(data, name):
    assert find_cut_format(io.BytesIO(data)) is None
    assert find_cut_format(io.BytesIO(data + bytes(100))) is None
    assert {find_cut_format(io.BytesIO(data[:end])) for end in (40, len(data) // 2, len(data) - 1)} == {name}


@pytest.mark.parametrize(
    ("name", "kind"), [("GIF", "GIF"), ("WebP", "WEBP"), ("BMP", "BMP"), ("JPEG 2000", "JPEG2000")]
)
def test_pictures(name, kind):
    assert_only_cuts_are_found(picture(kind, no_jp2=True), name)


@pytest.mark.parametrize(("name", "kind"), [("Ogg", "ogg"), ("Wave64", "w64")])
def test_sound(name, kind, tmp_path):
    require(shutil.which("ffmpeg"), "ffmpeg is not installed")
    command = ["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "sine=d=0.2", "-f", kind]
    subprocess.run([*command, tmp_path / "a"], check=True)
    assert_only_cuts_are_found((tmp_path / "a").read_bytes(), name)
    assert find_cut_format(io.BytesIO(subprocess.check_output([*command, "-"]))) is None


def test_a_build_warns_of_the_cut_one(tmp_path):
    folder = tmp_path / "deposit"
    folder.mkdir()
    (folder / "package.toml").write_text('profile = "preservation"\nid = "a"\ntitle = "A"\n')
    (folder / "whole.gif").write_bytes(picture("GIF"))
    (folder / "cut.gif").write_bytes(picture("GIF")[:-50])
    report = build(Store(tmp_path / "store"), folder).report
    assert [found.where for found in report if found.code == "file-damaged"] == ["cut.gif"]
