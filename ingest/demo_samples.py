"""A made-up book and newspaper issue: legible pages, the ALTO that goes with them, and their descriptions."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import count
from pathlib import Path
from typing import NamedTuple

from lxml import etree
from lxml.builder import ElementMaker
from PIL import Image, ImageDraw

from ..base.xml import Element
from ..formats.alto import ALTO_2
from ..formats.text_pages import encode_jp2, encoding_parameters, font, wrap_text
from ..model import terms
from ..model.profiles import MONOGRAPH, NEWSPAPER, DeliveryRules
from .files.listing import DESCRIPTION_NAME

_PPI = 127  # five pixels to the millimetre, so one pixel is exactly two of ALTO's mm10
_WIDTH, _HEIGHT, _MARGIN = 740, 1050, 80
_HEADING, _BODY = 30, 16  # points

_SHARED = """
[publisher]
name = "Exempelbiblioteket"
uri = "https://example.org/organisations/library"
place = "Exempelstad"

[supplier]
name = "Exempelskanning"
uri = "https://example.org/organisations/supplier"

[[rights]]
basis = "license"
terms = "https://creativecommons.org/publicdomain/zero/1.0/"
acts = ["disseminate"]

[capture]
date = 2026-01-15T09:30:00
device = "{device}"
manufacturer = "Exempeloptik"
model = "Modell A"
serial = "EX-001"
"""

_BOOK = """\
profile = "kb-monograph"
title = "Från hylla till skärm"
subtitle = "en provbok"
script = "roman"
digitised = 2026
page_type = "page"

[[originals]]
form = "print"
uri = "https://example.org/catalogue/1"
year = 1926

[pages.1]
type = "frontcover"

# The folder has no scan of this page, so the build makes a placeholder.
[pages.3]
label = "missingpage"
"""

_ISSUE = """\
profile = "kb-newspaper"
date = 1926-05-04
number = "17"
script = "roman"
digitised = 2026

[newspaper]
title = "Exempelbladet"
libris = "0000002"
uri = "https://example.org/catalogue/0000002"
start = 1926
languages = ["swe"]

[project]
title = "Provprojektet"
uri = "https://example.org/catalogue/3"

[[originals]]
form = "microfilm"
identifier = "42"

