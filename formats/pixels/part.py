"""What every decoder gives."""

from typing import NamedTuple

from PIL import Image


class Part(NamedTuple):
    image: Image.Image  # perhaps more than was asked for, and at a lower resolution than the file's
    box: tuple[float, float, float, float]  # what was asked for, in that image's pixels
    profile: bytes | None  # ICC
