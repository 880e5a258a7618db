"""What a search finds, on both engines."""

import io
import random
import shutil

import pytest
from PIL import Image, ImageChops, ImageDraw

from metsgraph.formats.text_pages import font
from metsgraph.model import InputError, LimitError
from metsgraph.store import Store
from metsgraph.workflows import import_file, search
from support.texts import alto, build_issue, import_files, import_pages, pages_of

PAGES = (
    "Iſen har gått upp i ån, och ång-\nbåten väntas.",
    "An old ﬁsh AND chips NEAR the O'Brien quay",
    "har isen gått? STRAẞE haͤr Москва 東京都 a\u030ar",
    "\n".join(["ja nej " * 50] * 170) + "\nja sista ordet",  # past what a tsvector keeps positions for
    "",
)


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def library(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    store = Store(folder / "store" if request.param == "sqlite" else request.getfixturevalue("new_database")())
    import_pages(store, folder / "book", *PAGES)
    build_issue(store, folder / "a", "1926-05-04", "Torget är fullt av folk och fä.", "Torget, torget!")
    build_issue(store, folder / "b", "1928-01-02", "Torget är tomt.")
    return store


@pytest.mark.parametrize(
    ("words", "pages"),
    [
        ("isen", [1, 3]),
        ("ISEN Gått", [1, 3]),
        ('"isen har"', [1]),
        ("”har isen gått”", [3]),
        ('"isen h*"', [1]),
        ('"isen g"*', [3]),
        ("ångbåten", [1]),
        ('"och ångbåten väntas"', [1]),
        ("båten", []),
        ("ång", []),
        ("ång*", [1]),
        ("ån", [1]),
        ("an", [2]),
        ("ang*", []),
        ("fish", [2]),
        ("strasse här МОСКВА 東京 år", [3]),
        ("o'brien", [2]),
        ('"ja sista ordet"', [4]),
        ('"ordet sista"', []),
        ('"ja ja"', []),
        # None of this is syntax.
        ("AND NEAR", [2]),
        ("isen OR fish", []),
        ("isen NOT ån", []),
        ("isen -ån", [1]),
        ("NEAR(the", [2]),
        ("^isen & !ån |", [1]),
        ("terms:isen", []),
        ('isen "ån', [1]),
        ("is_n", []),
        ("is%", []),
        ("'); DROP TABLE text_pages; --", []),
        ("isen\0 \udc80 \\", [1, 3]),
        *((words, []) for words in ("", "*", '""', "?", "x" * 5000)),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_finds(library, words, pages):
    result = search(library, words)
    assert (sorted(hit.page for hit in result.hits), result.total) == (pages, len(pages))
    assert all(hit.matches and hit.boxes for hit in result.hits)


def test_a_divided_word_has_a_box_on_each_line(library):
    [hit] = search(library, "ångbåten").hits
    assert hit.boxes == [(700, 0, 90, 40), (0, 50, 90, 40)]
    assert (hit.snippet, hit.as_json()["marks"]) == ("Iſen har gått upp i ån, och ångbåten väntas.", [[28, 36]])


def test_a_snippet_is_cut_around_the_match(library):
    assert search(library, "sista").hits[0].snippet == f"… {'nej ja ' * 5}sista ordet"


def test_ranks_filters_and_counts_years(library):
    first, second = "bib0000002_19260504_0_17", "bib0000002_19280102_0_17"
    result = search(library, "torget")
    assert (pages_of(result), result.years) == ([(first, 2), (second, 1), (first, 1)], {"1926": 2, "1928": 1})
    assert pages_of(search(library, "torget", by_date=True, offset=1, limit=1)) == [(first, 2)]
    for filters, total in [
        ({"since": "1927"}, 1),
        ({"until": "1926"}, 2),
        ({"since": "1926-05-04", "until": "1926-05-04"}, 2),
        ({"newspaper": "Exempelbladet"}, 3),
        ({"newspaper": "Exempel"}, 0),
        ({"profile": "kb-newspaper"}, 3),
        ({"profile": "kb-monograph"}, 0),
        ({"package": second}, 1),
    ]:
        assert search(library, "torget", **filters).total == total, filters
    assert search(library, "isen").years == {}


@pytest.mark.parametrize("wrong", [{"since": "May"}, {"package": "none"}, {"limit": -1}, {"words": "a-" * 51}])
def test_refuses(library, wrong):
    with pytest.raises(InputError):
        search(library, **{"words": "isen", **wrong})


def test_the_engines_rank_alike(store, new_database, tmp_path):
    dice, shared = random.Random(1), Store(new_database())
    words, weights = ["ek", "eka", "al", "alm", "björk", "rönn"], [30, 9, 5, 3, 1, 0.3]
    texts = [" ".join(dice.choices(words, weights, k=dice.randrange(3, 60))) for _ in range(40)]
    for each in (store, shared):
        import_pages(each, tmp_path / "book", *texts)
    for question in ("ek", "al*", "björk alm", "rönn ek*", '"ek alm" björk', '"al ek*" rönn'):
        found = search(store, question, limit=40)
        assert found.total > 2
        assert search(shared, question, limit=40) == found, question


def test_a_slow_search_is_stopped(store, tmp_path):
    import_files(store, tmp_path / "book", {"all.xml": alto(*["ja"] * 2000)}, [["all.xml"]])
    with pytest.raises(LimitError, match="rarer words"):
        search(store, "ja", timeout=1e-9)


def test_a_slow_statement_is_stopped_in_postgresql(new_database):
    store = Store(new_database())
    store.init()
    with pytest.raises(LimitError, match="rarer words"), store.open_text_index().engine.reading(0.05) as execute:
        execute("SELECT pg_sleep(30)")


def find_ink(image):
    return image.convert("L").point(lambda value: 255 if value < 128 else 0).getbbox()


@pytest.mark.parametrize(("unit", "per_pixel"), [("pixel", 1), ("pixel", 0.5), ("mm10", 254 / 300), ("inch1200", 4)])
def test_the_rectangle_is_where_the_word_was_drawn(store, tmp_path, unit, per_pixel):
    """The METS states no size, so that is read from the image."""
    image, data = Image.new("L", (900, 1200), 255), io.BytesIO()
    ImageDraw.Draw(image).text((412, 733), "Ångbåten", font=font(48))
    image.save(data, "PNG")
    left, top, right, bottom = find_ink(image)
    box = {"HPOS": left, "VPOS": top, "WIDTH": right - left, "HEIGHT": bottom - top}
    place = " ".join(f'{name}="{pixels * per_pixel:.2f}"' for name, pixels in box.items())
    size = f'WIDTH="{900 * per_pixel}" HEIGHT="{1200 * per_pixel}"'
    text = alto(f'<TextLine><String CONTENT="Ångbåten" {place}/></TextLine>', unit=unit, size=size)
    import_files(store, tmp_path / "book", {"p.png": data.getvalue(), "p.xml": text}, [["p.png", "p.xml"]])
    assert search(store, "ångbåten").hits[0].boxes == [(left, top, right - left, bottom - top)]


def test_a_built_pages_rectangle_holds_the_ink_that_the_word_adds(store, tmp_path):
    build_issue(store, tmp_path / "issue", "1926-05-04", "Isen har gått upp", "Isen har gått")
    with_word, without = map(Image.open, sorted((tmp_path / "issue").glob("*.jp2")))
    left, top, right, bottom = ImageChops.difference(with_word, without).getbbox()
    [(x, y, width, height)] = search(store, "upp").hits[0].boxes
    assert abs(left - x) <= 3
    assert abs(x + width - right) <= 3
    assert y <= top < bottom <= y + height < top + 40


def test_one_file_for_several_pages_and_one_for_none(store, tmp_path):
    files = {"all.xml": alto("ett", "två"), "loose.xml": alto("tre")}
    import_files(store, tmp_path / "book", files, [["all.xml"], ["all.xml"]])
    found = [(hit.page, hit.file) for words in ("ett", "två", "tre") for hit in search(store, words).hits]
    assert found == [(1, "all.xml"), (2, "all.xml"), (None, "loose.xml")]


@pytest.mark.parametrize("kind", ["zip", "tar"])
def test_a_package_in_an_archive(store, tmp_path, kind):
    import_pages(Store(tmp_path / "other"), tmp_path / "book", "ett", "två")
    import_file(store, shutil.make_archive(str(tmp_path / "packed"), kind, tmp_path, "book"))
    shutil.rmtree(tmp_path / "book")
    assert pages_of(search(store, "två")) == [("book", 2)]