[[parts]]
type = "supplement"
name = "Trädgårdsbilagan"
pages = "3"
"""


class Sample(NamedTuple):
    id: str
    delivery: DeliveryRules
    description: str
    pages: dict[int, tuple[str, str]]  # a heading and a paragraph for each


SAMPLES = {
    "demo-book": Sample(
        "bib0000001_dig2026",
        MONOGRAPH,
        _BOOK + _SHARED.format(device="reflection print scanner"),
        {
            1: ("Från hylla till skärm", "En provbok på fyra sidor, varav en är utriven."),
            2: ("Första kapitlet", "Boken hämtas ur magasinet och läggs i skannern. Varje sida blir en bild."),
            4: (
                "Sista kapitlet",
                "Bilderna räknas, vägs och förses med kontrollsummor. Så kan de läsas även om hundra år.",
            ),
        },
    ),
    "demo-newspaper": Sample(
        "bib0000002_19260504_0_17",
        NEWSPAPER,
        _ISSUE + _SHARED.format(device="transmission scanner"),
        {
            1: ("Exempelbladet", "Tisdagen den 4 maj 1926. Isen har gått upp i ån, och ångbåten väntas på fredag."),
            2: ("Väderleken", "Måttlig västlig vind och växlande molnighet. Något varmare än i går."),
            3: ("Trädgårdsbilagan", "Nu är det hög tid att så ärter och sätta lök."),
        },
    ),
}


def write_sample(sample: Sample, folder: Path) -> None:
    folder.mkdir(parents=True)
    for number, (heading, body) in sample.pages.items():
        name = sample.delivery.file_name(sample.id, terms.MASTER, number)
        image, alto = _Page(number, name).set(heading, body)
        (folder / name).write_bytes(image)
        (folder / sample.delivery.file_name(sample.id, terms.ALTO, number)).write_bytes(alto)
    (folder / DESCRIPTION_NAME).write_text(sample.description, encoding="utf-8")


def _box(left: float, top: float, width: float, height: float) -> dict[str, str]:
    return {
        name: str(round(2 * pixels))
        for name, pixels in {"HPOS": left, "VPOS": top, "WIDTH": width, "HEIGHT": height}.items()
    }


class _Page:
    """Sets each word in the image and notes its place in the ALTO."""

    def __init__(self, number: int, image_name: str) -> None:
        self.number, self.image_name = number, image_name
        self.image = Image.new("L", (_WIDTH, _HEIGHT), 245)
        self.e = ElementMaker(namespace=ALTO_2, nsmap={None: ALTO_2})
        self.ids, self.top = (f"e{n}" for n in count(1)), _MARGIN

    def set(self, heading: str, body: str) -> tuple[bytes, bytes]:
        e, width = self.e, _WIDTH - 2 * _MARGIN
        space = e.PrintSpace(
            self._set_block(heading, _HEADING, width),
            self._set_block(body, _BODY, width),
            _box(_MARGIN, _MARGIN, width, _HEIGHT - 2 * _MARGIN),
        )
        step = e.ocrProcessingStep(
            e.processingDateTime("2026-01-16T10:00:00"),
            e.processingAgency("Exempelskanning"),
            e.processingStepSettings("The words and their places are those that were drawn."),
            e.processingSoftware(
                e.softwareCreator("metsgraph"), e.softwareName("metsgraph demo"), e.softwareVersion("1")
            ),
        )
        size = {"WIDTH": str(2 * _WIDTH), "HEIGHT": str(2 * _HEIGHT)}
        alto = e.alto(
            e.Description(
                e.MeasurementUnit("mm10"),
                e.sourceImageInformation(e.fileName(self.image_name)),
                e.OCRProcessing(step, ID="ocr"),
            ),
            e.Styles(*(e.TextStyle(ID=f"pt{points}", FONTSIZE=str(points)) for points in (_HEADING, _BODY))),
            e.Layout(
                e.Page(space, size, ID="page", PHYSICAL_IMG_NR=str(self.number), QUALITY="OK", ACCURACY="100", PC="1")
            ),
        )
        jp2 = encode_jp2(self.image, etree.tostring(encoding_parameters()), (Decimal(_PPI), Decimal(_PPI)))
        return jp2, etree.tostring(alto, xml_declaration=True, encoding="UTF-8", pretty_print=True)

    def _set_block(self, text: str, points: int, width: int) -> Element:
        size, top, lines = round(points * _PPI / 72), self.top, list[Element]()
        height = round(size * 1.4)
        for line in wrap_text(text, size, width):
            box = _box(_MARGIN, self.top, font(size).getlength(line), height)
            lines.append(self.e.TextLine(*self._set_words(line, points, size, height), box, ID=next(self.ids)))
            self.top += height
        block = self.e.TextBlock(*lines, _box(_MARGIN, top, width, self.top - top), ID=next(self.ids))
        self.top += height // 2
        return block

    def _set_words(self, line: str, points: int, size: int, height: int) -> Iterator[Element]:
        left, gap = float(_MARGIN), font(size).getlength(" ")
        for index, word in enumerate(line.split()):
            if index:
                box = _box(left - gap, self.top, gap, 0)
                yield self.e.SP(ID=next(self.ids), HPOS=box["HPOS"], VPOS=box["VPOS"], WIDTH=box["WIDTH"])
            ImageDraw.Draw(self.image).text((left, self.top), word, fill=20, font=font(size))
            width = font(size).getlength(word)
            yield self.e.String(
                _box(left, self.top, width, height), ID=next(self.ids), CONTENT=word, STYLEREFS=f"pt{points}"
            )
            left += width + gap
