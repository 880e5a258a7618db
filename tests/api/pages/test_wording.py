"""Pages speak of what they offer, and name no flag of the command line."""

import re

import pytest

from metsgraph.api.pages.wording import reword_for_page
from metsgraph.model.namespaces import SH
from metsgraph.shapes.catalogue import load_shapes
from support import ROOT


@pytest.mark.parametrize(
    ("message", "on_a_page"),
    [
        (
            "KB names such a file a.jp2. Rename it, or build with --out, which does so.",
            "KB names such a file a.jp2. Rename it.",
        ),
        ("The copy is gone. Name their folder with --root. It stays due.", "The copy is gone. It stays due."),
        ("It's another work. If it is the same, add --accept '*'. Found 'b'.", "It's another work. Found 'b'."),
        ("A title is one line. Found 'Way --out. Or --root'.", "A title is one line. Found 'Way --out. Or --root'."),
        (
            "title is set to nothing. To remove it, use --unset title.",
            "title is set to nothing. To remove it, leave its field empty.",
        ),
    ],
)
def test_a_flag_goes_and_the_user_s_text_stays(message, on_a_page):
    assert reword_for_page(message) == on_a_page


def test_the_cures_for_a_vocabulary_are_choices_of_the_upload_form():
    form = (ROOT / "api/templates/upload.html").read_text("utf-8")
    messages = [value.text for _, name, value in load_shapes(("skos",)) if name == SH.message and "--" in value.text]
    assert messages
    for message in map(reword_for_page, messages):
        (choice,) = re.findall("“(.*?)”", message)
        assert choice in form
        assert "--" not in message


def test_no_template_names_a_flag():
    texts = {path.name: path.read_text("utf-8") for path in (ROOT / "api/templates").rglob("*.html")}
    assert [name for name, text in texts.items() if re.search(r"\s--[a-z]+[\s<.]", text)] == []
