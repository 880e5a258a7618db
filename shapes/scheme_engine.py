"""Running the SKOS shapes.

Subject headings often lack notations or language tags throughout, and the fast engine takes longer to report 30,000
results than to find them. So beside it those two shapes are decided here. A test holds that pySHACL agrees.
"""

from collections.abc import Iterator
from functools import cache

from ..model import Graph, Literal
from ..model.namespaces import SH, SKOS
from .catalogue import SHAPES, TARGETS, load_shapes
from .engines import Engine, Result, run

_NOTATION = f"{SHAPES}#skos-notation"
_LANGUAGE = f"{SHAPES}#skos-language-missing"
_TAGGED = (SKOS.prefLabel, SKOS.altLabel, SKOS.definition)


def run_skos_shapes(engine: Engine, data: Graph) -> set[Result]:
    if engine is Engine.REFERENCE:
        return run(engine, load_shapes(("skos",)), data)
    return {*run(engine, _other_shapes(), data), *_check_notations(data), *_check_languages(data)}


@cache
def _other_shapes() -> Graph:
    shapes = load_shapes(("skos",))
    return Graph(triple for triple in shapes if not (triple[0] in (_NOTATION, _LANGUAGE) and triple[1] in TARGETS))


def _check_notations(data: Graph) -> Iterator[Result]:
    for concept in data.instances(SKOS.Concept):
        notations = data.objects(concept, SKOS.notation)
        if len(notations) != 1:
            component = SH.MaxCountConstraintComponent if notations else SH.MinCountConstraintComponent
            yield Result(_NOTATION, concept, component, None)
        for notation in notations:
            if not isinstance(notation, Literal):
                yield Result(_NOTATION, concept, SH.NodeKindConstraintComponent, notation)
            elif not notation.text.strip():
                yield Result(_NOTATION, concept, SH.PatternConstraintComponent, notation)


def _check_languages(data: Graph) -> Iterator[Result]:
    for concept in data.instances(SKOS.Concept):
        for predicate in _TAGGED:
            for text in data.objects(concept, predicate):
                if not (isinstance(text, Literal) and text.language):
                    yield Result(_LANGUAGE, concept, SH.DatatypeConstraintComponent, text)
