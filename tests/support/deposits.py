"""A small folder for the preservation profile: a film with its sound, a still, and a viewing copy."""

import hashlib
import io
import struct
import wave

from PIL import Image

from .folders import PDF, Folder

DEPOSIT = "reel-1961:7"
DESCRIPTION = f"""\
profile = "preservation"
id = "{DEPOSIT}"
title = "Hamnen"
checksums = "delivery.md5"

[[representations]]
use = "archive"
files = ["archive"]

[[representations]]
use = "access"
files = ["access/*"]

[files."archive/cue sheet.pdf"]
part_of = "archive/sound.wav"

[[rights]]
basis = "license"
acts = ["replicate", "migrate"]
start = "2016"
terms = "Deposit agreement"

[[rights]]
basis = "copyright"
status = "copyrighted"
jurisdiction = "se"
prohibited = ["disseminate"]
end = "2061?"

[[rights]]
basis = "statute"
jurisdiction = "se"
citation = "SFS 1993:1392"
"""


def wav(seconds=1.0, channels=2, rate=8000):
    with wave.open(data := io.BytesIO(), "wb") as sound:
        sound.setparams((channels, 2, rate, 0, "NONE", ""))
        sound.writeframes(bytes(int(seconds * rate) * channels * 2))
    return data.getvalue()


def still(format, size=(40, 30), **options):
    Image.new("RGB", size, "teal").save(data := io.BytesIO(), format, dpi=(300, 300), **options)
    return data.getvalue()


def dpx(width=8, height=6):
    """SMPTE 268: 10-bit RGB, in 32 bits a pixel."""
    header = bytearray(2048)
    struct.pack_into(">4sI8sI", header, 0, b"SDPX", 2048, b"V2.0", 2048 + width * height * 4)
    struct.pack_into(">HHII", header, 768, 0, 1, width, height)
    header[800:804] = 50, 1, 1, 10
    return bytes(header) + bytes(width * height * 4)


class Deposit(Folder):
    def supply(self):
        """List every file's checksum, as md5sum does."""
        files = (path for path in sorted(self.path.glob("*/*")) if path.is_file())
        lines = (f"{hashlib.md5(path.read_bytes()).hexdigest()}  {path.relative_to(self.path)}\n" for path in files)
        self.write("delivery.md5", "".join(lines).encode())
        return self


def deposit(path, store):
    folder = Deposit(path, store, DEPOSIT, DESCRIPTION, "", "")
    for number in (1, 2, 3):
        folder.write(f"archive/frame{number:04}.dpx", dpx())
    folder.write("archive/sound.wav", wav())
    folder.write("archive/cue sheet.pdf", PDF)
    folder.write("archive/a #1 + 100% å.tif", still("TIFF"))
    folder.write("access/poster.jpg", still("JPEG"))
    return folder.supply()
