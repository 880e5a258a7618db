"""Whatever a description says, it is refused with a finding or gives valid METS."""

import json
import re
import tempfile
from pathlib import Path

from hypothesis import HealthCheck, event, given, seed, settings
from hypothesis import strategies as st

from metsgraph.ingest.description.keys import MODELS
from metsgraph.ingest.description.toml_file import keys
from metsgraph.model import InputError
from metsgraph.store import Store
from metsgraph.workflows import batch, export
from support.deposits import deposit
from support.folders import book, issue
from support.schemas import assert_valid

MAKERS = {"kb-monograph": book, "kb-newspaper": issue, "preservation": deposit}
WORDS = """0 1 2 -1 2-3 1,5 1/0 1e999 99999999999999999999 0.00000000001 1876 1876-02-03 0000-01-01
0001-01-01T00:00:00+14:00
9999-12-31T23:59:59-14:00 2020-02-30 1961? .. ../x / * % http://x.example/å urn:x a:b|c true
missingpage misplaced print microfilm
supplement section volume newsbill SHA-1 aut swe gothic UTC copyright statute migrate internal 0230 page frontcover
access/poster.jpg archive/sound.wav"""
TEXT = st.sampled_from([*WORDS.split(), "digital still camera"]) | st.text(max_size=6)
VALUE = st.one_of(
    TEXT.map(lambda text: json.dumps(text, ensure_ascii=False)),
    TEXT.map(lambda text: json.dumps(text, ensure_ascii=False)),
    st.lists(TEXT, max_size=2).map(lambda texts: json.dumps(texts, ensure_ascii=False)),
    st.sampled_from(
        ["1", "0", "-5", "2.5", "nan", "inf", "1e400", "true", "1876-02-03", "10:00:00", "{}", "[[]]", "[{}]", "{a=1}"]
    ),
)


@st.composite
def changes(draw):
    profile = draw(st.sampled_from(list(MAKERS)))
    # A record is left out, since it may be an address to fetch.
    names = st.sampled_from([key for key, _ in keys(MODELS[profile]) if key != "record" and "placeholder" not in key])
    return profile, draw(st.dictionaries(names, st.tuples(VALUE, TEXT), min_size=1, max_size=3))


def outcome(folder, report):
    event("built" if report.conforms else "refused")
    if report.conforms:
        (holding,) = folder.store.ledger.changes(0)
        for format in ("mets", "aip"):
            assert_valid(export(folder.store, holding.id, format), "driver-all.xsd")
    else:
        assert all(found.message and found.where for found in report)
        assert ("schema-invalid" in [found.code for found in report], folder.store.exists) == (False, False)


@seed(1830)
@settings(max_examples=400, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(changes(), st.booleans())
def test_any_description(change, in_a_sheet):
    profile, values = change
    own = "archive/sound.wav" if profile == "preservation" else "2"
    with tempfile.TemporaryDirectory() as scratch:
        folder, sheet = MAKERS[profile](Path(scratch, "f"), Store(Path(scratch, "s"))), Path(scratch, "b.csv")
        try:
            if in_a_sheet:
                cells = [text.replace('"', '""') for _, text in values.values()]
                header = ";".join(key.replace(".N.", f".{own}.") for key in values)
                sheet.write_text(f"folder;{header}\nf;" + ";".join(f'"{cell}"' for cell in cells), "utf-8")
                report = batch(folder.store, sheet, out=Path(scratch, "out")).rows[0].report
            else:
                defaults = folder.toml.rename(Path(scratch, "defaults.toml"))
                lines = (re.sub(r"\.N\.", f'."{own}".', key) + f" = {value}\n" for key, (value, _) in values.items())
                folder.toml.write_text("".join(lines), "utf-8")
                report = folder.report(defaults=defaults, out=Path(scratch, "out"))
        except InputError as error:
            assert re.search(r"package\.toml|b\.csv", str(error))
        else:
            outcome(folder, report)
