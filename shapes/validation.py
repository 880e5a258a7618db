"""Checking a package's graph against its profile."""

from collections.abc import Iterable, Iterator

from ..base.findings import some, warning
from ..base.memory import uncollected
from ..model import PROFILES, Finding, Graph, Package
from ..model.fuller_facts import as_delivered
from ..model.namespaces import MG, SKOS
from ..vocab import Vocabulary
from . import agreement, currency, imported, integrity
from .catalogue import code_of, load_shapes, severity_of
from .engines import Engine, Result, default_engine, run
from .local import LocalShapes
from .messages import explain
from .places import places

_CONCEPT_FACTS = (SKOS.inScheme, SKOS.notation, SKOS.broader, MG.pageType)


@uncollected()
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
    used = vocabulary.used_in(package.graph)
    data, delivered = with_concepts(package.graph, vocabulary, used), as_delivered(package)
    gaps = [
        *_run_profile(package, delivered, data, vocabulary, engine),
        *currency.check(package, vocabulary, used, before.graph if before else Graph()),
    ]
    return [
        *integrity.check(package),
        *(imported.relax_gaps(gaps) if package.profile.is_lenient else gaps),
        *agreement.check(package),
        *(found for own in local if own.applies_to(package.profile.name) for found in own.check(package, data, engine)),
    ]


def validate_events(events: Package, vocabulary: Vocabulary, *, lenient: bool = False) -> list[Finding]:
    """New events, apart from the package that they are about."""
    used = vocabulary.used_in(events.graph)
    data = with_concepts(events.graph, vocabulary, used)
    gaps = [
        *_run_shapes(events, ("event", "terms"), data, vocabulary, None, lenient),
        *currency.check(events, vocabulary, used, Graph()),
    ]
    return [*integrity.statements(events), *(imported.relax_gaps(gaps) if lenient else gaps)]


def _run_profile(
    package: Package, delivered: Package, data: Graph, vocabulary: Vocabulary, engine: Engine | None
) -> Iterator[Finding]:
    """KB's shapes speak of what its METS holds. What a package says beyond that answers to the core shapes alone."""
    profile = package.profile
    if delivered is package:
        yield from _run_shapes(package, profile.shapes, data, vocabulary, engine, profile.is_lenient)
        return
    core = PROFILES["core"].shapes
    own = ("terms", *(folder for folder in profile.shapes if folder not in core))
    own_data = with_concepts(delivered.graph, vocabulary, vocabulary.used_in(delivered.graph))
    yield from _run_shapes(package, core, data, vocabulary, engine, lenient=False)
    yield from _run_shapes(delivered, own, own_data, vocabulary, engine, lenient=False)


def _run_shapes(
    package: Package,
    folders: tuple[str, ...],
    data: Graph,
    vocabulary: Vocabulary,
    engine: Engine | None,
    lenient: bool,
) -> Iterator[Finding]:
    shapes, graph = load_shapes(folders), package.graph
    results = run(engine or default_engine(), shapes, data)
    # Other producers have words of their own, and a list that we lack can refuse none. These are told once a scheme.
    foreign = {
        term
        for term in graph.instances(MG.ForeignTerm)
        if lenient or _is_empty(vocabulary, graph.text(term, MG.schemeName) or "")
    }
    # A value that breaks two constraints of one shape is one mistake.
    for result in {(r.shape, r.focus, r.value): r for r in sorted(results, key=str)}.values():
        if result.value not in foreign:
            yield _finding(result, package, shapes, vocabulary)
    if lenient:
        yield from imported.report_unknown_words(graph)
        return
    schemes: dict[str, list[str]] = {}
    for term in foreign:
        schemes.setdefault(graph.text(term, MG.schemeName) or "", []).append(f"'{graph.text(term, SKOS.notation)}'")
    for scheme, words in sorted(schemes.items()):
        message = f"These are kept, though the vocabulary {scheme} lacks them: {some(sorted(words), 8)}."
        yield warning("term-foreign", message)


def _is_empty(vocabulary: Vocabulary, scheme: str) -> bool:
    return scheme in vocabulary.schemes and not vocabulary.concepts(scheme)


def with_concepts(graph: Graph, vocabulary: Vocabulary, used: Iterable[str]) -> Graph:
    """The package and what the vocabularies say of the concepts in it, which spares the engine the rest."""
    facts = (triple for concept in used for triple in vocabulary.graph.about(concept) if triple[1] in _CONCEPT_FACTS)
    return graph.beside(facts)


def _finding(result: Result, package: Package, shapes: Graph, vocabulary: Vocabulary) -> Finding:
    where = places(package, result.focus, shapes.text(result.shape, MG.key))
    return Finding(
        code_of(result.shape),
        severity_of(result.shape, shapes),
        explain(result, package, shapes, vocabulary, where[0].key),
        where,
        ((result.component, result.focus),),
    )
