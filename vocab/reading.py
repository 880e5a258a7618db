"""Finding the schemes in a graph that someone else wrote, whether in SKOS or in MADS."""

import hashlib
import re
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from ..base.findings import info
from ..base.text import nfc, slug
from ..model import Finding, Graph, InputError, Literal, Place, Term
from ..model.namespaces import MG, RDF, SKOS, STORED_BASE, Namespace
from .vocabulary import Vocabulary, last_part, shipped

LOCAL = f"{STORED_BASE}vocab/"
LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,8}(-[A-Za-z0-9]{1,8})*")

_MADS = Namespace("http://www.loc.gov/mads/rdf/v1#")
_SAME = {
    _MADS.authoritativeLabel: SKOS.prefLabel,
    _MADS.code: SKOS.notation,
    _MADS.definitionNote: SKOS.definition,
    _MADS.hasBroaderAuthority: SKOS.broader,
    _MADS.isMemberOfMADSScheme: SKOS.inScheme,
    _MADS.Authority: SKOS.Concept,
    _MADS.MADSScheme: SKOS.ConceptScheme,
}
_MEMBERS = (_MADS.hasMADSSchemeMember, _MADS.hasTopMemberOfMADSScheme)
_TEXTS = (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel, SKOS.definition)
_NOT_CONCEPTS = (SKOS.ConceptScheme, SKOS.Collection, SKOS.OrderedCollection)


@dataclass
class Incoming:
    """One scheme as a file has it."""

    name: str
    graph: Graph
    is_whole: bool  # terms that it lacks are meant to go
    findings: list[Finding] = field(default_factory=list[Finding])


def checked_name(name: str) -> str:
    if not re.fullmatch(r"[a-z0-9][a-z0-9-]{0,63}", name):
        raise InputError(f"A vocabulary's name is in a to z, digits and hyphens. Found '{name[:80]}'.")
    return name


def with_stable_nodes(graph: Graph, start: str) -> Graph:
    """Blank nodes get IRIs from their surroundings, so that the same file gives the same graph."""
    marks = {node: "" for triple in graph for node in triple if isinstance(node, str) and node.startswith("_:")}
    for _ in range(3 if marks else 0):
        around: dict[Term, list[str]] = {node: [] for node in marks}
        for subject, name, value in graph:
            around.get(subject, []).append(f">{name} {marks.get(str(value), value)}")
            around.get(value, []).append(f"<{name} {marks.get(subject, subject)}")
        marks = {node: hashlib.sha256(repr(sorted(around[node])).encode()).hexdigest()[:16] for node in marks}
    return graph.renamed(lambda node: start + marks[node] if node in marks else node)


def _as_skos(source: Graph, language: str | None) -> Graph:
    graph = Graph()
    for subject, name, value in source:
        if name in _MEMBERS and isinstance(value, str):
            graph.describe(value, {SKOS.inScheme: subject})
            continue
        if name in _SAME and source.value(subject, _SAME[name]):  # the file says it in SKOS as well
            continue
        is_mads_label, name = name == _MADS.authoritativeLabel, _SAME.get(name, name)
        if isinstance(value, str):
            value = _SAME.get(value, value)
        else:
            value = value._replace(text=nfc(value.text))
            if language and name in _TEXTS and not value.language:
                value = Literal(value.text, RDF.langString, language.lower())
            # MADS allows several main labels in a language, and SKOS one.
            earlier = (label for label in graph.objects(subject, name) if label != value)
            if is_mads_label and any(isinstance(e, Literal) and e.language == value.language for e in earlier):
                name = SKOS.altLabel
        graph.describe(subject, {name: value})
    return graph


def _concepts(graph: Graph, vocabulary: Vocabulary) -> list[str]:
    """Where nothing is typed as a concept, whatever has a preferred label is one."""
    typed = graph.instances(SKOS.Concept)
    signs = (SKOS.inScheme, SKOS.topConceptOf, *(() if typed else (SKOS.prefLabel,)))
    others = (
        subject
        for subject in graph.all_subjects()
        if any(graph.value(subject, sign) for sign in signs) or vocabulary.graph.has(subject, RDF.type, SKOS.Concept)
        if not any(graph.has(subject, RDF.type, kind) for kind in _NOT_CONCEPTS)
    )
    return list(dict.fromkeys((*typed, *others)))


def _new_name(iri: str, graph: Graph, taken: set[str]) -> str:
    host = slug([*("", ""), *(urlsplit(iri).hostname or "").split(".")][-2])
    own = slug(graph.text(iri, SKOS.notation) or re.sub(r"(?<=[a-z])(?=[A-Z])", "-", last_part(iri)))
    for name in (host if own in ("vocab", "scheme", "id", "terms") else own, f"{host}-{own}"):
        if name not in taken and re.fullmatch(r"[a-z0-9][a-z0-9-]{0,63}", name):
            return name
    raise InputError(f"The scheme {iri} needs a name in this store. Give one with --scheme NAME.")


