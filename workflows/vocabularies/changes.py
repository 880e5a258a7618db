"""What differs between two states of a scheme, term by term, in a maintainer's words."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache

from ...model import Graph, Literal, Term
from ...model.namespaces import RDF, SKOS, STORED_BASE, compact
from ...store import Store
from ...vocab import Vocabulary
from ...vocab.large import Description
from ...vocab.merging import slot_name

_FEW = 50  # terms, whose use is asked for one by one


@dataclass(frozen=True)
class ValueChange:
    property: str
    removed: list[str]
    added: list[str]


@dataclass(frozen=True)
class TermChange:
    scheme: str
    term: str
    change: str  # added, changed, deprecated or removed
    packages: int  # that use it now
    values: list[ValueChange]


def possibly_used(store: Store, terms: Collection[str]) -> Collection[str]:
    """Without those that no package ever had, if that saves time."""
    return terms if len(terms) <= _FEW else store.uses.ever_used().intersection(terms)


def list_changes(
    store: Store, before: Vocabulary, after: Vocabulary, scheme: str, subjects: Collection[str]
) -> Iterator[TermChange]:
    """`subjects` are those that differ."""
    old, new, base = before.schemes.get(scheme, Graph()), after.schemes.get(scheme, Graph()), store.base
    used, name_slot = possibly_used(store, subjects), cache(slot_name)

    @cache
    def show_link(iri: str) -> str:
        return after.notation(iri) or before.notation(iri) or compact(iri.replace(STORED_BASE, base, 1))

    for subject in subjects:
        was, is_now = old.properties(subject), new.properties(subject)
        if was and is_now:
            is_retired = after.is_deprecated(subject) and not before.is_deprecated(subject)
            change = "deprecated" if is_retired else "changed"
        else:
            change = "added" if is_now else "removed"
        values: dict[tuple[str, str], ValueChange] = {}
        for predicate, value, is_added in _differing_values(was, is_now):
            if change != "changed" and predicate in (RDF.type, SKOS.inScheme):
                continue
            language, text = (value.language, value.text) if isinstance(value, Literal) else ("", show_link(value))
            if (predicate, language) not in values:
                values[predicate, language] = ValueChange(name_slot(predicate, language), [], [])
            slot = values[predicate, language]
            (slot.added if is_added else slot.removed).append(text)
        name = (before if was else after).name(subject)
        packages = store.uses.of(subject).packages if subject in used and subject in before.graph else 0
        yield TermChange(scheme, name, change, packages, [values[key] for key in sorted(values)])


def _differing_values(was: Description, is_now: Description) -> Iterator[tuple[str, Term, bool]]:
    for these, others, is_added in ((was, is_now, False), (is_now, was, True)):
        for predicate, values in these.items():
            kept = others.get(predicate, ())
            for value in sorted(values, key=str) if len(values) > 1 else values:
                if value not in kept:
                    yield predicate, value, is_added
