"""What a file's name and folders tell of its use, and of the page that it belongs to."""

import re
from pathlib import PurePosixPath
from typing import NamedTuple

from ...base.text import folded
from ...model import terms
from ...model.namespaces import VOCAB

THUMBNAIL, TEXT, OTHER = (f"{VOCAB}file-use/{name}" for name in ("thumbnail", "text-ocr", "documentation"))

# Of two images of a page, the one with the lower rank is the master.
IMAGE_SUFFIXES = {".tif": 0, ".tiff": 0, ".jp2": 1, ".jpx": 1, ".jpf": 1, ".png": 2, ".jpg": 3, ".jpeg": 3}
# Images that cannot be pages: other formats, and cameras' raw files.
OTHER_IMAGE_SUFFIXES = (
    *(".gif", ".bmp", ".webp", ".heic", ".heif", ".avif", ".jxl", ".j2k", ".j2c", ".psd", ".pbm", ".pgm", ".ppm"),
    *(".dng", ".cr2", ".cr3", ".nef", ".arw", ".iiq"),
)
XML_SUFFIXES = (".xml", ".alto")
TEXT_SUFFIXES = (".txt", ".hocr", ".html")

_WORDS = {
    terms.MASTER: "master mastercopy archival preservation original orig hires",
    terms.REFERENCE: "access usercopy reference derivative derivate view viewing display web preview service lores",
    THUMBNAIL: "thumb thumbnail",
    "": "alto ocr xml text txt hocr fulltext pdf tif tiff jp2 jpg jpeg png image img scan",  # tell no use
}
_USES = {word + plural: use for use, words in _WORDS.items() for word in words.split() for plural in ("", "s")}
_LETTERS = {"m": terms.MASTER, "r": terms.REFERENCE}
_NO_PAGE = re.compile(r"(?<![a-z])(targets?|colou?r[ _-]?(checker|chart)|test[ _-]?chart|documentation(?=/))(?![a-z])")
_ENDING = re.compile(r"(.+)[._ -]([a-z0-9]+)")


class FileName(NamedTuple):
    name: str
    use: str | None  # where a word in its folders or at its end tells
    place: tuple[str, ...]  # its folders, apart from those that are named for a use or a format
    stem: str  # in lower case, and without such a word at its end

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def is_named_as_no_page(self) -> bool:
        """As a colour target is, or a picture among the documentation."""
        return bool(_NO_PAGE.search(self.name.lower()))

    @property
    def folder(self) -> str:
        return self.name.rpartition("/")[0]

    @property
    def number(self) -> int | None:
        digits = re.findall(r"[0-9]{1,18}", self.stem)
        return int(digits[-1]) if digits else None


def parse_name(name: str, *, has_sides: bool = False) -> FileName:
    """With `has_sides`, a letter at the end tells which side of the leaf it is, and no use."""
    path, use, place = PurePosixPath(folded(name)), None, list[str]()
    for folder in path.parts[:-1]:
        words = [word for word in re.split(r"[\W_]+", folder) if word]
        use = next((_USES[word] for word in words if _USES.get(word)), use)
        if rest := " ".join(word for word in words if word not in _USES and word not in ("copy", "copies", "files")):
            place.append(rest)
    stem = path.stem
    if ending := _ENDING.fullmatch(stem):
        if ending[2] in _USES:
            stem, use = ending[1], _USES[ending[2]] or use
        elif not has_sides and ending[2] in _LETTERS and ending[1][-1].isdigit() and stem[-2] == "_":
            stem, use = ending[1], _LETTERS[ending[2]]
    return FileName(name, use, tuple(place), stem)
