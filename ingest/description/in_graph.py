"""Reading and changing a package's graph by the description's keys."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from ...base.findings import page_ranges
from ...base.text import did_you_mean
from ...model import Graph, InputError, Literal, Package, Term
from ...model.fuller_facts import languages_in_order, set_languages
from ...model.graph import literal
from ...model.namespaces import BF, MG, RDF, SCHEMA, SKOS, XSD
from ...vocab import Vocabulary
from .fields import page_numbers
from .graph_paths import KEYS, NUMBER, Hop, Key
from .keys import MODELS

_NUMBERS = re.compile(r"(?<=\.)[0-9][0-9,\s-]{0,200}(?=\.|$)")
_TABLES = {hop.table: key.path[: depth + 1] for key in KEYS.values() for depth, hop in enumerate(key.path) if hop.table}


class Field(NamedTuple):
    """A key with its number filled in, such as `creators.2.family`."""

    key: Key
    numbers: tuple[int, ...] = ()  # several only for a run of pages

    @property
    def name(self) -> str:
        return self.key.name.replace(f".{NUMBER}.", f".{page_ranges(self.numbers)}.")


def keys_for(package: Package) -> list[Key]:
    """A delivery has only the keys of its own description. Other packages may say anything."""
    if not package.profile.delivery:
        return list(KEYS.values())
    known = {"title", *MODELS[package.profile.name].model_fields}
    return [key for key in KEYS.values() if key.name.partition(".")[0] in known]


def field_named(package: Package, name: str) -> Field:
    plain = name.strip().replace('"', "")
    stated, keys = _NUMBERS.search(plain), {key.name: key for key in keys_for(package)}
    key = keys.get(_NUMBERS.sub(NUMBER, plain))
    if key is None or (f".{NUMBER}." in key.name and not stated):
        hint = did_you_mean(plain, [known.replace(NUMBER, stated[0] if stated else "1") for known in keys])
        cure = f"{hint} `metsgraph edit {package.id}` lists those that can. Others are changed in the folder."
        raise InputError(f"'{name}' is not a key that can be corrected in a {package.profile.name} package.{cure}")
    if not stated:
        return Field(key)
    try:
        numbers = page_numbers(stated[0])
    except ValueError as error:
        raise InputError(f"{name}: {error}.") from None
    if numbers[1:] and key.start != MG.Page:
        raise InputError(f"{name}: Give one number. Only pages come in runs.")
    return Field(key, numbers)


def list_fields(package: Package, *, with_next: bool = False) -> Iterator[Field]:
    """Every key of every entry and page. `with_next` adds those of the entry that could come after the last."""
    groups: dict[str, list[Key]] = {}
    for key in keys_for(package):
        groups.setdefault(key.name.rpartition(".")[0], []).append(key)
    for group, keys in groups.items():
        if not group.endswith(NUMBER):
            yield from map(Field, keys)
            continue
        for number in _numbers_in_use(package, keys[0], with_next):
            yield from (Field(key, (number,)) for key in keys)


def _numbers_in_use(package: Package, key: Key, with_next: bool) -> list[int]:
    if key.start == MG.Page:
        return sorted(_pages(package))
    depth, hop = next((depth, hop) for depth, hop in enumerate(key.path) if _is_entry(hop))
    nodes = _follow(package.graph, [package.iri], key.path[: depth + 1], None)
    if hop.is_numbered_by_name:
        return sorted(int(end) for node in nodes if (end := node.rpartition("/")[2]).isdecimal())
    return list(range(1, len(nodes) + (2 if with_next else 1)))


def _is_entry(hop: Hop) -> bool:
    return hop.is_numbered_by_name or bool(hop.table and "{n}" in hop.name)


def _pages(package: Package) -> dict[int, str]:
    graph = package.graph
    return {number: page for page in graph.instances(MG.Page) if (number := graph.number(page, MG.imageNumber))}


def _starts(package: Package, field: Field) -> list[str]:
    graph = package.graph
    if field.key.start != MG.Page:
        return list(graph.instances(field.key.start))
    numbered = (
        node for number in field.numbers for node in graph.subjects(MG.imageNumber, Literal(str(number), XSD.integer))
    )
    return [node for node in numbered if graph.has(node, RDF.type, MG.Page)]


def _find_linked(graph: Graph, parent: str, hop: Hop) -> list[str]:
    nodes = [node for node in graph.nodes(parent, hop.link) if node in graph]
    if hop.kinds and not hop.is_of_any_kind:
        nodes = [node for node in nodes if graph.has(node, RDF.type, hop.kinds[0])]
    if hop.having:
        name, value = hop.having
        nodes = [node for node in nodes if (graph.has(node, name, value) if value else not graph.value(node, name))]
    return nodes


def _follow(graph: Graph, nodes: list[str], path: Sequence[Hop], number: int | None) -> list[str]:
    """Without a number, every entry of a list. Of other links the first is followed, but all notes are."""
    for hop in path:
        found: list[str] = []
        for parent in nodes:
            linked = _find_linked(graph, parent, hop)
            if hop.is_numbered_by_name and number:
                linked = [node for node in linked if node.endswith(f"/{number}")]
            elif _is_entry(hop) and number:
                linked = linked[number - 1 : number]
            elif not (_is_entry(hop) or "{n}" in hop.name):
                linked = linked[:1]
            found += linked
        nodes = list(dict.fromkeys(found))
    return nodes


def holders(package: Package, field: Field) -> list[str]:
    """The nodes that have the field's property, or would."""
    return _follow(package.graph, _starts(package, field), field.key.path, next(iter(field.numbers), None))


