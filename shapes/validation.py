"""Checking a package's graph against its profile."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from pyoxigraph import RdfFormat

from ..model import Finding, Graph, Literal, Package, Severity, Term
from ..model.graph import lexical
from ..model.namespaces import MG, RDF, SH, SKOS
from ..vocab import Vocabulary
from . import agreement, integrity
from .engines import Engine, Result, default_engine, run
from .places import places

_TERM_SHAPES = "https://w3id.org/metsgraph/shapes/term#"
_SEVERITIES = {SH.Warning: Severity.WARNING, SH.Info: Severity.INFO}
_CONCEPT_FACTS = (SKOS.inScheme, SKOS.notation, MG.pageType)
_VALUE_SHOWN = 80


@cache
def load_shapes(folders: tuple[str, ...]) -> Graph:
    paths = (path for folder in folders for path in sorted((Path(__file__).parent / folder).glob("*.ttl")))
    return Graph(triple for path in paths for triple in Graph.parse(path.read_bytes(), RdfFormat.TURTLE))


def code_of(shape: str) -> str:
    return shape.rpartition("#")[2]


def validate(package: Package, vocabulary: Vocabulary, engine: Engine | None = None) -> list[Finding]:
    """Everything that is wrong with the graph: by the shapes, and by the rules that SHACL Core cannot state."""
    shapes = load_shapes(package.profile.shapes)
    results = run(engine or default_engine(), shapes, _with_concepts(package.graph, vocabulary))
    # A value that breaks two constraints of one shape is one mistake.
    distinct = {(r.shape, r.focus, r.value): r for r in sorted(results, key=str)}
    findings = [_finding(result, package, shapes, vocabulary) for result in distinct.values()]
    return [*integrity.check(package), *findings, *agreement.check(package)]


def _with_concepts(graph: Graph, vocabulary: Vocabulary) -> Graph:
    """The package and what the vocabularies say of the concepts in it, which spares the engine the rest."""
    concepts = {value for _, _, value in graph if value in vocabulary.graph}
    data = Graph(graph)
    for concept in map(lexical, concepts):
        data.update(triple for triple in vocabulary.graph.about(concept) if triple[1] in _CONCEPT_FACTS)
    return data


def _finding(result: Result, package: Package, shapes: Graph, vocabulary: Vocabulary) -> Finding:
    message = " ".join((shapes.text(result.shape, SH.message) or "", *_details(result, package, shapes, vocabulary)))
    return Finding(
        code_of(result.shape),
        _SEVERITIES.get(shapes.node(result.shape, SH.severity) or "", Severity.VIOLATION),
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
        if node and node.startswith(_TERM_SHAPES):
            return code_of(node)
    return None
