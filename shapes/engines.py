"""The two SHACL engines behind one call: pySHACL is the reference, `shacl` the fast one."""

import logging
from enum import StrEnum
from functools import cache, lru_cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple

from ..model import Graph, InputError, Term
from ..model.namespaces import SH


class Engine(StrEnum):
    FAST = "shacl"
    REFERENCE = "pyshacl"


class Result(NamedTuple):
    shape: str
    focus: str
    component: str
    value: Term | None


def default_engine() -> Engine:
    return Engine.FAST if find_spec("shacl") else Engine.REFERENCE


def run(engine: Engine, shapes: Graph, data: Graph) -> set[Result]:
    return _run_fast(shapes, data) if engine is Engine.FAST else _run_reference(shapes, data)


@lru_cache(maxsize=64)  # a server gets new graphs of local shapes with every change to its rules
def _compile(shapes: Graph) -> Any:
    if not find_spec("shacl"):
        raise InputError("The engine 'shacl' is not installed on this platform. Use --engine pyshacl.")
    return import_module("shacl").Shapes.from_text(shapes.ntriples().decode(), "ntriples")


def _run_fast(shapes: Graph, data: Graph) -> set[Result]:
    @cache
    def term(text: str) -> Term:
        return next(iter(Graph.parse(f"<s:> <p:> {text} .".encode())))[2]

    report = _compile(shapes).validate_text(data.compact_turtle(), "turtle")
    return {
        Result(r.source_shape[1:-1], r.focus_node.strip("<>"), r.component_iri, r.value and term(r.value))
        for r in report.results
    }


def _run_reference(shapes: Graph, data: Graph) -> set[Result]:
    from ..model.rdflib_graph import from_rdflib, to_rdflib

    # rdflib logs a traceback for each ill-typed literal, which the shapes are about to report.
    logging.getLogger("rdflib.term").setLevel(logging.ERROR)
    _, graph, _ = import_module("pyshacl").validate(to_rdflib(data), shacl_graph=to_rdflib(shapes), inplace=True)
    report = from_rdflib(graph)
    return {
        Result(
            report.node(result, SH.sourceShape) or "",
            report.node(result, SH.focusNode) or "",
            report.node(result, SH.sourceConstraintComponent) or "",
            report.value(result, SH.value),
        )
        for top in report.instances(SH.ValidationReport)
        for result in report.nodes(top, SH.result)
    }


def shacl_faults(shapes: Graph, targeted: list[str]) -> str | None:
    """By SHACL's own shapes for shapes, and by running each once: pySHACL reads a shape only when it has a node."""
    from ..model.rdflib_graph import to_rdflib

    trial = Graph([*shapes, *((shape, SH.targetNode, "urn:trial") for shape in targeted)])
    logging.getLogger("pyshacl-validate").disabled = True
    try:
        report = import_module("pyshacl").validate(to_rdflib(Graph()), shacl_graph=to_rdflib(trial), meta_shacl=True)[1]
    except Exception as error:
        report = error
    return " ".join(str(report).split())[:600] if isinstance(report, Exception) else None
