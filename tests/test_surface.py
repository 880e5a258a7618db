"""What programs rely on. A line may be added to surface.txt, and none may ever leave it."""

import dataclasses
import inspect
import re

import typer

from metsgraph import api, model, store, workflows
from metsgraph.cli import app
from metsgraph.ingest.description.keys import MODELS
from metsgraph.ingest.description.toml_file import keys
from metsgraph.model.namespaces import MG
from metsgraph.vocab import ontology, shipped
from support import ROOT

FINDINGS = ("Finding", "Place", "Report", "Severity")


def parameters(name, function):
    yield name
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "" if parameter.kind == parameter.KEYWORD_ONLY else f"{position}: "
        yield f"{name}({place}{parameter.name}{'' if parameter.default is parameter.empty else '?'})"


def python():
    names = [(module, name) for module in (workflows, store, api) for name in module.__all__]
    for module, name in (*names, *((model, n) for n in model.__all__ if n.endswith("Error") or n in FINDINGS)):
        thing, path = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.isfunction(thing) or name in ("Store", "Selection", "EditOptions", "QueryLimits"):
            yield from parameters(path, thing)
            continue
        fields = (
            [field.name for field in dataclasses.fields(thing) if field.repr] if dataclasses.is_dataclass(thing) else []
        )
        own = vars(thing) if inspect.isclass(thing) else ()
        yield from (path, *(f"{path}.{member}" for member in (*fields, *own) if not member.startswith("_")))
    yield from parameters("metsgraph.store.Store.init", store.Store.init)


def commands(command, path="metsgraph"):
    yield path
    yield from (f"{path} {flag}" for p in command.params for flag in (*p.opts, *p.secondary_opts) if flag[0] == "-")
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{path} {name}")


def routes(application):
    for path, operations in application.openapi()["paths"].items():
        for method, operation in operations.items():
            yield f"{method.upper()} {path}"
            yield from (
                f"{method.upper()} {path}?{p['name']}" for p in operation.get("parameters", ()) if p["in"] == "query"
            )


def surface(application):
    findings, rules = ((ROOT / "docs" / name).read_text("utf-8") for name in ("findings.md", "rules.md"))
    cells = (*re.findall(r"(?m)^\| (`.*?) \|", findings), *re.findall(r"(?m)\| (`[a-z0-9-]+`)[^|]*\|[^|]*\|$", rules))
    return {
        *(f"python {line}" for line in python()),
        *(f"command {line}" for line in commands(typer.main.get_command(app))),
        *(f"route {line}" for line in routes(application)),
        *(f"key {profile} {key}" for profile, description in MODELS.items() for key, _ in keys(description)),
        *(f"finding {code}" for cell in cells for code in cell.split("`")[1::2]),
        *(f"term mg:{term.removeprefix(str(MG))}" for term in ontology().all_subjects() if term.startswith(str(MG))),
        *(f"scheme {name}" for name in shipped().schemes),
        *(f"format {name}" for name in workflows.EXPORT_FORMATS),
        *(f"query {name}" for name in workflows.examples()),
    }


def test_the_public_surface_is_as_pinned(store):
    pinned, found = set((ROOT / "tests/surface.txt").read_text("utf-8").splitlines()), surface(api.create_app(store))
    assert sorted(pinned - found) == [], "these have been released, and must keep working"
    assert sorted(found - pinned) == [], "if these are meant to stay, add them to surface.txt"
