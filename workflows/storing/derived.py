"""Facts that follow from others, such as the label from the title. They follow when those are corrected."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...mappings.carried_edits import descriptive_sections, follow_description
from ...model import Finding, Package, Term, terms
from ...model.graph import literal
from ...model.namespaces import BF, MG, RDF, RDFS, SCHEMA
from ...model.profiles import title_label
from ...vocab import Vocabulary

Slot = tuple[str, str]  # a subject and a property


class _Derived(NamedTuple):
    sources: tuple[str | None, ...]
    value: Term | None  # as a build would make it
    is_reworded: bool = False  # a text with words of its own, in which only the sources are exchanged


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
    yield (package.iri, RDFS.label), _Derived(sources, literal(title_label(*sources)))


def _names(package: Package, _: Vocabulary) -> Iterator[tuple[Slot, _Derived]]:
    graph = package.graph
    for agent in (*graph.instances(BF.Person), *graph.instances(BF.Organization)):
        name, *parts = (graph.text(agent, part) for part in (SCHEMA.name, SCHEMA.familyName, SCHEMA.givenName))
        if label := ", ".join(filter(None, parts)) or name:
            yield (agent, RDFS.label), _Derived((name, *parts), literal(label))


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


_RULES: Sequence[_Rule] = (_issue_title, _label, _names, _reproduction_note, _copy_identifiers)  # each may use earlier


def _implied_classes(package: Package, vocabulary: Vocabulary) -> dict[str, set[str]]:
    graph, classes = package.graph, dict[str, set[str]]()
    for original in graph.nodes(package.instance, BF.reproductionOf):
        classes[original] = set(vocabulary.graph.nodes(graph.node(original, BF.carrier), MG.instanceClass))
        if identifier := graph.node(original, BF.hasItem, BF.identifiedBy):
            kind = terms.IDENTIFIER_CLASSES.get(graph.node(identifier, MG.identifierType) or "")
            classes[identifier] = {kind} if kind else set()
    return classes


def derived_slots(package: Package, vocabulary: Vocabulary) -> set[Slot]:
    """Those that `derive` may write."""
    slots = {slot for rule in _RULES for slot, _ in rule(package, vocabulary)}
    slots.update((node, RDF.type) for node in _implied_classes(package, vocabulary))
    for section in descriptive_sections(package):
        slots.update((section, name) for name in package.graph.properties(section))
    return slots | {(package.iri, MG.section), (package.iri, MG.description)}


def derive(before: Package, after: Package, vocabulary: Vocabulary) -> list[Finding]:
    """Change in `after` what follows from the facts that differ. What has itself been changed is left so."""
    graph = after.graph
    for rule in _RULES:
        earlier = dict(rule(before, vocabulary))
        for slot, now in list(rule(after, vocabulary)):
            was = earlier.get(slot)
            if (was and was.sources == now.sources) or graph.objects(*slot) != before.graph.objects(*slot):
                continue
            if not now.is_reworded:
                graph.replace(*slot, now.value)
            elif was and (text := graph.text(*slot)):
                graph.replace(*slot, literal(_reword(text, was.sources, now.sources)))
    had = _implied_classes(before, vocabulary)
    for node, implied in _implied_classes(after, vocabulary).items():
        if implied != had.get(node):
            stated = [kind for kind in graph.nodes(node, RDF.type) if kind not in had.get(node, ())]
            graph.replace(node, RDF.type, None)
            graph.describe(node, {RDF.type: [*stated, *implied]})
    return follow_description(before, after, vocabulary)


def _reword(text: str, old: Sequence[str | None], new: Sequence[str | None]) -> str:
    """The longest source is tried first, so that the number 3 is never found in a date."""
    words = {was: now or was for was, now in zip(old, new, strict=False) if was}
    if not words:
        return text
    pattern = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    return re.sub(rf"(?<!\w)(?:{pattern})(?!\w)", lambda found: words[found[0]], text)
