"""Checking a vocabulary scheme, or what an edit brings to it."""

from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from ..base.findings import Remedy, violation, warning
from ..base.text import NOT_XML
from ..model import Finding, Graph, Literal, Place, Severity
from ..model.graph import Triple, lexical
from ..model.namespaces import SH, SKOS, STORED_BASE
from ..vocab import Vocabulary, shipped
from ..vocab.large import LargeScheme
from ..vocab.translating import XL
from .catalogue import code_of, load_shapes, severity_of
from .engines import Engine, Result, default_engine
from .scheme_engine import run_skos_shapes
from .scheme_excerpts import affected_terms, changes_names, excerpt, has_top_concepts, whole_scheme

_REPAIR = Remedy("--repair", "Or import it with --repair, which keeps one preferred label and the hierarchy.")
_REMEDIES = {
    **dict.fromkeys(
        (
            "skos-preferred-twice",
            "skos-label-overlap",
            "skos-hidden-overlap",
            "skos-related-broader",
            "skos-match-overlap",
        ),
        _REPAIR,
    ),
    "skos-language-missing": Remedy("--language", "Or import it with --language."),
}
_NEEDED_FOR_XML = ("skos-notation-twice", "skos-notation")
_SMALL_EDIT = 300  # subjects; for more, checking the whole scheme is as quick


class _Rule(NamedTuple):
    code: str
    severity: Severity
    message: str
    is_about_scheme: bool  # so that the term is its result's value, and not the focus


def check_scheme(vocabulary: Vocabulary, scheme: str, engine: Engine | None = None) -> Iterator[Finding]:
    yield from _run_shapes(vocabulary, scheme, whole_scheme(vocabulary, scheme), None, engine)
    yield from _check_statements(vocabulary, scheme, vocabulary.scheme(scheme))


def check_edit(before: Vocabulary, after: Vocabulary, scheme: str, touched: Collection[str]) -> list[Finding]:
    """The findings that a scheme has after the `touched` subjects changed, and did not have before."""
    if scheme not in before.schemes:
        return list(check_scheme(after, scheme))
    terms, with_names = None, False
    if _is_small_edit(before, after, scheme, touched):
        terms, with_names = affected_terms(before, after, scheme, touched), changes_names(before, after, touched)

    def check(vocabulary: Vocabulary) -> list[Finding]:
        if terms is None:
            return list(check_scheme(vocabulary, scheme))
        data = excerpt(vocabulary, scheme, terms, with_names=with_names)
        statements = (triple for subject in terms for triple in vocabulary.scheme(scheme).about(subject))
        return [*_run_shapes(vocabulary, scheme, data, terms, None), *_check_statements(vocabulary, scheme, statements)]

    found = check(after)
    known = set(check(before)) if found else set[Finding]()
    return [finding for finding in found if finding not in known]


def _is_small_edit(before: Vocabulary, after: Vocabulary, scheme: str, touched: Collection[str]) -> bool:
    if not isinstance(before.scheme(scheme), LargeScheme) or len(touched) > _SMALL_EDIT:
        return False
    return has_top_concepts(before, scheme) or not has_top_concepts(after, scheme)  # the first makes orphans of all


def _run_shapes(
    vocabulary: Vocabulary, scheme: str, data: Graph, terms: Collection[str] | None, engine: Engine | None
) -> Iterator[Finding]:
    """Only the `terms` are judged, if they are given."""
    for result in sorted(run_skos_shapes(engine or default_engine(), data), key=_order):
        rule = _rule_of(result.shape)
        concept = lexical(result.value) if rule.is_about_scheme and result.value else result.focus
        if terms is not None and concept not in terms:
            continue
        is_needed = rule.code in _NEEDED_FOR_XML and scheme in shipped().schemes
        severity = Severity.VIOLATION if is_needed else rule.severity
        message = rule.message + _detail(rule.code, result, concept, data, vocabulary)
        yield Finding(rule.code, severity, message, (_place(vocabulary, scheme, concept),)).advising(
            _REMEDIES.get(rule.code)
        )


def _order(result: Result) -> tuple[str, str, str]:
    return result.shape, result.focus, lexical(result.value or "")


@cache
def _rule_of(shape: str) -> _Rule:
    shapes = load_shapes(("skos",))
    message, is_about_scheme = shapes.text(shape, SH.message) or "", bool(shapes.value(shape, SH.sparql))
    return _Rule(code_of(shape), severity_of(shape, shapes), message, is_about_scheme)


def _detail(code: str, result: Result, concept: str, data: Graph, vocabulary: Vocabulary) -> str:
    if code == "skos-cycle":
        return f" The loop is {' > '.join(map(vocabulary.name, _find_loop(data, concept)))}."
    if result.value and result.value != concept and code not in ("skos-language-missing", "skos-spaces"):
        return f" Found '{lexical(result.value)[:120].replace(STORED_BASE, '')}'."
    return ""


def _check_statements(vocabulary: Vocabulary, scheme: str, statements: Iterable[Triple]) -> Iterator[Finding]:
    packages = f"{STORED_BASE}packages/"
    for subject, predicate, value in statements:
        if subject.startswith(packages):
            message = "A vocabulary cannot speak of a package. Remove the statement."
            yield violation("outside-subject", message, _place(vocabulary, scheme, subject))
        elif isinstance(value, Literal) and (bad := NOT_XML.search(value.text)):
            message = f"A text holds U+{ord(bad[0]):04X}, which XML cannot. Remove it."
            yield violation("literal-form", message, _place(vocabulary, scheme, subject))
        elif predicate == XL.prefLabel:
            text = vocabulary.graph.value(lexical(value), XL.literalForm)
            if text and not vocabulary.graph.has(subject, SKOS.prefLabel, text):
                message = (
                    f"The SKOS-XL label '{lexical(text)[:120]}' is not the skos:prefLabel, which is what is shown."
                )
                yield warning("skos-xl-differs", f"{message} Change both.", _place(vocabulary, scheme, subject))


def _place(vocabulary: Vocabulary, scheme: str, subject: str) -> Place:
    return Place(node=f"{scheme}/{vocabulary.name(subject)}")


def _find_loop(graph: Graph, start: str) -> list[str]:
    """The shortest way from a term back to itself, turned so that all its members tell it alike."""
    paths, seen = [[start]], set[str]()
    for path in paths:
        for parent in graph.nodes(path[-1], SKOS.broader):
            if parent == start:
                first = path.index(min(path))
                return [*path[first:], *path[: first + 1]]
            if parent not in seen:
                seen.add(parent)
                paths.append([*path, parent])
    return [start]
