"""Facts that follow from others, such as the label from the title. They follow when those are corrected."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...mappings.carried_edits import descriptive_sections, follow_description
from ...model import Finding, Literal, Package, Term, terms
from ...model.graph import literal
from ...model.namespaces import BF, MG, RDF, RDFS, SCHEMA
from ...model.profiles import title_label
from ...vocab import Vocabulary

Slot = tuple[str, str]  # a subject and a property


class _Derived(NamedTuple):
    sources: tuple[str | None, ...]
    value: Term | None  # as a build would make it, if that is known
    is_reworded: bool = False  # the text may have words of its own, and then only the sources are exchanged in it


_Rule = Callable[[Package, Vocabulary], Iterator[tuple[Slot, _Derived]]]


def _issue_title(package: Package, _: Vocabulary) -> Iterator[tuple[Slot, _Derived]]:
    graph, work = package.graph, package.work
    title, newspaper = graph.node(work, BF.title), graph.text(work, BF.partOf, BF.title, BF.mainTitle)
    if title and newspaper:
        sources = newspaper, graph.text(work, BF.originDate), graph.text(work, SCHEMA.issueNumber)
        yield (title, BF.mainTitle), _Derived(sources, None, is_reworded=True)


def _label(package: Package, _: Vocabulary) -> Iterator[tuple[Slot, _Derived]]:
    graph = package.graph
    title = next(iter(graph.nodes(package.work, BF.title)), None)
    sources = graph.text(title, BF.mainTitle), graph.text(title, BF.subtitle)
    label = _Derived(sources, literal(title_label(*sources)), is_reworded=bool(sources[0]))
    yield (package.iri, RDFS.label), label
    if title and graph.value(title, RDFS.label):  # which has the parts of a title in their order
        yield (title, RDFS.label), label._replace(value=None)


def _agents(package: Package) -> Iterator[tuple[str, str | None, str | None, str | None]]:
    """Each with its undivided, family and given name."""
    graph = package.graph
    for agent in (node for kind in (BF.Person, BF.Organization, BF.Agent) for node in graph.instances(kind)):
        name, family, given = (graph.text(agent, part) for part in (SCHEMA.name, SCHEMA.familyName, SCHEMA.givenName))
        yield agent, name, family, given


def _undivided_names(package: Package, _: Vocabulary) -> Iterator[tuple[Slot, _Derived]]:
    for agent, name, *parts in _agents(package):
        if name and any(parts):
            yield (agent, SCHEMA.name), _Derived(tuple(parts), Literal(", ".join(filter(None, parts))), True)


def _agent_labels(package: Package, _: Vocabulary) -> Iterator[tuple[Slot, _Derived]]:
    for agent, name, *parts in _agents(package):
        if label := name or ", ".join(filter(None, parts)):
            yield (agent, RDFS.label), _Derived((name, *parts), Literal(label))


def _publisher_names(package: Package, _: Vocabulary) -> Iterator[tuple[Slot, _Derived]]:
    graph = package.graph
    for agent in (agent for node in graph.instances(BF.Publication) for agent in graph.nodes(node, BF.agent)):
        label = graph.text(agent, RDFS.label)
        yield (agent, SCHEMA.name), _Derived((label,), literal(label))


def _reproduction_note(package: Package, _: Vocabulary) -> Iterator[tuple[Slot, _Derived]]:
    graph, instance = package.graph, package.instance
    bodies = (graph.text(node, BF.agent, RDFS.label) for node in graph.nodes(instance, BF.contribution))
    sources = graph.text(instance, BF.provisionActivity, BF.date), *bodies
    for note in graph.nodes(instance, BF.note):
        if graph.has(note, MG.noteType, terms.REPRODUCTION_NOTE):
            yield (note, RDFS.label), _Derived(sources, None, is_reworded=True)


def _copy_identifiers(package: Package, vocabulary: Vocabulary) -> Iterator[tuple[Slot, _Derived]]:
    """A microfilm's is a reel number."""
    graph = package.graph
    for original in graph.nodes(package.instance, BF.reproductionOf):
        kind = vocabulary.graph.node(graph.node(original, BF.carrier), MG.identifierType) or terms.LOCAL_ID
        if identifier := graph.node(original, BF.hasItem, BF.identifiedBy):
            yield (identifier, MG.identifierType), _Derived((kind,), kind)


