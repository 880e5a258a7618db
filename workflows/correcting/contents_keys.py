"""Correcting `[[contents]]`: the logical map is read back as the description had it, changed, and written anew."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...base.findings import page_ranges
from ...ingest.description.as_record import RecordMaker
from ...ingest.description.keys import Common
from ...ingest.description.toml_file import Data, validated_table
from ...ingest.graph.contents import ContentsWriter
from ...ingest.graph.description import make_writer
from ...model import Graph, InputError, Package
from ...model.namespaces import BF, MG, RDF, SCHEMA
from ...vocab import Vocabulary
from .listed_keys import refuse_any

_OF_AN_ENTRY = {"title": "Title", "subtitle": "Subtitle", "type": "Type", "pages": "Images"}
_OF_A_CREATOR = {"family": "Family name", "given": "Given name", "name": "Undivided name", "role": "Roles"}
_NUMBER = r"\.[1-9][0-9]{0,5}"
_KEY = re.compile(
    rf"(contents{_NUMBER}\.)*contents({_NUMBER}"
    rf"(\.({'|'.join(_OF_AN_ENTRY)})|\.creators({_NUMBER}(\.({'|'.join(_OF_A_CREATOR)}|type|uri))?)?)?)?"
)
_AGENT_KINDS = {BF.Person: "person", BF.Organization: "organisation", BF.Agent: "unknown"}


def is_contents_key(name: str) -> bool:
    return name.partition(".")[0] == "contents"


def list_contents(package: Package, vocabulary: Vocabulary, with_next: bool) -> Iterator[tuple[str, str, list[str]]]:
    """Each key, with its label and values."""
    if not package.profile.is_lenient:
        entries = _read_entries(package, vocabulary, package.below("contents"))
        yield from _list_keys([*entries, {}] if with_next else entries, "contents")


def _list_keys(entries: Sequence[Data], prefix: str) -> Iterator[tuple[str, str, list[str]]]:
    for number, entry in enumerate(entries, 1):
        creators = enumerate(entry.get("creators", ()), 1)
        tables = [(f"{prefix}.{number}", entry, _OF_AN_ENTRY)]
        tables += ((f"{prefix}.{number}.creators.{place}", creator, _OF_A_CREATOR) for place, creator in creators)
        for start, table, labels in tables:
            yield from ((f"{start}.{key}", labels[key], [table[key]] if table.get(key) else []) for key in labels)
        yield from _list_keys(entry.get("contents", ()), f"{prefix}.{number}.contents")


def change_contents(
    package: Package, vocabulary: Vocabulary, values: Mapping[str, object], unset: Sequence[str]
) -> None:
    """Numbers are those that the entries have beforehand."""
    if package.profile.is_lenient:
        raise InputError("An imported package keeps its producer's structure. Change it with `metsgraph update`.")
    tree: Data = {"contents": _read_entries(package, vocabulary, package.below("contents"))}
    unchanged = Package(package.id, Graph(package.graph))
    _write_tree(unchanged, vocabulary, tree)
    if set(package.graph) - set(unchanged.graph):
        raise InputError("The contents say more than their keys can, which would be lost. Use `metsgraph update`.")
    for name in (name for name in unset if not name[-1].isdigit()):
        holder, key = _find_holder(tree, name, may_add=False)
        holder.pop(key, None)
    for name in sorted(values, key=_list_numbers):  # entry 2 is made before entry 3
        holder, key = _find_holder(tree, name, may_add=True)
        if key == "contents" or isinstance(key, int):
            raise InputError(f"{name} is a table. Set its keys, such as contents.1.title.")
        holder[key] = values[name]
    for name in sorted({name for name in unset if name[-1].isdigit()}, key=_list_numbers, reverse=True):
        holder, key = _find_holder(tree, name, may_add=False)
        del holder[key]
    _write_tree(package, vocabulary, tree)


def _list_numbers(name: str) -> list[int]:
    return [int(number) for number in re.findall("[0-9]{1,6}", name)]


def _find_holder(tree: Data, name: str, *, may_add: bool) -> tuple[Any, Any]:
    """The table or list that has the name's last step, and that step."""
    if not _KEY.fullmatch(name):
        raise InputError(
            f"'{name}' is not a key of the contents. An entry has {', '.join(_OF_AN_ENTRY)}, creators and contents, "
            "as in contents.2.title and contents.2.contents.1.creators.1.family."
        )
    steps = [int(step) - 1 if step.isdecimal() else step for step in name.split(".")]
    holder: Any = None
    current: Any = tree
    for step in steps:
        holder = current
        if isinstance(step, str):
            current = holder.setdefault(step, []) if step in ("contents", "creators") else None
            continue
        if step == len(holder) and may_add:
            holder.append({})
        if step >= len(holder):
            raise InputError(f"{name}: There is no such entry. There are {len(holder)}, and a new one comes next.")
        current = holder[step]
    return holder, steps[-1]


def _read_entries(package: Package, vocabulary: Vocabulary, parent: str) -> list[Data]:
    graph, entries = package.graph, list[Data]()
    images = [] if package.profile.has_pages else [f for f in package.files() if graph.has(f, RDF.type, MG.Image)]
    for division in graph.nodes(parent, MG.division):
        work, covered = graph.node(division, MG.describedBy), graph.nodes(division, MG.covers)
        numbers = {graph.number(page, MG.imageNumber) or 0 for page in covered}
        numbers.update(images.index(file) + 1 for file in graph.nodes(division, MG.file) if file in images)
        entry = {
            "title": graph.text(work, BF.title, BF.mainTitle),
            "subtitle": graph.text(work, BF.title, BF.subtitle),
            "type": vocabulary.notation(graph.node(division, MG.divisionType)),
            "pages": page_ranges(numbers),
            "creators": [_read_creator(graph, vocabulary, node) for node in graph.nodes(work, BF.contribution)],
            "contents": _read_entries(package, vocabulary, division),
        }
        entries.append({key: value for key, value in entry.items() if value})
    return entries


def _read_creator(graph: Graph, vocabulary: Vocabulary, contribution: str) -> Data:
    agent = graph.node(contribution, BF.agent)
    creator = {
        "family": graph.text(agent, SCHEMA.familyName),
        "given": graph.text(agent, SCHEMA.givenName),
        "name": graph.text(agent, SCHEMA.name),
        "type": _AGENT_KINDS.get(graph.node(agent, RDF.type) or "") if graph.value(agent, SCHEMA.name) else None,
        "role": ", ".join(map(vocabulary.name, graph.nodes(contribution, BF.role))),
        "uri": graph.node(agent, SCHEMA.sameAs),
    }
    return {key: value for key, value in creator.items() if value is not None}


def _write_tree(package: Package, vocabulary: Vocabulary, tree: Data) -> None:
    graph, root, structure = package.graph, package.below("contents"), package.below("structures", 2)
    contents, maker = validated_table(Common, tree).contents, RecordMaker(vocabulary, [])
    graph.exchange(package.iri, MG.structMap, [structure])
    for node in graph.all_subjects():
        if node in (root, structure) or node.startswith(f"{root}/"):
            graph.remove(node)
    ContentsWriter(package, maker, make_writer(package, vocabulary)).write_map(contents)
    refuse_any(maker.findings)
