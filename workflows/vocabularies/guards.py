"""What no edit may do: change the meaning of a term that is in use, or add to a closed scheme."""

from collections.abc import Collection, Iterator
from functools import cache

from ...base.findings import violation
from ...model import PROFILES, Finding, Place, Term, terms
from ...model.namespaces import SKOS
from ...shapes.catalogue import load_shapes
from ...store import Store
from ...vocab import Vocabulary, shipped
from .changes import possibly_used

_RULE = "so it cannot be removed or get another notation or standard name. Deprecate it instead."


def find_redefined(before: Vocabulary, after: Vocabulary, touched: Collection[str]) -> list[str]:
    """The terms that would leave a scheme, or be written otherwise in XML."""

    def spelling(vocabulary: Vocabulary, concept: str) -> tuple[object, ...]:
        return set(vocabulary.graph.objects(concept, SKOS.notation)), vocabulary.standard_name(concept)

    def is_redefined(concept: str) -> bool:
        schemes = before.schemes_of(concept)
        if not all(after.is_term(scheme, concept) for scheme in schemes):
            return True
        return bool(schemes) and spelling(before, concept) != spelling(after, concept)

    return [subject for subject in touched if before.is_concept(subject) and is_redefined(subject)]


def guard_used_terms(store: Store, before: Vocabulary, redefined: list[str]) -> Iterator[Finding]:
    used = possibly_used(store, redefined)
    for concept in redefined:
        place = Place(node=before.name(concept))
        usage = store.uses.of(concept) if concept in used else None
        if usage and usage.ever:
            users = {0: "earlier revisions", 1: "1 package"}.get(usage.packages, f"{usage.packages} packages")
            yield violation("term-in-use", f"The term is used by {users}, {_RULE}", place)
        elif concept in _named_by_profiles() or any(map(shipped().is_closed, shipped().schemes_of(concept))):
            yield violation("term-in-use", f"The term is part of a profile or an XML schema, {_RULE}", place)


def guard_closed_schemes(after: Vocabulary) -> Iterator[Finding]:
    for scheme in filter(shipped().is_closed, shipped().schemes):
        for concept in sorted(set(after.concepts(scheme)) - set(shipped().concepts(scheme))):
            message = f"The scheme {scheme} is closed: it mirrors an XML schema, where a new term would be invalid."
            yield violation("scheme-closed", message, Place(node=f"{scheme}/{after.name(concept)}"))


@cache
def _named_by_profiles() -> set[Term]:
    shapes = (load_shapes(profile.shapes) for profile in PROFILES.values())
    in_code = (value for value in vars(terms).values() if isinstance(value, str))
    return {*in_code, *(value for graph in shapes for _, _, value in graph)}
