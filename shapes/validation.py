"""Checking a package's graph against its profile."""

from collections.abc import Iterable, Iterator
from itertools import chain
from urllib.parse import unquote

from ..model import Finding, Graph, Literal, Package, Term
from ..model.namespaces import MG, RDF, SH, SKOS
from ..vocab import Vocabulary
from . import agreement, currency, integrity
from .catalogue import TERM_SHAPES, code_of, load_shapes, severity_of
from .engines import Engine, Result, default_engine, run
from .local import LocalShapes
from .places import places

_CONCEPT_FACTS = (SKOS.inScheme, SKOS.notation, SKOS.broader, MG.pageType)
_VALUE_SHOWN = 80


def validate(
    package: Package,
    vocabulary: Vocabulary,
    engine: Engine | None = None,
    *,
    local: Iterable[LocalShapes] = (),
    before: Package | None = None,
) -> list[Finding]:
    """Everything that is wrong with the graph: by the shapes, and by the rules that SHACL Core cannot state.

    `before` is the package as it was accepted, whose terms stay allowed.
    """
    shapes, used = load_shapes(package.profile.shapes), vocabulary.used_in(package.graph)
    data = with_concepts(package.graph, vocabulary, used)
    results = run(engine or default_engine(), shapes, data)
    # A value that breaks two constraints of one shape is one mistake.
    distinct = {(r.shape, r.focus, r.value): r for r in sorted(results, key=str)}
    return [
        *integrity.check(package),
        *(_finding(result, package, shapes, vocabulary) for result in distinct.values()),
        *agreement.check(package),
        *currency.check(package, vocabulary, used, before.graph if before else Graph()),
        *(found for own in local if own.applies_to(package.profile.name) for found in own.check(package, data, engine)),
    ]


def with_concepts(graph: Graph, vocabulary: Vocabulary, used: Iterable[str]) -> Graph:
    """The package and what the vocabularies say of the concepts in it, which spares the engine the rest."""
    facts = (triple for concept in used for triple in vocabulary.graph.about(concept) if triple[1] in _CONCEPT_FACTS)
    return Graph(chain(graph, facts))


def _finding(result: Result, package: Package, shapes: Graph, vocabulary: Vocabulary) -> Finding:
    message = " ".join((shapes.text(result.shape, SH.message) or "", *_details(result, package, shapes, vocabulary)))
    return Finding(
        code_of(result.shape),
        severity_of(result.shape, shapes),
        message,
        places(package, result.focus, shapes.text(result.shape, MG.key)),
        ((result.component, result.focus),),
    )


def _details(result: Result, package: Package, shapes: Graph, vocabulary: Vocabulary) -> Iterator[str]:
    if result.component == SH.MinCountConstraintComponent:
        yield "Found none."
    elif result.component == SH.MaxCountConstraintComponent:
        yield "Found too many."
    elif result.value is not None and result.value != result.focus:
        found = _shown(result.value, package, vocabulary)
        yield f"Found '{found[:_VALUE_SHOWN]}'{_datatype_hint(result, shapes)}."
        if scheme := _scheme_of(result.shape, shapes):
            yield vocabulary.advice(scheme, found)


def _shown(value: Term, package: Package, vocabulary: Vocabulary) -> str:
    if isinstance(value, Literal):
        return value.text
    if package.owns(value):
        return package.relative(value)
    return vocabulary.notation(value) or (unquote(value.rpartition("/")[2]) if "/vocab/" in value else value)


def _datatype_hint(result: Result, shapes: Graph) -> str:
    wanted = shapes.node(result.shape, SH.datatype)
    if wanted and isinstance(result.value, Literal) and result.value.datatype != wanted:
        return f" of type {code_of(result.value.datatype)}, not {code_of(wanted)}"
    return ""


def _scheme_of(shape: str, shapes: Graph) -> str | None:
    for node in (shapes.node(shape, SH.node), shapes.node(shape, f"{SH}or", RDF.first)):
        if node and node.startswith(TERM_SHAPES):
            return code_of(node)
    return None
