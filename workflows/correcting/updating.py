"""Correcting many packages by SPARQL 1.1 Update. The index finds what matches, and the ledger's graphs are changed."""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple
from urllib.parse import unquote

from ...base.isolation import run_isolated
from ...base.progress import Progress
from ...model import Graph, InputError, Package, Term
from ...model.graph import ntriples_term
from ...model.namespaces import PREMIS, RDF, STORED_BASE
from ...model.package import package_iri
from ...store import QueryLimits, Store
from ..storing.proposals import Options
from ..storing.retrying import retry_if_overtaken
from .correction import Correction, UpdateResult, check_message, correct_many
from .literals import same_terms
from .matching import Matcher, Solution
from .update_syntax import Pattern, Variable, parse_update

_PACKAGES = f"{STORED_BASE}packages/"


class Statement(NamedTuple):
    """Under the stored base."""

    subject: str
    property: str
    value: Term
    is_from_index: bool  # its value, which may then be written otherwise in the package


class Step(NamedTuple):
    """What one operation does to one package."""

    deleted: dict[Statement, None]
    inserted: dict[Statement, None]


@retry_if_overtaken
def update(
    store: Store,
    sparql: str,
    *,
    message: str | None = None,
    default_graphs: Sequence[str] = (),
    named_graphs: Sequence[str] = (),
    limits: QueryLimits | None = None,
    strict: bool = False,
    dry_run: bool = False,
    jobs: int | None = None,
    author: str | None = None,
    progress: Progress | None = None,
) -> UpdateResult:
    """Each package that changes gets one revision. If the report does not conform, none was stored."""
    store.require()
    limits = limits or QueryLimits(None, None, None)
    operations = run_isolated(parse_update, sparql, store.base, seconds=limits.seconds, memory=limits.memory)
    as_of = store.ledger.sequence()
    if (default_graphs or named_graphs) and any(operation.names_dataset for operation in operations):
        raise InputError("The update has USING or WITH, so the request cannot name graphs as well.")
    steps: dict[str, list[Step]] = {}
    matcher, router = (
        Matcher(store, limits, default_graphs, named_graphs),
        _Router(store),
    )
    with matcher.resources:
        for operation in operations:
            done = router.route(operation.deletes, operation.inserts, matcher.solutions(operation))
            for package_id, step in done.items():
                steps.setdefault(package_id, []).append(step)
            if operation is not operations[-1]:
                matcher.note((router.as_quads(done, 0), router.as_quads(done, 1)))
    options, why = Options(author=author, strict=strict, dry_run=dry_run), check_message(message, "Updated by SPARQL")
    tasks = [Correction(name, partial(_apply, steps[name]), why, options, as_of) for name in sorted(steps)]
    return correct_many(store, tasks, options, jobs, progress)


class _Router:
    """Fills in the templates, and finds the package that each statement belongs to: its GRAPH, else its subject's."""

    def __init__(self, store: Store) -> None:
        self.store, self.base, self.vocabulary = store, store.base, store.vocabulary
        self._held: dict[str, bool] = {}

    def route(self, deletes: list[Pattern], inserts: list[Pattern], solutions: Iterable[Solution]) -> dict[str, Step]:
        steps: dict[str, Step] = {}
        for solution in solutions:
            for statement, graph in self._fill(deletes, solution):
                if package_id := self._package_of(statement, graph):
                    steps.setdefault(package_id, Step({}, {})).deleted[statement] = None
            for statement, graph in _name_blank_nodes(list(self._fill(inserts, solution))):
                if not (package_id := self._package_of(statement, graph)):
                    where = self._public(graph or statement.subject)
                    raise InputError(
                        f"<{where}> is not in any package of the store, so nothing can be inserted there. A package's "
                        f"graph is <{self.base}packages/ID>, and its nodes lie below that."
                    )
                steps.setdefault(package_id, Step({}, {})).inserted[statement] = None
        return steps

    def _fill(self, patterns: list[Pattern], solution: Solution) -> Iterator[tuple[Statement, str | None]]:
        """As the standard says, what is unbound or is no statement is left out."""
        for pattern in patterns:
            terms = [solution.get(term.name) if isinstance(term, Variable) else term for term in pattern]
            subject, name, value, graph = (self._stored(term) if isinstance(term, str) else term for term in terms)
            if not (isinstance(subject, str) and isinstance(name, str) and value is not None):
                continue
            statement = Statement(subject, str(terms[1]), value, isinstance(pattern.value, Variable))
            if pattern.graph is None:
                yield statement, None
            elif isinstance(graph, str):
                yield statement, graph

    def _stored(self, iri: str) -> str:
        return STORED_BASE + iri.removeprefix(self.base) if iri.startswith(self.base) else iri

    def _public(self, iri: str) -> str:
        return self.base + iri.removeprefix(STORED_BASE) if iri.startswith(STORED_BASE) else iri

    def _package_of(self, statement: Statement, graph: str | None) -> str | None:
        where = graph or statement.subject
        if not where.startswith(_PACKAGES):
            if where in self.vocabulary.graph or "/vocab/" in where:
                raise InputError(
                    f"<{self._public(where)}> belongs to a vocabulary, which an update cannot change. "
                    "Use `metsgraph vocab`, or keep the WHERE to packages."
                )
            return None
        package_id = _id_in(where)
        if graph and graph != package_iri(package_id):
            return None
        if package_id not in self._held:
            self._held[package_id] = self.store.holdings.get(package_id) is not None
        return package_id if self._held[package_id] else None

    def as_quads(self, steps: dict[str, Step], side: int) -> str:
        return "".join(
            " ".join(ntriples_term(self._public(t) if isinstance(t, str) else t) for t in terms) + " .\n"
            for package_id, step in steps.items()
            for terms in ((*statement[:3], package_iri(package_id)) for statement in step[side])
        )


