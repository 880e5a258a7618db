"""The image service."""

import shutil
import subprocess
from urllib.parse import urlsplit

import pytest
from PIL import Image

from metsgraph import workflows
from metsgraph.ingest.files import guard
from metsgraph.store import Store
from support import rot, shared
from support.folders import BOOK
from support.iiif import client_of, distance, encoded, md5, patches, photographs, picture, service_of, tool
from support.server import serving

PICTURE = patches((600, 400))


@pytest.fixture(scope="module")
def get(tmp_path_factory):
    path = tmp_path_factory.mktemp("images")
    _, services = photographs(path / "photos", store := Store(path / "store"), {"a.tif": encoded(PICTURE, "TIFF")})
    client = client_of(store)
    return lambda rest, **options: client.get(f"{services['a.tif']}/{rest}", **options)


@pytest.mark.parametrize(
    ("asked", "size"),
    [
        ("square/max/0", (400, 400)),
        ("500,300,999,999/max/0", (100, 100)),
        ("pct:10,10,50.5,50/max/90", (200, 303)),
        ("full/150,/0", (150, 100)),
        ("full/,100/0", (150, 100)),
        ("full/!300,300/0", (300, 200)),
        ("full/!900,900/0", (600, 400)),
        ("full/^!900,900/0", (900, 600)),
        ("full/pct:25/360", (150, 100)),
        ("full/10,90/0", (10, 90)),
        ("0,399,600,1/60,/0", (60, 1)),
    ],
)
def test_sizes(get, asked, size):
    assert picture(get(f"{asked}/default.jpg")).size == size


def test_mirroring_comes_before_the_turn(get):
    expected = PICTURE.crop((40, 80, 240, 200)).transpose(Image.Transpose.TRANSVERSE)
    assert distance(picture(get("40,80,200,120/max/!90/color.png")), expected) == 0


@pytest.mark.parametrize(
    "asked",
    [
        *(f"{region}/max/0/default.jpg" for region in ("600,0,9,9", "0,0,0,9", "-1,0,9,9", "pct:nan,0,9,9", "٣,0,9,9")),
        *(f"full/{size}/0/default.jpg" for size in ("full", "601,", "0,", "pct:100.01", "^9000,9000", "!0,9", ",")),
        *(f"full/max/{rest}" for rest in ("45/default.jpg", "0/sepia.jpg", "0/default.gif", "0/default")),
        f"full/^{'9' * 5000},/0/default.jpg",
    ],
    ids=lambda asked: asked[:40],
)
def test_a_bad_request_is_explained(get, asked):
    response = get(asked)
    assert (response.status_code, response.headers["content-type"]) == (400, "application/problem+json")


def test_a_tile_that_the_client_has_is_not_sent_again(get):
    tag = get("full/max/0/default.jpg").headers["etag"]
    assert get("full/max/0/default.jpg", headers={"If-None-Match": tag}).status_code == 304


def test_a_master_is_hashed_once_and_a_change_is_still_seen(store, tmp_path, monkeypatch):
    folder, services = photographs(tmp_path / "photos", store, {"a.tif": encoded(PICTURE, "TIFF")})
    client, hashed, checksums = client_of(store), [], guard.checksums
    monkeypatch.setattr(guard, "checksums", lambda *arguments: hashed.append(1) or checksums(*arguments))
    tiles = [f"{services['a.tif']}/{left},0,100,100/max/0/default.jpg" for left in range(4)]
    assert ([client.get(tile).status_code for tile in tiles[:3]], hashed) == ([200] * 3, [1])
    rot(folder.path / "a.tif")
    assert "has changed" in client.get(tiles[3]).json()["detail"]


def test_a_large_png_is_decoded_once_for_all_its_tiles(store, tmp_path):
    large = patches((2400, 1800), 100)
    _, services = photographs(tmp_path / "photos", store, {"a.png": encoded(large, "PNG", compress_level=1)})
    client = client_of(store)
    for left in (0, 1800):
        tile = picture(client.get(f"{services['a.png']}/{left},1024,512,512/max/0/default.png"))
        assert distance(tile, large.crop((left, 1024, left + 512, 1536))) == 0
    assert len(list(store.folder.glob("pictures/copies/*/*"))) == 1


@pytest.mark.parametrize("format", ["JPEG", "TIFF", "PNG"])
def test_the_canvas_the_service_and_the_thumbnail_are_all_upright(store, tmp_path, format):
    exif = Image.Exif()
    exif[274] = 6
    photographs(tmp_path / "photos", store, {f"a.{format.lower()}": encoded(PICTURE, format, exif=exif)})
    client = client_of(store)
    (canvas,) = client.get("/packages/photos/manifest").json()["items"]
    assert (canvas["width"], canvas["height"]) == (400, 600)
    service = service_of(canvas)
    assert distance(picture(client.get(f"{service}/full/max/0/default.png")), PICTURE.rotate(-90, expand=True)) < 6
    assert picture(client.get(service.replace("iiif/images", "thumbnails"))).size == (187, 280)


def test_an_imported_archive_is_served_and_a_page_that_was_taken_out_is_not(store, book, tmp_path):
    book.build()
    third = f"/iiif/images/{BOOK}/{md5(book.image(3).read_bytes())}/full/max/0/default.png"
    workflows.import_file(library := Store(tmp_path / "library"), shutil.make_archive(tmp_path / "a", "zip", book.path))
    assert picture(client_of(library).get(third)).getpixel((0, 0)) == (3, 3, 3)
    assert client_of(store).get(third).status_code == 200
    assert book.remove(3).build(accept=["*"]).revision == 2
    assert client_of(store).get(third).status_code == 404


def test_iiif_validator_at_level_2(store, tmp_path):
    validator, image = tool("bin/iiif-validate.py"), shared("interop/iiif/validation_image.png")
    _, services = photographs(tmp_path / "photos", store, {"a.png": image.read_bytes()})
    prefix, _, name = urlsplit(services["a.png"]).path[1:].rpartition("/")
    with serving(store) as service:
        options = ["-s", urlsplit(service.address).netloc, "-p", prefix, "-i", name, "--version", "3.0", "--level", "2"]
        result = subprocess.run([tool("bin/python"), validator, *options, "-v"], capture_output=True, text=True)
    lines = result.stderr.splitlines()
    failed = [line.split()[2] for line in lines if line.endswith("FAIL")]
    # It wants 400 for a `!w,h` that is larger than the image, where the specification asks for the image.
    assert set(failed) <= {"size_noup"}, result.stderr
    assert sum(line.endswith("PASS") for line in lines) + len(failed) == 33
