"""From what someone else wrote to plain SKOS: MADS, SKOS-XL labels, texts without a language, and blank nodes."""

import hashlib
import unicodedata

from ..base.text import nfc
from ..model import Graph, Literal, Term
from ..model.namespaces import RDF, SKOS, Namespace

XL = Namespace("http://www.w3.org/2008/05/skos-xl#")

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
_TEXTS = (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel, SKOS.definition, XL.literalForm)
_PLAIN_LABELS = {XL.prefLabel: SKOS.prefLabel, XL.altLabel: SKOS.altLabel, XL.hiddenLabel: SKOS.hiddenLabel}


def translate(source: Graph, language: str | None, blank_start: str) -> Graph:
    """`source` itself, if it is plain SKOS already. Blank nodes get IRIs that begin with `blank_start`."""
    subjects, values = source.all_subjects(), source.values()
    predicates = set[str]().union(*map(source.properties, subjects))
    is_mads = not {*_SAME, *_MEMBERS}.isdisjoint(predicates) or not values.isdisjoint(_SAME)
    is_nfc = all(unicodedata.is_normalized("NFC", value.text) for value in values if isinstance(value, Literal))
    graph = source
    if is_mads or language or not is_nfc:
        graph = _rewrite(graph, language)
    if XL.literalForm in predicates:
        graph = _add_plain_labels(graph)
    blanks = {node for node in (*subjects, *values) if isinstance(node, str) and node.startswith("_:")}
    return _name_blank_nodes(graph, blanks, blank_start) if blanks else graph


def _rewrite(source: Graph, language: str | None) -> Graph:
    graph = Graph()
    for subject, stated, value in source:
        if stated in _MEMBERS and isinstance(value, str):
            graph.describe(value, {SKOS.inScheme: subject})
            continue
        if stated in _SAME and source.value(subject, _SAME[stated]):  # the file says it in SKOS as well
            continue
        name = _SAME.get(stated, stated)
        if isinstance(value, str):
            graph.describe(subject, {name: _SAME.get(value, value)})
            continue
        text = Literal(nfc(value.text), value.datatype, value.language)
        if language and name in _TEXTS and not text.language:
            text = Literal(text.text, RDF.langString, language.lower())
        if stated == _MADS.authoritativeLabel and _has_other_label(graph, subject, text):
            name = SKOS.altLabel  # MADS allows several main labels in a language, and SKOS one
        graph.describe(subject, {name: text})
    return graph


def _has_other_label(graph: Graph, subject: str, text: Literal) -> bool:
    labels = graph.objects(subject, SKOS.prefLabel)
    return any(isinstance(label, Literal) and label.language == text.language and label != text for label in labels)


def _add_plain_labels(source: Graph) -> Graph:
    """As SKOS-XL entails (S55 to S57). A preferred label that is also stated plainly, in other words, goes first."""
    graph = Graph(source)
    for subject, name, label in source:
        if name not in _PLAIN_LABELS or not isinstance(label, str):
            continue
        for text in source.objects(label, XL.literalForm):
            if isinstance(text, Literal) and not (name == XL.prefLabel and _has_other_label(source, subject, text)):
                graph.describe(subject, {_PLAIN_LABELS[name]: text})
    return graph


def _name_blank_nodes(graph: Graph, blanks: set[str], start: str) -> Graph:
    """By their surroundings, so that the same file gives the same graph."""
    triples = [triple for triple in graph if triple[0] in blanks or triple[2] in blanks]
    digests = dict.fromkeys(blanks, "")
    for _ in range(3):
        around: dict[Term, list[str]] = {node: [] for node in blanks}
        for subject, name, value in triples:
            if subject in blanks:
                around[subject].append(f">{name} {digests.get(str(value), value)}")
            if value in blanks:
                around[value].append(f"<{name} {digests.get(subject, subject)}")
        digests = {node: hashlib.sha256(repr(sorted(around[node])).encode()).hexdigest()[:16] for node in blanks}
    return graph.renamed(lambda node: start + digests[node] if node in digests else node)