def can_hold(package: Package, field: Field) -> bool:
    """Whether the nodes on its path are there, or can be made."""
    path = field.key.path
    fixed = max((depth + 1 for depth, hop in enumerate(path) if not hop.name), default=0)
    return bool(_follow(package.graph, _starts(package, field), path[:fixed], next(iter(field.numbers), None)))


def read_field(package: Package, field: Field, vocabulary: Vocabulary) -> list[str]:
    """As a description would have it."""
    graph = package.graph
    values = (v for node in holders(package, field) for v in sorted(graph.objects(node, field.key.property), key=str))
    if field.key.property == BF.language:
        values = (term for node in holders(package, field) for term in languages_in_order(graph, node))
    if field.key.kind.form == "flag":
        return ["true"] if field.key.kind.target in values else []
    return list(dict.fromkeys(as_typed(package, value, vocabulary) for value in values))


def as_typed(package: Package, value: Term, vocabulary: Vocabulary) -> str:
    if isinstance(value, Literal):
        return value.text
    return vocabulary.notation(value) or package.graph.text(value, SKOS.notation) or package.relative(value)


def write_field(package: Package, field: Field, values: Sequence[Term]) -> None:
    """In place of what it has. Nodes are made as they are needed, and removed when they say nothing."""
    graph, key, number = package.graph, field.key, next(iter(field.numbers), None)
    starts = _starts(package, field)
    if key.start == MG.Page and len(starts) < len(field.numbers):
        lacking, had = set(field.numbers) - _pages(package).keys(), page_ranges(_pages(package)) or "none"
        raise InputError(f"{field.name}: {package.id} has no page {page_ranges(lacking)}. It has {had}.")
    if number and key.start != MG.Page and number not in _numbers_in_use(package, key, with_next=bool(values)):
        had = page_ranges(_numbers_in_use(package, key, with_next=False)) or "none"
        raise InputError(f"{field.name}: {package.id} has no such entry. It has {had}, and a new one comes next.")
    if values and not can_hold(package, field):
        raise InputError(f"{field.name}: {package.id} has nothing that this could be said of.")

    has_node_each = bool(key.path) and "{n}" in key.path[-1].name and not key.path[-1].table
    levels = [starts]
    for hop in key.path:
        if values and hop.name and not _follow(graph, levels[-1], [hop], number):
            _make_node(package, levels[-1][0], hop, field)
        levels.append(_follow(graph, levels[-1], [hop], number))
    while has_node_each and len(levels[-1]) < len(values):
        levels[-1].append(_make_node(package, levels[-2][0], key.path[-1], field))
    replaced = {value for node in levels[-1] for value in graph.nodes(node, key.property)}
    for position, node in enumerate(levels[-1]):
        graph.replace(node, key.property, None)
        graph.describe(node, {key.property: list(values[position : position + 1] if has_node_each else values)})
        if key.property == BF.language:
            set_languages(graph, node, [term for term in values if isinstance(term, str)])
    for term in replaced.intersection(graph.instances(MG.ForeignTerm)) - graph.values():  # a producer's own word
        graph.remove(term)
    for hop, nodes in reversed(list(zip(key.path, levels[1:], strict=True))):
        for node in nodes:
            if hop.name and not (hop.table or hop.stays) and _says_nothing(graph, node):
                _remove_node(package, node)