# Each may use what those before it made.
_RULES: Sequence[_Rule] = (
    _issue_title,
    _label,
    _undivided_names,
    _agent_labels,
    _publisher_names,
    _reproduction_note,
    _copy_identifiers,
)


def _implied_classes(package: Package, vocabulary: Vocabulary) -> dict[str, set[str]]:
    graph, classes = package.graph, dict[str, set[str]]()
    for original in graph.nodes(package.instance, BF.reproductionOf):
        classes[original] = set(vocabulary.graph.nodes(graph.node(original, BF.carrier), MG.instanceClass))
        if identifier := graph.node(original, BF.hasItem, BF.identifiedBy):
            kind = terms.IDENTIFIER_CLASSES.get(graph.node(identifier, MG.identifierType) or "")
            classes[identifier] = {kind} if kind else set()
    return classes


def carried_slots(package: Package) -> set[Slot]:
    """Those that hold an imported description as XML."""
    sections = ((node, name) for node in descriptive_sections(package) for name in package.graph.properties(node))
    return {(package.iri, MG.section), (package.iri, MG.description), *sections}


def derived_slots(package: Package, vocabulary: Vocabulary) -> list[set[Slot]]:
    """Those that `derive` may write, in the order that it does."""
    classes = {(node, RDF.type) for node in _implied_classes(package, vocabulary)}
    return [*({slot for slot, _ in rule(package, vocabulary)} for rule in _RULES), classes, carried_slots(package)]


def derive(before: Package, after: Package, vocabulary: Vocabulary) -> list[Finding]:
    """Change in `after` what follows from the facts that differ. What has itself been changed is left so."""
    graph = after.graph
    _drop_outdated_name_parts(before, after)
    for rule in _RULES:
        earlier = dict(rule(before, vocabulary))
        for slot, now in list(rule(after, vocabulary)):
            was = earlier.get(slot)
            if (was and was.sources == now.sources) or graph.objects(*slot) != before.graph.objects(*slot):
                continue
            graph.replace(*slot, _new_value(graph.value(*slot), was, now))
    had = _implied_classes(before, vocabulary)
    for node, implied in _implied_classes(after, vocabulary).items():
        if implied != had.get(node):
            stated = [kind for kind in graph.nodes(node, RDF.type) if kind not in had.get(node, ())]
            graph.replace(node, RDF.type, None)
            graph.describe(node, {RDF.type: [*stated, *implied]})
    return follow_description(before, after, vocabulary)


def _drop_outdated_name_parts(before: Package, after: Package) -> None:
    """A name that is corrected whole cannot be divided again without guessing."""
    earlier = {agent: names for agent, *names in _agents(before)}
    for agent, name, *parts in list(_agents(after)):
        was, *old_parts = earlier.get(agent, [None])
        if was and name and name != was and parts == old_parts:
            for part in (SCHEMA.familyName, SCHEMA.givenName):
                after.graph.replace(agent, part, None)


def _new_value(held: Term | None, was: _Derived | None, now: _Derived) -> Term | None:
    if not now.is_reworded:
        return now.value
    if not (was and isinstance(held, Literal)):
        return now.value or held
    reworded = held._replace(text=_reword(held.text, was.sources, now.sources))
    has_same_parts = [bool(source) for source in was.sources] == [bool(source) for source in now.sources]
    if now.value and (held == was.value or reworded == held or not has_same_parts):
        return now.value
    return reworded


def _reword(text: str, old: Sequence[str | None], new: Sequence[str | None]) -> str:
    """The longest source is tried first, so that the number 3 is never found in a date."""
    words = {was: now or was for was, now in zip(old, new, strict=False) if was}
    if not words:
        return text
    pattern = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    return re.sub(rf"(?<!\w)(?:{pattern})(?!\w)", lambda found: words[found[0]], text)
