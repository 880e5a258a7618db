"""A package's rights statements in words."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...mappings.access.periods import FIRST_DAY, IN_WORDS, LAST_DAY
from ...mappings.access.rules import read_periods
from ...model import Graph, Package
from ...model.events import AGENT_LINKS
from ...model.graph import lexical
from ...model.namespaces import DCT, MG, PREMIS, RDF, RDFS, SKOS
from ...vocab import Vocabulary


@dataclass(frozen=True)
class Rule:
    act: str | None
    allowed: bool
    restrictions: list[str]
    start: str | None
    end: str | None

    def __str__(self) -> str:
        parts = (self.start and f"from {self.start}", self.end and f"until {self.end}", *self.restrictions)
        return " ".join(filter(None, ("may" if self.allowed else "may not", self.act, ", ".join(filter(None, parts)))))


@dataclass(frozen=True)
class Statement:
    id: str
    basis: str | None
    rules: list[Rule]
    facts: dict[str, str]  # status, jurisdiction, citation, terms, holder, start, end and note, where it has them
    added: bool  # to the stored package, and not by its description or METS

    def __str__(self) -> str:
        said = (*map(str, self.rules), *(f"{name}: {text}" for name, text in self.facts.items()))
        return f"{self.basis or 'a statement'}: {'; '.join(said)}"


def rights_in(package: Package, vocabulary: Vocabulary) -> list[Statement]:
    graph = package.graph

    def read_rule(node: str, allowed: bool) -> Iterator[Rule]:
        """An embargo within a permission is shown as the prohibition that it is."""
        act, words = term_of(package, vocabulary, node, PREMIS.act), texts_of(graph, node, PREMIS.restriction)
        embargo = graph.text(node, MG.embargoStart), graph.text(node, MG.embargoEnd)
        if any(embargo):
            yield Rule(act, False, [], *embargo)
            words = ["outside that time", *(each for each in words if each.lower() != "allow")]
        yield Rule(act, allowed, words, graph.text(node, PREMIS.startDate), graph.text(node, PREMIS.endDate))

    def statement(node: str) -> Statement:
        texts = {
            "jurisdiction": MG.jurisdiction,
            "citation": PREMIS.citation,
            "terms": PREMIS.terms,
            "start": PREMIS.startDate,
            "end": PREMIS.endDate,
            "note": PREMIS.note,
        }
        facts = {
            "status": term_of(package, vocabulary, node, MG.copyrightStatus),
            "holder": ", ".join(agents_of(graph, node)),
            **{name: " ".join(texts_of(graph, node, link)) for name, link in texts.items()},
        }
        rules = [
            rule
            for link in (PREMIS.allows, PREMIS.prohibits)
            for each in graph.nodes(node, link)
            for rule in read_rule(each, link == PREMIS.allows)
        ]
        basis, is_added = term_of(package, vocabulary, node, MG.rightsBasis), graph.has(node, RDF.type, MG.AddedRights)
        return Statement(node.rpartition("/")[2], basis, rules, {k: v for k, v in facts.items() if v}, is_added)

    return list(map(statement, graph.nodes(package.iri, MG.rights)))


def term_of(package: Package, vocabulary: Vocabulary, node: str, link: str) -> str | None:
    names = (
        vocabulary.standard_name(c) or package.graph.text(c, SKOS.notation) for c in package.graph.nodes(node, link)
    )
    return next(filter(None, names), None)


def texts_of(graph: Graph, node: str, link: str) -> list[str]:
    return sorted(map(lexical, graph.objects(node, link)))


def agents_of(graph: Graph, node: str) -> list[str]:
    agents = dict.fromkeys(each for link in AGENT_LINKS for each in graph.nodes(node, link))
    names = (
        (graph.text(each, RDFS.label) or graph.text(each, DCT.identifier), graph.text(each, PREMIS.version))
        for each in agents
    )
    return [" ".join(filter(None, parts)) for parts in names]


def list_other_rights(package: Package) -> list[str]:
    """What limits access beside the statements that are understood, such as a condition in the description."""
    lines: list[str] = []
    for period in (period for period in read_periods(package) if period.reason):
        ends = (("from", period.first, FIRST_DAY), ("until", period.last, LAST_DAY))
        days = "".join(
            f" {word} {day.replace('-99', '').replace('-00', '')}" for word, day, unbounded in ends if day != unbounded
        )
        lines.append(f"{period.reason} gives {IN_WORDS[period.access]}{days}")
    return list(dict.fromkeys(lines))
