"""Checking a migration. The checksum then says nothing, so the significant properties are compared."""

from dataclasses import dataclass

from ...model import Package, terms
from ...model.events import event, software
from ...model.namespaces import AGENT_ROLE, MG, PREMIS, PROV, RDF, RDFS
from ...store import Store
from ..storing.commits import retried
from .events import commit_event

_TOLERANCE = 0.05  # seconds: about one frame, by which containers round differently


@dataclass(frozen=True)
class Property:
    name: str
    source: str | None
    result: str | None
    same: bool | None  # none when only one of the files has it


@dataclass(frozen=True)
class Comparison:
    properties: list[Property]
    outcome: str  # fail if any differs, warning if one is lost or none can be compared, else success


def _significant(package: Package, file: str) -> dict[str, str]:
    graph = package.graph
    width, height = graph.text(file, MG.width), graph.text(file, MG.height)
    stated = {
        graph.text(each, RDFS.label) or "": graph.text(each, RDF.value) or ""
        for each in graph.nodes(file, PREMIS.policy)
    }
    return ({"pixels": f"{width} x {height}"} if width and height else {}) | stated


def _is_same(name: str, source: str, result: str) -> bool:
    try:
        return abs(float(source.removesuffix(" s")) - float(result.removesuffix(" s"))) <= _TOLERANCE * (
            name == "duration"
        )
    except ValueError:
        return source == result


@retried
def compare(
    store: Store, package_id: str, source: str, result: str, *, dry_run: bool = False, author: str | None = None
) -> Comparison:
    """Compare two files of a package, and record the outcome as a validation event."""
    revision = store.revision(package_id)
    package = store.package(revision)
    files = package.file(source), package.file(result)
    before, after = (_significant(package, file) for file in files)
    properties = [
        Property(name, old, new, _is_same(name, old, new) if old and new else None)
        for name in sorted(before.keys() | after.keys())
        for old, new in [(before.get(name), after.get(name))]
    ]
    is_doubtful = not before or before.keys() - after.keys()
    outcome = (
        terms.FAILURE if any(p.same is False for p in properties) else terms.WARNING if is_doubtful else terms.SUCCESS
    )
    if not dry_run:
        events, notes = (
            Package(package.id),
            (f"{p.name}: {p.source or 'none'} -> {p.result or 'none'}" for p in properties),
        )
        detail = f"Compared the significant properties of {' and '.join(map(package.name_of, files))}."
        links = {AGENT_ROLE.exe: [software(events)], PROV.used: files}
        commit_event(
            store, events, event(events, terms.VALIDATION, outcome, links, detail=detail, notes=notes), revision, author
        )
    return Comparison(properties, store.vocabulary.standard_name(outcome) or "")
