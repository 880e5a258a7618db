"""Telling of statements that are stored, but that the XML exports have no place for.

Nothing here lists what the exports carry. A statement is tried: it is carried if the document differs without it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from ... import mappings
from ...base.findings import info, warning
from ...mappings.carried_edits import descriptive_sections, mods_from_graph
from ...model import Finding, Graph, Literal, Package, Place
from ...model.graph import Triple, lexical
from ...model.namespaces import BF, DCT, MG, PREMIS, PROV, RDF, RDFS, REL, SCHEMA, SKOS, XSD, compact
from ...vocab import Vocabulary
from ..decisions.derived import derived_slots

# The graph's own workings, which the XML shows in other ways.
_IMPLIED = (
    *(RDF.type, MG.order, MG.profile, MG.xml, MG.imageNumber, MG.besideFile, MG.identifierType, MG.noteType),
    *(MG.schemeName, MG.sourceId, MG.sourceKind, MG.sourceProfile, BF.editionEnumeration, SKOS.closeMatch),
)
_USUAL_OF_FILES = tuple(map(str, (MG, PREMIS, REL, RDF, SKOS, PROV)))
_MOST_TRIALS = 40


def added_statements(before: Package, after: Package) -> list[Triple]:
    old, new = before.graph, after.graph
    changed = (subject for subject in new.all_subjects() if new.properties(subject) != old.properties(subject))
    return [triple for subject in changed for triple in new.about(subject) if not old.has(*triple)]


def unusual_statements(package: Package) -> list[Triple]:
    """Of a graph that arrives whole: those with properties from outside the standards that we write."""
    known = (*_USUAL_OF_FILES, str(BF), RDFS.label, DCT.created, DCT.format, DCT.identifier, DCT.date)
    described = package.graph.reachable(package.instance or "")
    return [
        triple
        for triple in package.graph
        if not triple[1].startswith(known) or (triple[0] in described and isinstance(triple[2], Literal))
    ]


def export_gaps(package: Package, statements: Iterable[Triple], vocabulary: Vocabulary) -> Iterator[Finding]:
    """The package must be valid."""
    graph, derived = package.graph, {slot for stage in derived_slots(package, vocabulary) for slot in stage}
    # An issue's year of digitisation is in its note on the reproduction.
    derived.add((graph.node(package.instance, BF.provisionActivity) or "", BF.date))
    for agent in (agent for agent in graph.instances(BF.Person) if graph.value(agent, SCHEMA.name)):
        derived |= {(agent, SCHEMA.familyName), (agent, SCHEMA.givenName)}  # which are in the undivided name
    told = [
        triple
        for triple in statements
        if triple[1] not in _IMPLIED and triple[2] not in graph and triple[:2] not in derived
    ]
    archival = partial(_archival_documents, vocabulary=vocabulary)
    if package.profile.delivery:
        not_delivered = _find_uncarried(package, told, partial(mappings.mets_document, vocabulary=vocabulary))
        lost = _find_uncarried(package, not_delivered, archival)
    else:
        not_delivered = lost = _find_uncarried(package, told, archival)
    for subject, name, value in not_delivered:
        what, place = f"{compact(name)} '{lexical(value)[:80]}'", Place(node=package.relative(subject))
        if (subject, name, value) in lost:
            message = f"No XML export has a place for {what} here. It is kept in the graph, for RDF and SPARQL."
            yield warning("not-exported", message, place)
        else:
            yield info("not-delivered", f"KB's METS has no place for {what} here. The aip export has it.", place)


def _archival_documents(package: Package, vocabulary: Vocabulary) -> bytes:
    """A carried description follows what the table writes."""
    followed = mods_from_graph(package, vocabulary) if descriptive_sections(package) else b""
    return mappings.aip_document(package, vocabulary) + followed


def _find_uncarried(package: Package, statements: Sequence[Triple], write: Callable[[Package], bytes]) -> list[Triple]:
    if not statements:
        return []
    trial = Package(package.id, Graph(package.graph))
    alike: dict[object, list[Triple]] = {}
    for triple in _without_marked(trial, statements, write):
        subject, name, value = triple
        is_alone = len(trial.graph.objects(subject, name)) == 1
        form = value.datatype if isinstance(value, Literal) else None
        kind = (frozenset(trial.graph.objects(subject, RDF.type)), name, form) if is_alone else triple
        alike.setdefault(kind, []).append(triple)
    if not alike:
        return []
    whole, uncarried = write(trial), list[Triple]()
    for triples in list(alike.values())[:_MOST_TRIALS]:
        _exchange(trial.graph, triples, ())
        if write(trial) == whole:
            uncarried += triples
        _exchange(trial.graph, (), triples)
    return uncarried


def _without_marked(trial: Package, statements: Sequence[Triple], write: Callable[[Package], bytes]) -> list[Triple]:
    """Texts are cleared all at once: each gets a mark, which is looked for in one document."""
    texts = [t for t in statements if isinstance(t[2], Literal) and t[2].datatype == XSD.string]
    if not texts:
        return list(statements)
    marked = [(s, p, Literal(f"{lexical(o)}\ue000{number}\ue001")) for number, (s, p, o) in enumerate(texts)]
    _exchange(trial.graph, texts, marked)
    found = {piece.partition("\ue001")[0] for piece in write(trial).decode().split("\ue000")[1:]}
    _exchange(trial.graph, marked, texts)
    carried = {triple for number, triple in enumerate(texts) if str(number) in found}
    return [triple for triple in statements if triple not in carried]


def _exchange(graph: Graph, removed: Iterable[Triple], added: Iterable[Triple]) -> None:
    for subject, name, value in removed:
        graph.exchange(subject, name, [value])
    graph.update(added)
