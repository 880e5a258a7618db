"""The preservation metadata dictionary, as `dictionary/units.ttl` states it."""

from dataclasses import dataclass
from functools import cache

from ..model import Graph, Term
from ..model.graph import lexical
from ..model.namespaces import DCT, MG, PREMIS, RDF, RDFS, SKOS, Namespace, compact
from .catalogue import load_shapes

_DICTIONARY = Namespace("https://w3id.org/metsgraph/dictionary#")
_FORMATS = {"mxf": "MXF", "wav": "WAV", "wave": "WAV", "dpx": "DPX", "tiff": "TIFF", "tif": "TIFF"}


@dataclass(frozen=True)
class Unit:
    number: str
    name: str
    mandatory: bool
    categories: list[str]
    formats: list[str]
    lives_in: str
    supplied: bool
    our_choice: bool
    significant: bool
    path: list[str]

    @property
    def place(self) -> str:
        """Where our graph has it."""
        return "premis:policy" if self.significant else "/".join(map(compact, self.path)) or "the IRI"

    def nodes(self, graph: Graph) -> list[str]:
        """Those that it applies to."""
        nodes = (node for category in self.categories for node in graph.instances(category))
        return [node for node in nodes if not self.formats or format_family(graph, node) in self.formats]

    def values(self, graph: Graph, node: str) -> list[Term]:
        if self.significant:
            stated = (each for each in graph.nodes(node, PREMIS.policy) if graph.text(each, RDFS.label) == self.name)
            return [value for each in stated for value in graph.objects(each, RDF.value)]
        if self.path == [PREMIS.compositionLevel] and graph.value(node, MG.compositionLevel):  # a bitstream's
            return graph.objects(node, MG.compositionLevel)
        found: list[Term] = [node]
        for step in self.path:
            found = [value for each in found for value in graph.objects(lexical(each), step)]
        return [value for value in found if not lexical(value).startswith(str(PREMIS))]  # a class is not a value


def format_family(graph: Graph, file: str) -> str | None:
    subtype = (graph.text(file, DCT.format, MG.mediaType) or "").lower().replace("-", "/").replace(".", "/")
    return _FORMATS.get(subtype.rpartition("/")[2])


@cache
def units() -> list[Unit]:
    graph = load_shapes(("dictionary",))

    def listed(node: str | None) -> list[str]:
        first = graph.node(node, RDF.first)
        return [first, *listed(graph.node(node, RDF.rest))] if first else []

    def flag(unit: str, name: str) -> bool:
        return graph.text(unit, name) == "true"

    return [
        Unit(
            number=graph.text(unit, SKOS.notation) or "",
            name=graph.text(unit, RDFS.label) or "",
            mandatory=flag(unit, _DICTIONARY.mandatory),
            categories=graph.nodes(unit, _DICTIONARY.category),
            formats=list(map(lexical, graph.objects(unit, _DICTIONARY.format))),
            lives_in=graph.text(unit, _DICTIONARY.livesIn) or "",
            supplied=flag(unit, _DICTIONARY.supplied),
            our_choice=flag(unit, _DICTIONARY.ourChoice),
            significant=flag(unit, _DICTIONARY.significant),
            path=listed(graph.node(unit, _DICTIONARY.path)),
        )
        for unit in graph.instances(_DICTIONARY.Unit)
    ]
