"""Checking a migration. The checksum then says nothing, so the files' properties are compared."""

import re
from dataclasses import dataclass

from ...base.findings import some
from ...model import InputError, Package, terms
from ...model.events import event, software
from ...model.namespaces import AGENT_ROLE, MG, PROV, RDF
from ...store import Store
from ...vocab import Vocabulary
from ..storing.retrying import retry_if_overtaken
from .events import commit_event
from .naming import find_files
from .properties import count_frames, significant_properties, technical_properties

_TOLERANCE = 0.05  # seconds: about one frame, by which containers round differently
_DEPTHS = ("picture depth", "sound depth")


@dataclass(frozen=True)
class Property:
    name: str
    source: str | None
    result: str | None
    same: bool | None  # none when only one of the files has it


@dataclass(frozen=True)
class Comparison:
    properties: list[Property]
    outcome: str  # fail if any differs; warning if one is lost, is only deeper, or none can be compared; else success


@retry_if_overtaken
def compare(
    store: Store, package_id: str, source: str, result: str, *, dry_run: bool = False, author: str | None = None
) -> Comparison:
    """Compare two files of a package, and record the outcome as a validation event. A DPX sequence counts as a file."""
    revision = store.revision(package_id)
    package = store.package(revision)
    sources, results = _find_one(package, source), _find_one(package, result)
    properties = _pair_properties(package, store.vocabulary, sources, results)
    outcome = _judge(properties)
    if not dry_run:
        events = Package(package.id)
        notes = [f"{p.name}: {p.source or 'none'} -> {p.result or 'none'}" for p in properties]
        names = " and ".join(_name_of(package, files) for files in (sources, results))
        detail = f"Compared the significant and technical properties of {names}."
        links = {AGENT_ROLE.exe: [software(events)], PROV.used: [*sources, *results]}
        node = event(events, terms.VALIDATION, outcome, links, detail=detail, notes=notes)
        commit_event(store, events, node, revision, author)
    return Comparison(properties, store.vocabulary.standard_name(outcome) or "")


def _find_one(package: Package, pattern: str) -> list[str]:
    """One file, or the frames of one sequence."""
    files, graph = find_files(package, [pattern]), package.graph
    if len(files) == 1:
        return files
    if not any(set(files) <= set(graph.objects(sequence, MG.file)) for sequence in graph.instances(MG.Sequence)):
        found = some(map(package.name_of, files), 3)
        raise InputError(f"'{pattern}' is neither one file nor one DPX sequence: it names {found}. Name just one.")
    return files


def _name_of(package: Package, files: list[str]) -> str:
    first, last = package.name_of(files[0]), package.name_of(files[-1])
    return first if len(files) == 1 else f"the frames {first} to {last}"


def _pair_properties(
    package: Package, vocabulary: Vocabulary, sources: list[str], results: list[str]
) -> list[Property]:
    graph = package.graph
    before, after = significant_properties(graph, sources), significant_properties(graph, results)
    has_pages, has_sequence = "pages" in before or "pages" in after, len(sources) > 1 or len(results) > 1
    for values, files in ((before, sources), (after, results)):
        if has_pages and graph.has(files[0], RDF.type, MG.Image):
            values.setdefault("pages", "1")
        if has_sequence and (frames := count_frames(graph, files)):
            values["frames"] = str(frames)
    technical = (technical_properties(graph, vocabulary, files) for files in (sources, results))
    return [*_pair(before, after), *_pair(*technical)]


def _pair(before: dict[str, str], after: dict[str, str]) -> list[Property]:
    names = sorted(before.keys() | after.keys())
    return [Property(name, before.get(name), after.get(name), _is_same(name, before, after)) for name in names]


def _is_same(name: str, before: dict[str, str], after: dict[str, str]) -> bool | None:
    if name not in before or name not in after:
        return None
    try:
        difference = abs(float(before[name].removesuffix(" s")) - float(after[name].removesuffix(" s")))
    except ValueError:
        return before[name] == after[name]
    return difference <= (_TOLERANCE if name == "duration" else 0)


def _is_deeper(changed: Property) -> bool:
    """More bits a sample can hold all that there was."""
    if changed.name not in _DEPTHS:
        return False
    before, after = (list(map(int, re.findall("[0-9]+", text or ""))) for text in (changed.source, changed.result))
    return min(after) >= max(before)


def _judge(properties: list[Property]) -> str:
    changed = [each for each in properties if each.same is False]
    if not all(map(_is_deeper, changed)):
        return terms.FAILURE
    is_any_lost = any(each.result is None and each.source != "none" for each in properties)
    if changed or is_any_lost or not any(each.same for each in properties):
        return terms.WARNING
    return terms.SUCCESS
