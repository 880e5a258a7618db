"""Writes rules.md from the shapes."""

from collections.abc import Iterator
from pathlib import Path

from metsgraph.model import PROFILES
from metsgraph.model.namespaces import MG, SH
from metsgraph.shapes.catalogue import code_of, load_shapes

_OTHERS = {"event": "every new event", "skos": "every edit of a vocabulary"}


def rules() -> Iterator[str]:
    yield "# Rules\n"
    yield "Each SHACL shape, by its folder in `shapes/`. `make docs` writes this page."
    yield "The checks that code makes are in [findings](findings.md)."
    for folder in (*dict.fromkeys(folder for profile in PROFILES.values() for folder in profile.shapes[1:]), *_OTHERS):
        shapes = load_shapes((folder,))
        users = ", ".join(f"`{profile.name}`" for profile in PROFILES.values() if folder in profile.shapes)
        yield f"\n## {folder}\n\nFor {users or _OTHERS[folder]}.\n"
        yield "| place in the XML | rule | code | description key |\n|---|---|---|---|"
        for shape, name, _ in shapes:
            if name == SH.message:
                key = (shapes.text(shape, MG.key) or "").replace("{n}", "N").replace("{name}", "TABLE")
                code = f"`{code_of(shape)}`{' (warning)' if shapes.has(shape, SH.severity, SH.Warning) else ''}"
                cells = (f"`{shapes.text(shape, SH.name)}`", shapes.text(shape, name), code, key and f"`{key}`")
                yield f"| {' | '.join(cells)} |"


def page() -> str:
    return "\n".join(rules()) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("rules.md").write_text(page(), encoding="utf-8")
