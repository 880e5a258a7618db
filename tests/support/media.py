"""Files made and read by other programs, and a folder to preserve them in."""

import json
import shutil
import subprocess

from metsgraph.formats.facts import Method
from metsgraph.ingest.files.inspection import inspect_file
from metsgraph.workflows import build, export

from . import require
from .folders import Xml

TONE = ("-f", "lavfi", "-i", "anoisesrc=d=1:r=48000:seed=1")
PICTURE = ("-f", "lavfi", "-i", "testsrc=d=0.4:s=64x48:r=25")


def outside(program, *arguments, cwd=None):
    require(shutil.which(program), f"needs {program}")
    return subprocess.run([program, *map(str, arguments)], capture_output=True, check=True, cwd=cwd).stdout


def ffmpeg(path, *arguments):
    outside("ffmpeg", "-v", "error", "-y", *arguments, path)
    return path


def ffprobe(path):
    return json.loads(outside("ffprobe", "-v", "0", "-of", "json", "-show_streams", "-show_format", path))


def exiftool(path, *options):
    return json.loads(outside("exiftool", "-json", "-n", *options, path))[0]


def read(path, data=None):
    """Its facts, as the preservation profile reads them."""
    if data is not None:
        path.write_bytes(data)
    return inspect_file(path.parent, path.name, Method(("md5",)))


def preserve(store, folder, files=(), description="", **options):
    """Builds the package `kept`."""
    for name, data in {**dict(files), "package.toml": _HEAD + description.encode()}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return build(store, folder, **options)


def premis(store, name):
    return Xml(export(store, "kept", "premis")).at(f"//p:object[p:objectIdentifier/p:objectIdentifierValue='{name}']")


_HEAD = b'profile = "preservation"\nid = "kept"\ntitle = "Kept"\n'
