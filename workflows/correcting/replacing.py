"""Moving the packages that use a deprecated term to its successor."""

from dataclasses import replace
from functools import partial

from ...base.findings import info, some
from ...base.progress import Progress
from ...model import InputError, Literal, Package, Report, Term
from ...model.graph import ntriples_term
from ...shapes.currency import OPEN_LISTS
from ...store import Store
from ..repository.querying import query
from ..storing.proposals import Options
from ..storing.retrying import retry_if_overtaken
from .correction import Correction, UpdateResult, check_message, correct_many

_ALL = 2**31 - 1


@retry_if_overtaken
def replace_term(
    store: Store,
    scheme: str,
    term: str,
    *,
    message: str | None = None,
    strict: bool = False,
    dry_run: bool = False,
    jobs: int | None = None,
    author: str | None = None,
    progress: Progress | None = None,
) -> UpdateResult:
    """Each package gets one revision, as a correction. If the report does not conform, none was stored."""
    store.require()
    vocabulary = store.vocabulary
    old = vocabulary.concept(scheme, term)
    was, new = vocabulary.name(old), vocabulary.successor(old)
    if not (vocabulary.is_deprecated(old) and new):
        state = "has no successor" if vocabulary.is_deprecated(old) else "is not deprecated"
        raise InputError(f"The term '{was}' of {scheme} {state}. Name one with `metsgraph vocab deprecate` first.")
    now, users = vocabulary.name(new), store.uses.packages(old, _ALL)
    change = partial(_exchange, scheme, {old: new, Literal(was): Literal(now)})
    options = Options(author=author, strict=strict, dry_run=dry_run)
    why = check_message(message, f"Replaced the term {was} of {scheme} with {now}")
    tasks = [Correction(name, change, why, options) for name in sorted({*users, *_having_text(store, scheme, was)})]
    result = correct_many(store, tasks, options, jobs, progress)
    if left := sorted(set(users) - {package.id for package in result.packages}):
        text = f"Events are never changed, so those of {some(left, 5)} keep the term '{was}'."
        return replace(result, report=Report([*result.report, info("event-kept", text)], strict=result.report.strict))
    return result


def _having_text(store: Store, scheme: str, text: str) -> list[str]:
    """Some lists, such as scanner-model, govern texts: a package has the term's notation, and no link to it."""
    found: list[str] = []
    for listed, _, path, _ in OPEN_LISTS:
        if listed == scheme:
            pattern = f"?package a mg:Package ; dct:identifier ?id . ?node <{path[-1]}> {ntriples_term(Literal(text))}"
            found += _all_ids(store, pattern)
    return found


def _all_ids(store: Store, pattern: str) -> list[str]:
    """A thousand at a time, since a server may cut a longer answer short."""
    ids: list[str] = []
    while True:
        after = f"FILTER (STR(?id) > {ntriples_term(Literal(ids[-1]))})" if ids else ""
        rows = query(store, f"SELECT DISTINCT ?id {{ GRAPH ?g {{ {pattern} }} {after} }} ORDER BY ?id LIMIT 1000").rows
        ids += (row[0] for row in rows)
        if len(rows) < 1000:
            return ids


def _exchange(scheme: str, successors: dict[Term, Term], _: Store, package: Package) -> None:
    graph = package.graph
    found = [triple for triple in graph if isinstance(triple[2], str) and triple[2] in successors]
    for listed, kinds, path, _key in OPEN_LISTS:
        owners = (node for kind in kinds for node in graph.instances(kind)) if listed == scheme else ()
        for node in filter(None, (graph.node(owner, *path[:-1]) for owner in owners)):
            found += ((node, path[-1], text) for text in graph.objects(node, path[-1]) if text in successors)
    for subject, name, value in found:
        graph.exchange(subject, name, [value], [successors[value]])
