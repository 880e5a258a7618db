"""What may be done with a package: its rights statements."""

import hashlib
from dataclasses import dataclass

from ...base.text import did_you_mean
from ...model import Graph, NotFoundError, Package, RefusedError, Report
from ...model.namespaces import MG, PREMIS, RDF
from ...store import Revision, Store
from ...store.ledger import digest_of
from ...vocab import Vocabulary
from ..storing.commits import Origin, record, retry_if_overtaken
from ..storing.validating import graph_findings
from .events import agents_of, term_of, texts_of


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


def rights_in(package: Package, vocabulary: Vocabulary) -> list[Statement]:
    graph = package.graph

    def rule(node: str, allowed: bool) -> Rule:
        dates = graph.text(node, PREMIS.startDate), graph.text(node, PREMIS.endDate)
        return Rule(
            term_of(package, vocabulary, node, PREMIS.act), allowed, texts_of(graph, node, PREMIS.restriction), *dates
        )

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
            rule(each, link == PREMIS.allows)
            for link in (PREMIS.allows, PREMIS.prohibits)
            for each in graph.nodes(node, link)
        ]
        basis, is_added = term_of(package, vocabulary, node, MG.rightsBasis), graph.has(node, RDF.type, MG.AddedRights)
        return Statement(node.rpartition("/")[2], basis, rules, {k: v for k, v in facts.items() if v}, is_added)

    return list(map(statement, graph.nodes(package.iri, MG.rights)))


def list_rights(store: Store, package_id: str, *, revision: int | None = None) -> list[Statement]:
    return rights_in(store.package(store.revision(package_id, revision)), store.vocabulary)


@retry_if_overtaken
def add_rights(store: Store, package_id: str, basis: str, *, author: str | None = None, **facts: object) -> Revision:
    """The facts are the keys of `[[rights]]` in a description. The statement outlasts rebuilds."""
    from ...ingest.description.keys import Rights
    from ...ingest.description.toml_file import validated_table
    from ...ingest.graph.rights import describe_rights

    revision, rights = store.revision(package_id), validated_table(Rights, {"basis": basis, **facts})
    package = store.package(revision)
    node = package.below("rights", hashlib.sha256(repr(rights).encode()).hexdigest()[:8])
    describe_rights(package, store.vocabulary, rights, node, None)
    package.graph.describe(node, {RDF.type: MG.AddedRights})
    return _store_amendment(store, revision, package, f"Added rights: {basis}", author)


@retry_if_overtaken
def remove_rights(store: Store, package_id: str, statement: str, *, author: str | None = None) -> Revision:
    """Only one that `add_rights` added. The earlier revision keeps it."""
    revision = store.revision(package_id)
    package = store.package(revision)
    added = {node.rpartition("/")[2]: node for node in package.graph.instances(MG.AddedRights)}
    if statement not in added:
        raise NotFoundError(f"No statement '{statement}' was added to {package.id}.{did_you_mean(statement, added)}")
    rest = Graph(triple for triple in package.graph if triple[2] != added[statement])
    for node in package.graph.reachable(added[statement]) - rest.reachable(package.iri):
        rest.remove(node)
    return _store_amendment(store, revision, Package(package.id, rest), f"Removed rights: {statement}", author)


def _store_amendment(store: Store, revision: Revision, package: Package, message: str, author: str | None) -> Revision:
    """A revision that differs only in its rights. Its delivery is the same, and so is what was said of its files."""
    if digest_of(package.graph.ntriples()) == revision.digest:
        return revision
    rules, before = store.rules, store.package(revision)
    known = set(graph_findings(rules, before, before))
    news = [finding for finding in graph_findings(rules, package, before) if finding not in known]
    if news:  # even where the profile is lenient, since this is not history
        raise RefusedError(Report(news, strict=True))
    origin = Origin(message, author, store.ledger.source(revision), revision.origin)
    return record(store, rules, package, revision.number, store.ledger.report(revision), origin, None)
