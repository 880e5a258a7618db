"""ALTO's lines and words, and their places in pixels."""

import pytest

from metsgraph.base.xml import parse_xml
from metsgraph.formats.ocr.layout import Box, Frame, Layout, read_layouts


def read(*lines: str, namespace: str = "") -> Layout:
    body = "".join(f"<TextLine>{line}</TextLine>" for line in lines)
    page = f'<Page WIDTH="2000" HEIGHT="3000"><PrintSpace><TextBlock>{body}</TextBlock></PrintSpace></Page>'
    [layout] = read_layouts(parse_xml(f'<alto xmlns="{namespace}"><Layout>{page}</Layout></alto>'.encode()))
    return layout


def string(content: str, top: int = 0, more: str = "") -> str:
    return f'<String CONTENT="{content}" HPOS="100" VPOS="{top}" WIDTH="90" HEIGHT="20" {more}/>'


FIRST, SECOND = (f'SUBS_TYPE="HypPart{half}" SUBS_CONTENT="ångbåten"' for half in (1, 2))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (string("ång", 0, FIRST) + '<HYP CONTENT="-"/>', string("båten,", 30, SECOND)),
        (string("ång-", 0, FIRST), string("båten,", 30, SECOND)),
        (string("ång") + '<HYP CONTENT="-"/>', string("båten,", 30)),
        (string("ång", 0, 'SUBS_TYPE="HypPart1"'), string("båten,", 30, 'SUBS_TYPE="HypPart2"')),
        (string("ång-"), string("båten,", 30)),
        (string("ång¬"), string("båten,", 30)),
    ],
)
def test_a_divided_word_is_whole_with_both_its_places(first: str, second: str) -> None:
    layout = read(first, second, namespace="http://www.loc.gov/standards/alto/ns-v4#")
    assert layout.words == [("ångbåten,", (Box(100, 0, 90, 20), Box(100, 30, 90, 20)))]
    assert [line.text.replace("¬", "-") for line in layout.lines] == ["ång-", "båten,"]


def test_a_half_without_its_other_is_the_whole_word() -> None:
    layout = read(string("båten", 0, SECOND), string("ång", 30, FIRST), string("17", 60))
    assert [word.text for word in layout.words] == ["ångbåten", "ångbåten", "17"]


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ("is -", "sade", "is - sade"),
        ("Nord-", "Amerika", "Nord-Amerika"),
        ("sjö-", "och", "sjö- och"),
        ("ÅNG-", "BÅT", "ÅNGBÅT"),
    ],
)
def test_not_every_hyphen_divides_a_word(first: str, second: str, words: str) -> None:
    assert [word.text for word in read(string(first), string(second)).words] == words.split()


def test_a_line_in_one_string_is_shared_out() -> None:
    assert [word.boxes for word in read(string("isen gick")).words] == [((100, 0, 40, 20),), ((150, 0, 40, 20),)]


@pytest.mark.parametrize("place", ['HPOS="NaN"', 'HPOS="1e400"', 'HPOS="left"', ""])
def test_a_word_without_a_sound_place_is_kept(place: str) -> None:
    assert read(f'<String CONTENT="is" {place} VPOS="1" WIDTH="1" HEIGHT="1"/>').words == [("is", ())]


@pytest.mark.parametrize(
    ("frame", "box"),
    [
        (Frame("mm10", 2540, 5080), Box(254, 508, 127, 254)),
        (Frame("mm10", None, None), Box(254, 508, 127, 254)),
        (Frame("inch1200", None, None), Box(1200, 2400, 600, 1200)),
        (Frame("pixel", None, None), Box(300, 600, 150, 300)),
        (Frame("pixel", 1000, 2000), Box(100, 200, 50, 100)),
    ],
)
def test_every_unit_gives_the_same_pixels(frame: Frame, box: Box) -> None:
    scale = frame.scale_to((3000, 6000), (300, 300))
    assert scale
    assert scale.place(box) == (300, 600, 150, 300)
    assert scale.place(box._replace(x=1e6)) is None


def test_no_place_is_guessed() -> None:
    assert Frame("mm10", None, None).scale_to((3000, 6000)) is None
