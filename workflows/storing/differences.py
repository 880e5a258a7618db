"""Two graphs of a package compared statement by statement, for people to read."""

from dataclasses import dataclass

from ...model import Literal, Package, Term
from ...model.namespaces import compact
from ...vocab import Vocabulary


@dataclass(frozen=True)
class Difference:
    """One property of one node that is not the same in two revisions."""

    node: str
    property: str
    removed: list[str]
    added: list[str]


def differences(old: Package, new: Package, vocabulary: Vocabulary) -> list[Difference]:
    was, is_now = set(old.graph), set(new.graph)

    def shown(term: Term) -> str:
        if isinstance(term, Literal):
            return term.text
        return vocabulary.notation(term) or compact(old.relative(term))

    changed: dict[tuple[str, str], tuple[list[str], list[str]]] = {}
    for side, triples in enumerate((was - is_now, is_now - was)):
        for subject, predicate, value in triples:
            changed.setdefault((shown(subject), compact(predicate)), ([], []))[side].append(shown(value))
    return [Difference(*key, sorted(removed), sorted(added)) for key, (removed, added) in sorted(changed.items())]
