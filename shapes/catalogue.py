"""The shipped shapes, by folder."""

from functools import cache
from pathlib import Path

from pyoxigraph import RdfFormat

from ..model import Graph, Severity
from ..model.namespaces import SH

SHAPES = "https://w3id.org/metsgraph/shapes"
TERM_SHAPES = f"{SHAPES}/term#"
TARGETS = (SH.targetClass, SH.targetObjectsOf, SH.targetSubjectsOf, SH.targetNode)

_SEVERITIES = {SH.Warning: Severity.WARNING, SH.Info: Severity.INFO}


def shape_files(*folders: str) -> list[Path]:
    return [path for folder in folders for path in sorted((Path(__file__).parent / folder).glob("*.ttl"))]


@cache
def load_shapes(folders: tuple[str, ...]) -> Graph:
    return Graph(
        triple for path in shape_files(*folders) for triple in Graph.parse(path.read_bytes(), RdfFormat.TURTLE)
    )


def find_targeted(shapes: Graph) -> list[str]:
    return list(dict.fromkeys(shape for shape, name, _ in shapes if name in TARGETS))


def code_of(shape: str) -> str:
    return shape.rpartition("#")[2]


def severity_of(shape: str, shapes: Graph) -> Severity:
    return _SEVERITIES.get(shapes.node(shape, SH.severity) or "", Severity.VIOLATION)
