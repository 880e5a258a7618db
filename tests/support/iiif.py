"""Pictures to serve, a client in this process, and the outside judges that .ci/iiif-tools installs."""

import hashlib
import io
import sys
from pathlib import Path

import numpy as np
from fastapi.testclient import TestClient
from PIL import Image

from metsgraph.api import create_app

from . import require
from .folders import Folder

OPEN = '[[rights]]\nbasis = "policy"\nacts = ["disseminate"]\n'
CLOSED = '[[rights]]\nbasis = "policy"\nprohibited = ["disseminate"]\n'


def tool(name):
    path = Path(sys.prefix, "iiif-tools", name)
    require(path.exists(), "needs what .ci/iiif-tools installs")
    return path


def client_of(store, **options):
    return TestClient(create_app(store, **options), "http://localhost:8000")


def patches(size, side=40):
    """Squares of random colours, so that a misplaced or turned region shows."""
    colours = np.random.default_rng(1).integers(0, 256, (-(-size[1] // side), -(-size[0] // side), 3), np.uint8)
    return Image.fromarray(colours.repeat(side, 0).repeat(side, 1)[: size[1], : size[0]])


def encoded(image, format, **options):
    image.save(data := io.BytesIO(), format, **options)
    return data.getvalue()


def picture(response):
    assert response.status_code == 200, response.text
    return Image.open(io.BytesIO(response.content))


def distance(one, other):
    """The mean difference of their samples, from 0 to 255."""
    assert one.size == other.size
    return np.abs(np.asarray(one.convert("RGB"), int) - np.asarray(other.convert("RGB"), int)).mean()


def photographs(path, store, files, rights=OPEN, package_id="photos"):
    """Builds a preserved folder. Gives it, and each file's image service."""
    description = f'profile = "preservation"\nid = "{package_id}"\ntitle = "Photographs"\n{rights}'
    folder = Folder(path, store, package_id, description, "", "")
    for name, data in files.items():
        folder.write(name, data)
    assert (result := folder.build()).revision, result.report
    canvases = client_of(store, is_open=True).get(f"/packages/{package_id}/manifest").json()["items"]
    return folder, {canvas["label"]["none"][0]: service_of(canvas) for canvas in canvases}


def body_of(canvas):
    return canvas["items"][0]["items"][0]["body"]


def service_of(canvas):
    return body_of(canvas)["service"][0]["id"]


def md5(data):
    return hashlib.md5(data).hexdigest()
