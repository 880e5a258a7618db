"""Finding the schemes in a graph that someone else wrote, and which of them each statement belongs to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from ..base.findings import Remedy, info
from ..base.text import slug
from ..model import Finding, Graph, InputError, Literal, Place
from ..model.namespaces import MG, RDF, SKOS, STORED_BASE
from .translating import XL, translate
from .vocabulary import Vocabulary, last_part, shipped

LOCAL = f"{STORED_BASE}vocab/"
LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,8}(-[A-Za-z0-9]{1,8})*")

_NAME_IT = Remedy("--scheme", "Name one with --scheme NAME.")
_NAME = re.compile(r"[a-z0-9][a-z0-9-]{0,63}")
_NOT_CONCEPTS = {SKOS.ConceptScheme, SKOS.Collection, SKOS.OrderedCollection, XL.Label}


@dataclass
class Incoming:
    """One scheme as a file has it."""

    name: str
    graph: Graph
    is_whole: bool  # terms that it lacks are meant to go
    findings: list[Finding] = field(default_factory=list[Finding])


def checked_name(name: str) -> str:
    if not _NAME.fullmatch(name):
        raise InputError(f"A vocabulary's name is in a to z, digits and hyphens. Found '{name[:80]}'.")
    return name


def check_language(language: str | None) -> None:
    if language and not LANGUAGE_TAG.fullmatch(language):
        raise InputError(f"A language is a tag such as en or sv. Found '{language}'.")


def schemes_in(source: Graph, vocabulary: Vocabulary, name: str | None, language: str | None) -> list[Incoming]:
    """`name` is the scheme that everything goes into, when the file does not tell or should be overruled."""
    check_language(language)
    graph = translate(source, language, f"{LOCAL}-/")
    concepts, declared = _find_concepts(graph, vocabulary), graph.instances(SKOS.ConceptScheme)
    if not (concepts or declared):
        raise InputError("The file has no terms: nothing in it is a skos:Concept or has a skos:prefLabel.")
    if name and len(declared) > 1:
        remedy = Remedy("no --scheme", "Leave out --scheme.")
        raise InputError(f"The file holds {len(declared)} schemes, so one name cannot be given to them.", remedy=remedy)
    known = {vocabulary.scheme_iri(scheme): scheme for scheme in vocabulary.schemes}
    homes = {concept: _find_homes(graph, concept, vocabulary, declared, known) for concept in concepts}
    if not name and (lost := next((concept for concept in concepts if not homes[concept]), None)):
        raise InputError(f"The file has no skos:ConceptScheme for terms such as {lost}.", remedy=_NAME_IT)

    names: dict[str, str] = {}
    for iri in dict.fromkeys((*declared, *(iris[0] for iris in homes.values() if iris))):
        names[iri] = name or known.get(iri) or _new_name(iri, graph, {*vocabulary.schemes, *names.values()})
    if name or len(names) == 1:
        name = checked_name(name or next(iter(names.values())))
        stated = next(iter(names), None)
        part = Graph(graph)
        part.update((concept, RDF.type, SKOS.Concept) for concept in concepts)
        part.update((concept, SKOS.inScheme, stated or _choose_iri(name, None, vocabulary)) for concept in concepts)
        return [_settle(name, part, stated, vocabulary)]
    parts = _divide(graph, homes, names, vocabulary)
    return [_settle(scheme, parts[scheme], iri, vocabulary) for iri, scheme in names.items()]


def _find_concepts(graph: Graph, vocabulary: Vocabulary) -> list[str]:
    """Where nothing is typed as a concept, whatever has a preferred label is one."""
    typed = dict.fromkeys(graph.instances(SKOS.Concept))
    signs = {SKOS.inScheme, SKOS.topConceptOf} if typed else {SKOS.inScheme, SKOS.topConceptOf, SKOS.prefLabel}

    def is_concept(subject: str) -> bool:
        stated = graph.properties(subject)
        if not _NOT_CONCEPTS.isdisjoint(stated.get(RDF.type, ())) or XL.literalForm in stated:
            return False
        return not signs.isdisjoint(stated) or vocabulary.is_concept(subject)

    return [*typed, *(subject for subject in graph.all_subjects() if subject not in typed and is_concept(subject))]


def _find_homes(
    graph: Graph, concept: str, vocabulary: Vocabulary, declared: list[str], known: Mapping[str, str]
) -> list[str]:
    """The IRIs of the schemes that a concept is meant for."""
    stated = [*graph.nodes(concept, SKOS.inScheme), *graph.nodes(concept, SKOS.topConceptOf)]
    stated += graph.subjects(SKOS.hasTopConcept, concept)
    if described := [iri for iri in stated if iri in declared or iri in known]:
        return sorted(described, key=lambda iri: iri not in declared)
    if declared:
        return declared[:1]
    held = [iri for iri, name in known.items() if vocabulary.schemes[name].has(concept, RDF.type, SKOS.Concept)]
    return held or stated


def _new_name(iri: str, graph: Graph, taken: set[str]) -> str:
    domains = (urlsplit(iri).hostname or "").split(".")
    host = slug(domains[-2]) if len(domains) > 1 else ""
    own = slug(graph.text(iri, SKOS.notation) or re.sub(r"(?<=[a-z])(?=[A-Z])", "-", last_part(iri)))
    for name in (host if own in ("vocab", "scheme", "id", "terms") else own, f"{host}-{own}"):
        if name not in taken and _NAME.fullmatch(name):
            return name
    raise InputError(f"The scheme {iri} needs a name in this store.", remedy=_NAME_IT)


def _divide(
    graph: Graph, homes: Mapping[str, list[str]], names: Mapping[str, str], vocabulary: Vocabulary
) -> dict[str, Graph]:
    """A term in several schemes is described in one of them, and each of the others says only that it has it."""
    parts = {name: Graph() for name in names.values()}
    owners = _find_owners(graph, homes, names, vocabulary)
    first = next(iter(parts))
    for subject, predicate, value in graph:
        if predicate in (SKOS.inScheme, SKOS.topConceptOf) and isinstance(value, str) and value in names:
            parts[names[value]].describe(subject, {predicate: value})
        else:
            parts[owners.get(subject, first)].describe(subject, {predicate: value})
    for concept, iris in homes.items():
        parts[owners[concept]].describe(concept, {RDF.type: SKOS.Concept})
        for iri in iris:
            if iri in names:
                parts[names[iri]].describe(concept, {SKOS.inScheme: iri})
    return parts


def _find_owners(
    graph: Graph, homes: Mapping[str, list[str]], names: Mapping[str, str], vocabulary: Vocabulary
) -> dict[str, str]:
    """By subject, the name of the scheme that describes it."""
    owners = dict(names)
    for concept, iris in homes.items():
        candidates = [names[iri] for iri in iris if iri in names]
        holders = (n for n in candidates if vocabulary.schemes.get(n, Graph()).has(concept, RDF.type, SKOS.Concept))
        owners.setdefault(concept, next(holders, candidates[0]))
    for subject in graph.all_subjects():  # a collection goes where it says, or else where its members are
        if subject not in owners:
            links = (*graph.nodes(subject, SKOS.inScheme), *graph.nodes(subject, SKOS.member))
            links += tuple(graph.nodes(graph.node(subject, SKOS.memberList), RDF.first))
            if owner := next((owners[link] for link in links if link in owners), None):
                owners[subject] = owner
    pending = list(owners)
    for subject in pending:  # and a label, a note or a list goes with what links to it
        for _, _, value in graph.about(subject):
            if isinstance(value, str) and value in graph and value not in owners:
                owners[value] = owners[subject]
                pending.append(value)
    return owners


def _settle(name: str, graph: Graph, stated: str | None, vocabulary: Vocabulary) -> Incoming:
    """Under the IRI that the scheme has in this store, which need not be the one `stated` in the file."""
    findings: list[Finding] = []
    iri = _choose_iri(name, stated, vocabulary)
    is_declared = stated == iri and graph.has(iri, RDF.type, SKOS.ConceptScheme)
    if stated and stated != iri:
        if name in vocabulary.schemes and stated in graph:
            graph.remove(stated)
            message = f"The terms go into {name}, which keeps its own title. The file's, of {stated}, is not used."
            findings.append(info("vocab-adopted", message))
        graph = graph.renamed(lambda node: iri if node == stated else node)
    is_shipped = name in shipped().schemes
    # Our own export names a shipped scheme. The Library of Congress's file of the same list only adds to it.
    is_whole = is_declared and (not is_shipped or graph.text(iri, SKOS.notation) == name)
    graph.describe(iri, {RDF.type: SKOS.ConceptScheme})
    graph.replace(iri, MG.closed, shipped().graph.value(iri, MG.closed) or graph.value(iri, MG.closed))
    if is_shipped:
        findings += _derive_notations(graph, vocabulary)
    return Incoming(name, graph, is_whole, findings)


def _choose_iri(name: str, stated: str | None, vocabulary: Vocabulary) -> str:
    if name in vocabulary.schemes:
        return vocabulary.scheme_iri(name)
    is_free = all(vocabulary.scheme_iri(other) != stated for other in vocabulary.schemes)
    return stated if stated and is_free else LOCAL + name


def _derive_notations(graph: Graph, vocabulary: Vocabulary) -> list[Finding]:
    own = graph.instances(SKOS.Concept)
    lacking = [concept for concept in own if not (graph.value(concept, SKOS.notation) or concept in vocabulary.graph)]
    graph.update((concept, SKOS.notation, Literal(last_part(concept))) for concept in lacking)
    message = "The term has no skos:notation, which XML needs, so the last part of its IRI is used."
    return [info("vocab-notation-derived", message, Place(node=last_part(concept))) for concept in lacking]