def _id_in(iri: str) -> str:
    return unquote(iri.removeprefix(_PACKAGES).partition("/")[0])


def _name_blank_nodes(statements: list[tuple[Statement, str | None]]) -> list[tuple[Statement, str | None]]:
    """A blank node becomes a new node of the package that links to it."""
    names: dict[Term, str] = {}
    while True:
        known = len(names)
        for statement, graph in statements:
            owner = graph or names.get(statement.subject, statement.subject)
            for node in (statement.subject, statement.value):
                if isinstance(node, str) and node.startswith("_:") and owner.startswith(_PACKAGES):
                    names.setdefault(node, Package(_id_in(owner)).below("nodes", uuid.uuid4().hex[:12]))
        if len(names) == known:
            break
    return [
        (each._replace(subject=names.get(each.subject, each.subject), value=names.get(each.value, each.value)), graph)
        for each, graph in statements
    ]


def _apply(steps: list[Step], store: Store, package: Package) -> None:
    graph = package.graph
    _protect_events(store, package, [statement for step in steps for side in step for statement in side])
    for step in steps:
        gone: dict[tuple[str, str], list[Term]] = {}
        for subject, name, value, is_from_index in step.deleted:
            found = same_terms(value, graph.objects(subject, name), is_from_index=is_from_index)
            if isinstance(value, str) and value.startswith(STORED_BASE):  # a description may name the store's address
                found += same_terms(
                    value.replace(STORED_BASE, store.base), graph.objects(subject, name), is_from_index=False
                )
            gone.setdefault((subject, name), []).extend(found)
            graph.exchange(subject, name, found)
        for statement in step.inserted:
            _insert(graph, statement, gone)


def _insert(graph: Graph, statement: Statement, gone: dict[tuple[str, str], list[Term]]) -> None:
    """A value that is put back or moved keeps the way in which it was written."""
    subject, name, value, is_from_index = statement
    if same_terms(value, graph.objects(subject, name), is_from_index=False):
        return
    if is_from_index and not isinstance(value, str):
        as_written = same_terms(value, gone.get((subject, name), ()), is_from_index=True)
        if not as_written:
            moved = (old for (owner, _), values in gone.items() if owner == subject for old in values)
            as_written = same_terms(value, [*moved, *(old for _, _, old in graph.about(subject))], is_from_index=False)
        value = next(iter(as_written), value)
    graph.describe(subject, {name: value})


def _protect_events(store: Store, package: Package, statements: list[Statement]) -> None:
    strangers = {statement.subject for statement in statements if statement.subject not in package.graph}
    if not strangers:
        return
    recorded = Graph.stored(store.events(store.revision(package.id)))
    touched = [node for node in strangers if node in recorded or node.startswith(package.below("events") + "/")]
    touched += [each.subject for each in statements if each[1:3] == (RDF.type, PREMIS.Event)]
    if touched:
        raise InputError(
            f"{package.relative(min(touched))} of {package.id} belongs to its events, which an update cannot change. "
            "Record another with `metsgraph event add`, or keep the WHERE off them."
        )
