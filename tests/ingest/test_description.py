"""package.toml as people type and save it."""

import unicodedata

import pytest

from metsgraph.model import InputError
from support import codes, finding, snapshot

TITLE = "//mods:mods/mods:titleInfo/mods:title"


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ('titel = "x"', "Did you mean 'title'?"),
        ('device = "x"', "It belongs under [capture]."),
        ('edition = "1"', "It belongs to the profile kb-newspaper."),
    ],
)
def test_an_unknown_key_is_refused_with_advice(book, line, advice):
    found = finding(book.top(line).report(), "description-key")
    assert advice in found.message
    assert found.where == f"package.toml; key {line.split()[0]}"


def test_an_unknown_key_in_a_list_entry_names_the_entry(book):
    found = finding(book.change("year = 1879", "year = 1879\nshelv = 'x'").report(), "description-key")
    assert (found.places[0].key, "'shelf'" in found.message) == ("originals.1.shelv", True)


def test_all_mistakes_come_in_one_run_and_nothing_is_left_behind(book):
    book.top("titel = 1").change("digitised = 2020", 'digitised = "20"').change('"roman"', '"fraktur"')
    book.image(2).write_bytes(b"")
    before = snapshot(book.path)
    assert codes(book.report()) == {"description-key", "description-value", "script", "file-empty"}
    assert snapshot(book.path) == before
    assert not book.store.folder.exists()


@pytest.mark.parametrize(
    ("line", "code", "key"),
    [
        ('title = "Röda rummet"', "monograph-title", "title"),
        ('script = "roman"', "kb-script", "script"),
        ("digitised = 2020", "kb-digitised", "digitised"),
        ("year = 1879", "monograph-year", "originals.1.year"),
        ("date = 2020-03-02T10:15:00", "kb-file-created", "capture.date"),
        ('device = "reflection print scanner"', "kb-capture-device", "capture.device"),
    ],
)
def test_a_missing_fact_is_never_invented_and_its_key_is_named(book, line, code, key):
    assert finding(book.change(line, "").report(), code).places[0].key == key


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: unicodedata.normalize("NFD", text).encode(),
        lambda text: text.replace('"roman"', '" Roman "').encode(),
    ],
)
def test_however_it_is_saved_the_package_is_the_same(book, save):
    assert book.build().revision == 1
    book.toml.write_bytes(save(book.toml.read_text("utf-8")))
    result = book.build()
    assert (result.revision, result.changed) == (1, False)


def test_a_control_character_is_refused_by_key_and_an_emoji_survives(book):
    found = finding(book.change("Röda rummet", "Röda\\u000Brummet").report(), "description-value")
    assert (found.places[0].key, "U+000B" in found.message) == ("title", True)
    assert book.change("\\u000B", " 📚 <&> ").mets().one(TITLE) == "Röda 📚 <&> rummet"


@pytest.mark.parametrize("unsafe", ["1abc", "a:b", "a/b", "../up", "a..b", "a b"])
def test_an_unsafe_id_never_becomes_a_path_or_an_xml_id(book, tmp_path, unsafe):
    assert codes(book.top(f'id = "{unsafe}"').report(out=tmp_path / "out")) == {"id-characters"}
    assert not (tmp_path / "out").exists()


def test_broken_toml_names_the_line_and_the_cure(book):
    with pytest.raises(InputError, match=r"line 2.*straight quotes"):
        book.change('"Röda rummet"', "“Röda rummet”").build()


@pytest.mark.parametrize("typed", ['"03/02/1876"', '"1876-02-30"', "1876"])
def test_a_date_that_is_not_a_day_is_refused(issue, typed):
    assert codes(issue.change("1876-02-03", typed).report()) == {"description-value"}


def test_defaults_fill_in_and_the_folder_wins(book, tmp_path):
    defaults = tmp_path / "line.toml"
    defaults.write_text('script = "gothic"\nsubtitle = "del 1"\n[capture]\nmanufacturer = "Maker"\nserial = "1"')
    mets = book.mets(defaults=defaults)
    assert (mets.one("@LABEL"), mets.one("//mods:note[@type='script']")) == ("Röda rummet : del 1", "roman")
    assert mets.mix(1).leaves()["scannerModelSerialNo"] == "1"
    leaves = book.append('manufacturer = "Other"').mets(defaults=defaults).mix(1).leaves()
    assert (leaves["scannerManufacturer"], "scannerModelSerialNo" in leaves) == ("Other", False)


def test_a_mistake_in_the_defaults_names_that_file(book, tmp_path):
    (tmp_path / "line.toml").write_text("skript = 1")
    assert finding(book.report(defaults=tmp_path / "line.toml"), "description-key").places[0].file == "line.toml"


def test_another_supplier_does_not_inherit_riksarkivet_s_address(book):
    book.append('[supplier]\nname = "Skanner AB"')
    assert finding(book.report(), "organisation-uri").places[0].key == "supplier.uri"
    mets = book.append('uri = "https://example.org/s"').mets()
    assert mets.all("//mets:agent[@ROLE='CREATOR']/*") == ["Skanner AB", "https://example.org/s"]
    assert set(mets.all("//premis:messageDigestOriginator")) == {"Skanner AB"}


@pytest.mark.parametrize(
    ("zone", "typed", "written"),
    [
        (None, "2020-03-02T10:15:00", "2020-03-02T10:15:00+01:00"),
        (None, "2020-07-02T10:15:00", "2020-07-02T10:15:00+02:00"),
        (None, "2020-03-02", "2020-03-02T00:00:00+01:00"),
        (None, '"2020-03-02 10:15"', "2020-03-02T10:15:00+01:00"),
        (None, "2020-03-02T10:15:00Z", "2020-03-02T10:15:00+00:00"),
        ("America/New_York", "2020-03-02T10:15:00", "2020-03-02T10:15:00-05:00"),
    ],
)
def test_a_time_without_a_zone_takes_the_description_s(book, zone, typed, written):
    book.change("2020-03-02T10:15:00", typed).top(f'timezone = "{zone}"' if zone else "")
    assert book.mets().one("//mets:file[@ID='file1']/@CREATED") == written
