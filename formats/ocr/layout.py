"""The lines and words of an ALTO file, of any version and unit, with their places in an image's pixels."""

import math
from typing import NamedTuple

from ...base.text import cleaned
from ...base.xml import Element

_HYPHENS = "-\u00ad\u00ac\u2010\u2011\u2e17="  # black letter's double hyphen is often read as the last
_PUNCTUATION = ".,:;!?)”»"
_CONJUNCTIONS = ("och", "eller", "og", "und", "oder")  # after a hyphen that stands for a shared ending: "sjö- och"
_UNITS_PER_INCH = {"mm10": 254, "inch1200": 1200}
_FARTHEST = 1e9  # beyond any page, in any unit


class Box(NamedTuple):
    """Left, top, width and height, in the file's own unit."""

    x: float
    y: float
    width: float
    height: float


class Rectangle(NamedTuple):
    """Left, top, width and height, in an image's pixels."""

    x: int
    y: int
    width: int
    height: int

    @property
    def xywh(self) -> str:
        return f"{self.x},{self.y},{self.width},{self.height}"


class Line(NamedTuple):
    text: str  # as it was printed, with its hyphen
    box: Box | None


class Word(NamedTuple):
    text: str  # whole, with the punctuation beside it
    boxes: tuple[Box, ...]  # one on each line that it stands on


class Scale(NamedTuple):
    across: float
    down: float
    size: tuple[int, int] | None

    def place(self, box: Box) -> Rectangle | None:
        """Cut to the image. Nothing if the box lies outside it."""
        left, top = max(0, round(box.x * self.across)), max(0, round(box.y * self.down))
        right = max(round((box.x + box.width) * self.across), round(box.x * self.across) + 1)
        bottom = max(round((box.y + box.height) * self.down), round(box.y * self.down) + 1)
        if self.size:
            right, bottom = min(right, self.size[0]), min(bottom, self.size[1])
        return Rectangle(left, top, right - left, bottom - top) if right > left and bottom > top else None


class Frame(NamedTuple):
    """What a page's boxes are measured in and against."""

    unit: str
    width: float | None
    height: float | None

    def scale_to(self, size: tuple[int, int] | None, ppi: tuple[float, float] | None = None) -> Scale | None:
        """For an image of that size and resolution. Nothing if too little is known of it.

        The page's own size comes first, since the OCR may have been run on a smaller copy of the image.
        """
        if size and not all(0 < side < _FARTHEST for side in size):
            return None
        if size and self.width and self.height:
            return Scale(size[0] / self.width, size[1] / self.height, size)
        if self.unit == "pixel":
            return Scale(1, 1, size)
        if ppi and all(0 < each < _FARTHEST for each in ppi) and self.unit in _UNITS_PER_INCH:
            return Scale(ppi[0] / _UNITS_PER_INCH[self.unit], ppi[1] / _UNITS_PER_INCH[self.unit], size)
        return None


class Layout(NamedTuple):
    frame: Frame
    lines: list[Line]
    words: list[Word]


def read_layouts(root: Element) -> list[Layout]:
    """One for each Page. Nearly every file has just one."""
    # Up to version 2 the unit may be left out, and is then a tenth of a millimetre.
    unit = (root.findtext("{*}Description/{*}MeasurementUnit") or "").strip().lower() or "mm10"
    return [_read_page(page, unit) for page in root.iterfind("{*}Layout/{*}Page")]


class _FirstHalf(NamedTuple):
    """The end of a line, where a word may go on."""

    text: str  # without its hyphen
    whole: str | None  # the word, if the file states it