def schemes_in(source: Graph, vocabulary: Vocabulary, name: str | None, language: str | None) -> list[Incoming]:
    """`name` is the scheme that everything goes into, when the file does not tell or should be overruled."""
    if language and not LANGUAGE_TAG.fullmatch(language):
        raise InputError(f"A language is a tag such as en or sv. Found '{language}'.")
    graph = with_stable_nodes(_as_skos(source, language), f"{LOCAL}-/")
    known = {vocabulary.scheme_iri(scheme): scheme for scheme in vocabulary.schemes}
    concepts, declared = _concepts(graph, vocabulary), graph.instances(SKOS.ConceptScheme)
    if not (concepts or declared):
        raise InputError("The file has no terms: nothing in it is a skos:Concept or has a skos:prefLabel.")

    def homes(concept: str) -> list[str]:
        stated = [*graph.nodes(concept, SKOS.inScheme), *graph.nodes(concept, SKOS.topConceptOf)]
        stated += graph.subjects(SKOS.hasTopConcept, concept)
        held = (iri for iri, scheme in known.items() if vocabulary.schemes[scheme].has(concept, RDF.type, SKOS.Concept))
        return [iri for iri in stated if iri in declared or iri in known] or declared[:1] or list(held) or stated

    names: dict[str, str] = {}
    for iri in dict.fromkeys((*declared, *(iri for concept in concepts for iri in homes(concept)[:1]))):
        names[iri] = name or known.get(iri) or _new_name(iri, graph, {*vocabulary.schemes, *names.values()})
    if not name and (lost := next((concept for concept in concepts if not homes(concept)), None)):
        raise InputError(f"The file has no skos:ConceptScheme for terms such as {lost}. Name one with --scheme NAME.")
    if name and len(declared) > 1:
        raise InputError(f"The file holds {len(declared)} schemes, so --scheme cannot name them. Leave it out.")

    parts = {scheme: Graph() for scheme in ([checked_name(name)] if name else names.values())}
    first = next(iter(parts))
    is_concept = set(concepts)
    for subject in graph.all_subjects():
        home = subject
        if subject in is_concept and subject not in names:
            home = next(iter(homes(subject)), "")
        parts[names.get(home, first)].update(graph.about(subject))
    return [
        _completed(scheme, part, is_concept, next((iri for iri in names if names[iri] == scheme), None), vocabulary)
        for scheme, part in parts.items()
    ]


def _completed(name: str, graph: Graph, concepts: set[str], stated: str | None, vocabulary: Vocabulary) -> Incoming:
    """With what the file leaves implicit: each concept's type and scheme."""
    findings: list[Finding] = []
    is_new = name not in vocabulary.schemes
    taken = {vocabulary.scheme_iri(scheme) for scheme in vocabulary.schemes}
    free = stated if stated and stated not in taken else LOCAL + name
    iri = free if is_new else vocabulary.scheme_iri(name)
    is_declared = stated == iri and graph.has(iri, RDF.type, SKOS.ConceptScheme)
    if stated and stated != iri:
        if not is_new and stated in graph:
            graph.remove(stated)
            message = f"The terms go into {name}, which keeps its own title. The file's, of {stated}, is not used."
            findings.append(info("vocab-adopted", message))
        graph = graph.renamed(lambda node: iri if node == stated else node)
    # Our own export names a shipped scheme. The Library of Congress's file of the same list only adds to it.
    is_whole = is_declared and (name not in shipped().schemes or graph.text(iri, SKOS.notation) == name)
    graph.describe(iri, {RDF.type: SKOS.ConceptScheme})
    graph.replace(iri, MG.closed, shipped().graph.value(iri, MG.closed) or graph.value(iri, MG.closed))
    elsewhere = Graph(triple for other, held in vocabulary.schemes.items() if other != name for triple in held)
    for concept in concepts.intersection(graph.all_subjects()):
        graph.describe(concept, {RDF.type: SKOS.Concept, SKOS.inScheme: iri})
        if name in shipped().schemes and not (graph.value(concept, SKOS.notation) or concept in vocabulary.graph):
            graph.describe(concept, {SKOS.notation: Literal(last_part(concept))})
            message = "The term has no skos:notation, which XML needs, so the last part of its IRI is used."
            findings.append(info("vocab-notation-derived", message, Place(node=last_part(concept))))
    # No statement may stand in two graphs, or a query would count it twice.
    return Incoming(name, Graph(triple for triple in graph if not elsewhere.has(*triple)), is_whole, findings)
