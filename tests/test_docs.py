"""The manual says what the product does. Blocks fenced `sh` or `python` are run; `bash` is for the rest."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from metsgraph import workflows
from metsgraph.cli import app
from metsgraph.ingest.description.keys import MODELS
from metsgraph.ingest.description.toml_file import keys
from metsgraph.mappings.kb_rules import RULES
from support import ROOT, run

PAGES = {path.name: path.read_text("utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
BLOCKS = {
    name: re.findall(r"^```(sh|python)\n(.*?)^```", text, re.DOTALL | re.MULTILINE) for name, text in PAGES.items()
}


@pytest.mark.parametrize("name", [name for name, blocks in BLOCKS.items() if blocks])
def test_the_commands_run(name, tmp_path):
    if name != "README.md":
        run("demo", tmp_path)
    script = "\n".join(text if kind == "sh" else f"python - <<'PYTHON'\n{text}PYTHON" for kind, text in BLOCKS[name])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        [shutil.which("bash"), "-euxo", "pipefail", "-c", script],
        cwd=tmp_path,
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr[-2000:]


def test_the_rules_page_is_current():
    assert PAGES["rules.md"] == runpy.run_path(ROOT / "docs/generate.py")["page"](), "run make docs"


def test_every_finding_code_is_listed_and_no_other():
    source = "".join(path.read_text("utf-8") for top in ROOT.glob("*/__init__.py") for path in top.parent.rglob("*.py"))
    made = set(re.findall(r'\b(?:violation|warning|info|Finding|warn)\(\s*"([a-z0-9-]+)"', source))
    made |= set(RULES)
    listed = {
        code
        for cell in re.findall(r"^\| (`.*?) \|", PAGES["findings.md"], re.MULTILINE)
        for code in cell.split("`")[1::2]
    }
    assert {code for code in made - listed if f"`{code}`" not in PAGES["rules.md"]} == set()
    assert {code for code in listed if f'"{code}"' not in source} == set()


def test_every_description_key_is_listed():
    words = set(re.findall(r"\w+", " ".join(PAGES["description.md"].split("`")[1::2])))
    assert {key.rpartition(".")[2] for model in MODELS.values() for key, _ in keys(model)} - words == set()


def test_every_function_is_listed():
    functions = (name for name in workflows.__all__ if name.islower())
    assert [name for name in functions if f"`{name}`" not in PAGES["python.md"]] == []


def commands(command, path="metsgraph"):
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{path} {name}") if hasattr(inner, "commands") else [f"{path} {name}"]


def test_every_command_is_shown():
    text = " ".join(" ".join(PAGES.values()).split())
    assert [command for command in commands(typer.main.get_command(app)) if command not in text] == []


def test_links_lead_somewhere():
    for name, text in PAGES.items():
        for target in re.findall(r"\]\((?!http)([^)#]+)", text):
            assert ((ROOT if name == "README.md" else ROOT / "docs") / target).exists(), (name, target)


def test_links_lead_to_headings():
    def anchors(name):
        headings = re.findall(r"^#+ (.*)", re.sub(r"(?ms)^```.*?^```", "", PAGES[name]), re.MULTILINE)
        return {re.sub(r"\]\(.*?\)|[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    for name, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", text):
            assert anchor in anchors(Path(target).name or name), (name, target, anchor)


def test_the_readme_names_every_page():
    assert [name for name in PAGES if name != "README.md" and f"(docs/{name})" not in PAGES["README.md"]] == []
