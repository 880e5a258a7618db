"""Checking one vocabulary scheme, with pySHACL."""

from collections.abc import Iterator

from ..base.findings import violation
from ..base.text import NOT_XML, folded
from ..model import Finding, Graph, Literal, Place, Severity
from ..model.graph import lexical
from ..model.namespaces import DCT, MG, RDF, SH, SKOS, STORED_BASE
from ..vocab import Vocabulary, shipped
from .catalogue import code_of, load_shapes, severity_of
from .engines import Engine, run

_INVERSES = {
    SKOS.narrower: SKOS.broader,
    SKOS.narrowerTransitive: SKOS.broaderTransitive,
    SKOS.related: SKOS.related,
    SKOS.exactMatch: SKOS.exactMatch,
    SKOS.hasTopConcept: SKOS.topConceptOf,
}
_LINKS = (SKOS.broader, SKOS.narrower, SKOS.related, DCT.isReplacedBy)
_NEEDED_FOR_XML = ("skos-notation-twice", "skos-notation")


def check_scheme(vocabulary: Vocabulary, scheme: str) -> Iterator[Finding]:
    shapes, data = load_shapes(("skos",)), _prepared(vocabulary, scheme)
    for result in sorted(run(Engine.REFERENCE, shapes, data), key=str):
        code, about_scheme = code_of(result.shape), shapes.value(result.shape, SH.sparql)
        concept = lexical(result.value) if about_scheme and result.value else result.focus
        message = shapes.text(result.shape, SH.message) or ""
        if code == "skos-cycle":
            message += f" The loop is {' > '.join(map(vocabulary.name, _loop(data, concept)))}."
        elif result.value and result.value != concept and code not in ("skos-language-missing", "skos-spaces"):
            message += f" Found '{lexical(result.value)[:120].replace(STORED_BASE, '')}'."
        is_needed = code in _NEEDED_FOR_XML and scheme in shipped().schemes
        severity = Severity.VIOLATION if is_needed else severity_of(result.shape, shapes)
        yield Finding(code, severity, message, (Place(node=f"{scheme}/{vocabulary.name(concept)}"),))
    for subject, _, value in vocabulary.scheme(scheme):
        place = Place(node=f"{scheme}/{vocabulary.name(subject)}")
        if subject.startswith(f"{STORED_BASE}packages/"):
            yield violation("outside-subject", "A vocabulary cannot speak of a package. Remove the statement.", place)
        elif isinstance(value, Literal) and (bad := NOT_XML.search(value.text)):
            yield violation("literal-form", f"A text holds U+{ord(bad[0]):04X}, which XML cannot. Remove it.", place)


def _prepared(vocabulary: Vocabulary, scheme: str) -> Graph:
    """The scheme, what other schemes say of its terms, and enough of the terms that they link to."""
    whole, data = vocabulary.graph, Graph(vocabulary.scheme(scheme))
    for concept in vocabulary.concepts(scheme):
        data.update(whole.about(concept))
        if not vocabulary.is_deprecated(concept):
            names = filter(None, (vocabulary.notation(concept), vocabulary.standard_name(concept)))
            data.describe(concept, {MG.lookupKey: [Literal(folded(name)) for name in names]})
    pending = [value for _, name, value in data if name in _LINKS and isinstance(value, str)]
    while pending:
        if (other := pending.pop()) not in data and whole.has(other, RDF.type, SKOS.Concept):
            data.update(triple for triple in whole.about(other) if triple[1] in (SKOS.inScheme, SKOS.broader))
            pending += whole.nodes(other, SKOS.broader)
    data.update([(o, _INVERSES[p], s) for s, p, o in data if p in _INVERSES and isinstance(o, str)])
    return data


def _loop(graph: Graph, start: str) -> list[str]:
    """The shortest way from a term back to itself, turned so that all its members tell it alike."""
    paths, seen = [[start]], set[str]()
    for path in paths:
        for parent in graph.nodes(path[-1], SKOS.broader):
            if parent == start:
                first = path.index(min(path))
                return [*path[first:], *path[: first + 1]]
            if parent not in seen:
                seen.add(parent)
                paths.append([*path, parent])
    return [start]
