"""Sizes and boxes in pixels, and how Exif's orientations turn them."""

from typing import NamedTuple

Size = tuple[int, int]
Box = tuple[int, int, int, int]  # left, top, right, bottom


class Header(NamedTuple):
    format: str  # Pillow's name
    stored_size: Size
    orientation: int  # Exif's, from 1 to 8
    has_parts: bool  # whether a region can be decoded without the rest

    @property
    def size(self) -> Size:
        return turn_size(self.stored_size, self.orientation)


class Rendering(NamedTuple):
    """The steps, in the order that they are taken."""

    box: Box  # in the upright image
    size: Size
    is_mirrored: bool = False
    degrees: int = 0  # clockwise, in quarter turns
    quality: str = "default"  # or color, gray or bitonal
    format: str = "JPEG"  # or PNG


def turn_size(size: Size, orientation: int) -> Size:
    return (size[1], size[0]) if orientation >= 5 else size


def fit_within(size: Size, side: int) -> Size:
    """The same shape, with no side longer than this."""
    scale = min(1, side / max(size))
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def find_stored_box(box: Box, header: Header) -> Box:
    """Where a box of the upright picture lies among the stored pixels."""
    left, top, right, bottom = box
    width, height = header.stored_size
    if header.orientation >= 5:
        left, top, right, bottom = top, left, bottom, right
    if header.orientation in (2, 3, 7, 8):
        left, right = width - right, width - left
    if header.orientation in (3, 4, 6, 7):
        top, bottom = height - bottom, height - top
    return left, top, right, bottom


def count_halvings(box: Box, size: Size) -> int:
    """How often the box can be halved, rounding up as JPEG 2000 does, and still be as large as `size`."""
    width, height = box[2] - box[0], box[3] - box[1]
    halvings = 0
    while min(width, height) > 1 and (width + 1) // 2 >= size[0] and (height + 1) // 2 >= size[1]:
        width, height, halvings = (width + 1) // 2, (height + 1) // 2, halvings + 1
    return halvings
