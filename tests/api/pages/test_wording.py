"""Pages speak of what they offer, and name no flag of the command line."""

import ast
import re

import pytest

from metsgraph.api.pages.wording import _ON_A_PAGE, word_for_page
from metsgraph.base.findings import violation
from metsgraph.model import Finding, InputError, Remedy
from support import ROOT


@pytest.mark.parametrize(
    ("problem", "remedy", "on_a_page"),
    [
        ("The copy is gone.", Remedy("--root", "Name its folder with --root."), "The copy is gone."),
        ("Found 'Way --out. Or --root'.", None, "Found 'Way --out. Or --root'."),
        ("It is empty.", Remedy("--unset", "Use --unset title."), "It is empty. To remove it, leave its field empty."),
        ("It differs.", Remedy("reindex", "Run `metsgraph reindex`."), "It differs. Run `metsgraph reindex`."),
    ],
)
def test_a_flag_goes_and_the_user_s_text_stays(problem, remedy, on_a_page):
    found = Finding.from_json(violation("code", problem, remedy=remedy).as_json())
    assert found.message == " ".join(filter(None, (problem, remedy and remedy.text)))
    assert word_for_page(found) == word_for_page(InputError(problem, remedy=remedy)) == on_a_page


def test_the_remedies_for_a_vocabulary_are_choices_of_the_upload_form():
    form = (ROOT / "api/templates/upload.html").read_text("utf-8")
    choices = re.findall("“(.*?)”", " ".join(_ON_A_PAGE.values()))
    assert choices
    assert [choice for choice in choices if choice not in form] == []


def test_no_finding_names_a_flag_outside_its_remedy():
    def texts(node):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value
        elif not isinstance(node, ast.Raise) and getattr(getattr(node, "func", None), "id", "") != "Remedy":
            for child in ast.iter_child_nodes(node):
                yield from () if isinstance(child, ast.Expr) and isinstance(child.value, ast.Constant) else texts(child)

    paths = [
        path for top in ("vocab", "shapes", "ingest", "mappings", "workflows") for path in (ROOT / top).rglob("*.py")
    ]
    functions = (
        n for path in paths for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.FunctionDef)
    )
    finders = [each for each in functions if re.search(r"\b(violation|warning|info|Finding)\(", ast.unparse(each))]
    named = [text for each in finders for text in texts(each) if re.search(r"(?<![\w-])--[a-z]{3}", text)]
    assert len(finders) > 100
    assert named == []


def test_no_template_names_a_flag():
    texts = {path.name: path.read_text("utf-8") for path in (ROOT / "api/templates").rglob("*.html")}
    assert [name for name, text in texts.items() if re.search(r"\s--[a-z]+[\s<.]", text)] == []
