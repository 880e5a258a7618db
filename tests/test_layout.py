"""The repository's shape: who may import whom, and what the wheel holds."""

import ast
import shutil
import subprocess
import sys
import tomllib
import zipfile
from collections import Counter
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

from support import ROOT

ROWS = [
    ["base"],
    ["model"],
    ["vocab"],
    ["shapes"],
    ["formats"],
    ["ingest", "mappings"],
    ["store"],
    ["workflows"],
    ["api"],
    ["cli"],
]
FOLDERS = [folder for row in ROWS for folder in row if (ROOT / folder).is_dir()]


def imported_folders(path):
    depth = len(path.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level == depth:
            yield from [node.module.partition(".")[0]] if node.module else (name.name for name in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not (node.level == 0 and node.module.startswith("metsgraph")), f"{path}: imports are relative"


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_from_the_rows_above_it(folder):
    above = {name for row in ROWS[: next(i for i, row in enumerate(ROWS) if folder in row)] for name in row}
    imported = {name for path in (ROOT / folder).rglob("*.py") for name in imported_folders(path)}
    assert imported <= above
    assert imported or folder == "base"


def test_formats_know_no_profile():
    for path in (ROOT / "formats").rglob("*.py"):
        nodes = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.ImportFrom)]
        names = {part for node in nodes for part in (*(node.module or "").split("."), *(n.name for n in node.names))}
        assert not names & {"profiles", "PROFILES", "Profile", "Package", "shapes"}, path


def test_no_folder_is_crowded():
    counts = Counter(
        p.parent for top in (*FOLDERS, "tests") for p in (ROOT / top).rglob("*.py") if p.stem != "__init__"
    )
    assert {str(folder): count for folder, count in counts.items() if count > 22} == {}


def test_what_the_folders_have_exported_stays_importable():
    lines = (ROOT / "tests/exported.txt").read_text("utf-8").splitlines()
    assert lines
    for module, name in map(str.split, lines):
        assert hasattr(import_module(module), name), (module, name)


def test_every_source_folder_is_packaged_and_type_checked():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} == set(FOLDERS)
    assert set(project["basedpyright"]["include"]) == set(FOLDERS)


def test_the_wheel_holds_every_file_under_one_import_name(tmp_path):
    source = tmp_path / "source"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    wanted = {f"metsgraph/{path.relative_to(source).as_posix()}" for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    script = f"from setuptools import build_meta; build_meta.build_wheel({str(tmp_path)!r})"
    subprocess.run([sys.executable, "-c", script], cwd=source, check=True, capture_output=True)
    names = zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist()
    assert {name for name in names if ".dist-info/" not in name} == wanted


def test_starting_the_command_line_imports_nothing_heavy():
    script = "import sys, metsgraph.cli; print(*sys.modules)"
    loaded = set(subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split())
    assert "typer" in loaded
    assert not loaded & {"rdflib", "pyshacl", "glymur", "numpy", "PIL", "pydantic", "fastapi", "pygfried"}


def imported_subfolders(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for target in [module] if node.module else [module / name.name for name in node.names]:
                yield target if target.is_dir() else target.parent


@pytest.mark.parametrize("folder", FOLDERS)
def test_subfolders_do_not_import_each_other_in_a_circle(folder):
    """The modules at the top of a folder may serve its subfolders or gather them, so those are left out."""
    top, imports = ROOT / folder, {}
    for path in top.glob("*/**/*.py"):
        others = (other for other in imported_subfolders(path) if top in other.parents and other != path.parent)
        imports.setdefault(path.parent, set()).update(others)
    assert set(TopologicalSorter(imports).static_order()) >= imports.keys()