def _read_page(page: Element, unit: str) -> Layout:
    lines: list[Line] = []
    words: list[Word] = []
    half: _FirstHalf | None = None
    for line in page.iter("{*}TextLine"):
        strings = [string for string in line.iter("{*}String") if string.get("CONTENT", "").strip()]
        line_box = _read_box(line)
        on_line = [word for string in strings for word in _split_string(string, line_box)]
        if not on_line:
            continue
        text = " ".join(word.text for word in on_line)
        has_mark = line.find("{*}HYP") is not None or strings[-1].get("SUBS_TYPE") == "HypPart1"
        if has_mark and text[-1] not in _HYPHENS:
            text += "-"
        lines.append(Line(text, line_box or _enclose([box for word in on_line for box in word.boxes])))

        whole = _read_whole_word(strings[0], "HypPart2")
        if half and _goes_on(half, on_line[0].text, strings[0]):
            joined = _join_halves(half.text, on_line[0].text, half.whole or whole)
            on_line[0] = Word(joined, words.pop().boxes + on_line[0].boxes)
        elif whole:  # its first half is on another page, or in another column
            on_line[0] = on_line[0]._replace(text=whole)

        last, whole = on_line[-1].text, _read_whole_word(strings[-1], "HypPart1")
        is_divided = has_mark or (last[-1] in _HYPHENS and last[-2:-1].isalpha())
        half = _FirstHalf(last.rstrip(_HYPHENS), whole) if is_divided else None
        if whole:
            on_line[-1] = on_line[-1]._replace(text=whole)
        words += on_line
    width, height = _read_length(page.get("WIDTH")), _read_length(page.get("HEIGHT"))
    return Layout(Frame(unit, width, height), lines, words)


def _read_whole_word(string: Element, half: str) -> str | None:
    return cleaned(string.get("SUBS_CONTENT")) if string.get("SUBS_TYPE") == half else None


def _goes_on(half: _FirstHalf, text: str, string: Element) -> bool:
    """A page number or a caption may stand between the halves."""
    if string.get("SUBS_TYPE") == "HypPart2":
        return True
    if half.whole:
        return half.whole in (half.text + text, half.text + text.rstrip(_PUNCTUATION))
    return text[0].isalnum() and text not in _CONJUNCTIONS


def _join_halves(first: str, second: str, whole: str | None) -> str:
    if whole:  # which often leaves out the punctuation. Some programs give it as the CONTENT of both halves
        printed = (text for text in (second, first + second) if text.rstrip(_PUNCTUATION) == whole)
        return next(printed, whole)
    is_compound = (second[0].isupper() and not first.isupper()) or second[0].isdigit() or first[-1:].isdigit()
    return f"{first}-{second}" if is_compound else first + second


def _split_string(string: Element, line_box: Box | None) -> list[Word]:
    """Some programs put a whole line in one String. Its words then share its width by their lengths."""
    content, box = string.get("CONTENT", ""), _read_box(string)
    if box and content.isalnum():  # most are like this
        return [Word(content, (box,))]
    content = cleaned(content) or ""
    if box is None or " " not in content:
        box = box or line_box
        return [Word(text, (box,) if box else ()) for text in content.split()]
    words: list[Word] = []
    start, letter = 0, box.width / len(content)
    for text in content.split():
        words.append(Word(text, (Box(box.x + start * letter, box.y, len(text) * letter, box.height),)))
        start += len(text) + 1
    return words


def _read_box(element: Element) -> Box | None:
    get = element.get
    try:
        box = Box(float(get("HPOS", "")), float(get("VPOS", "")), float(get("WIDTH", "")), float(get("HEIGHT", "")))
    except ValueError:
        return None
    is_sound = abs(box.x) + abs(box.y) + box.width + box.height < _FARTHEST and box.width >= 0 and box.height >= 0
    return box if is_sound else None


def _read_length(text: str | None) -> float | None:
    try:
        length = float(text or "")
    except ValueError:
        return None
    return length if math.isfinite(length) and length >= 1 else None


def _enclose(boxes: list[Box]) -> Box | None:
    if not boxes:
        return None
    left, top = min(box.x for box in boxes), min(box.y for box in boxes)
    right, bottom = max(box.x + box.width for box in boxes), max(box.y + box.height for box in boxes)
    return Box(left, top, right - left, bottom - top)