def _make_node(package: Package, parent: str, hop: Hop, field: Field) -> str:
    graph = package.graph
    start = f"{package.iri}{hop.name}" if hop.name.startswith("/") else f"{parent}/{hop.name}"
    siblings = graph.nodes(parent, hop.link)
    if "{n}" in hop.name:
        order = max([len(siblings), *(graph.number(node, MG.order) or 0 for node in siblings)]) + 1
        node = next(iri for number in count(order) if (iri := start.replace("{n}", str(number))) not in graph)
        graph.describe(node, {MG.order: literal(order)})
    elif start in graph or (hop.link == BF.agent and siblings):
        raise InputError(f"{field.name}: {package.relative(parent)} is of a kind that does not have this key.")
    else:
        node = start
    graph.describe(node, {RDF.type: list(hop.kinds), **dict([hop.having] if hop.having else [])})
    for link, target in (hop.starts_with or {}).items():
        graph.describe(node, {link: package.iri + target if target.startswith("/") else target})
    graph.describe(parent, {hop.link: node})
    return node


def _says_nothing(graph: Graph, node: str) -> bool:
    said = graph.properties(node).keys() - {RDF.type, MG.order, MG.noteType, MG.identifierType}
    # A publisher's schema:name only repeats its label.
    return not said or (said == {SCHEMA.name} and "/publishers/" in node)


def _remove_node(package: Package, node: str) -> None:
    """With every link to it, and the nodes that only it leads to."""
    graph = package.graph
    below = graph.reachable(node)
    for subject, name, _ in [triple for triple in graph if triple[2] == node]:
        others = [value for value in graph.objects(subject, name) if value != node]
        graph.replace(subject, name, None)
        graph.describe(subject, {name: others})
    for orphan in below - graph.reachable(package.iri):
        graph.remove(orphan)


def table_named(name: str) -> tuple[str, int] | None:
    """`creators.2`, or with 0 for its number, all of `creators` or `project`."""
    table, _, number = name.strip().partition(".")
    if table in _TABLES and (not number or (re.fullmatch("[1-9][0-9]{0,8}", number) and _is_entry(_TABLES[table][-1]))):
        return table, int(number or 0)
    return None


def remove_table(package: Package, table: str, number: int) -> None:
    nodes = _follow(package.graph, [package.iri], _TABLES[table], number or None)
    if number and not nodes:
        raise InputError(f"{table}.{number}: {package.id} has no such entry.")
    for node in nodes:
        _remove_node(package, node)


def list_slots(package: Package, *, with_pages: bool = True) -> Iterator[tuple[tuple[str, str], Field]]:
    """Each node and property that a key stands for."""
    for field in list_fields(package):
        if with_pages or field.key.start != MG.Page:
            yield from (((node, field.key.property), field) for node in holders(package, field))


def name_slots(package: Package) -> dict[tuple[str, str], str]:
    return {slot: field.name for slot, field in list_slots(package)}
