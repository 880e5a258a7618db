"""Keeping the crosswalk: which of other producers' words are unknown, and saying what one means."""

from collections import Counter
from dataclasses import dataclass

from ...base.findings import Remedy, info
from ...base.text import nearest, trimmed
from ...mappings.crosswalk import FILE_USE, Crosswalk, crosswalk_of, word_key
from ...model import Finding, Graph, InputError, Literal, Place
from ...model.graph import lexical
from ...model.namespaces import MG, SKOS
from ...store import QueryLimits, Store
from ...vocab import Vocabulary
from ..repository.querying import query
from .review import EditOptions, EditResult, apply

_UNMATCHED = """
SELECT ?scheme ?word ?package (COUNT(?user) AS ?uses) WHERE {
  GRAPH ?package {
    ?term mg:schemeName ?scheme ; skos:notation ?word .
    FILTER NOT EXISTS { ?term skos:closeMatch ?ours }
    ?user ?link ?term .
  }
}
GROUP BY ?scheme ?word ?package
"""


@dataclass(frozen=True)
class UnmappedWord:
    scheme: str
    word: str  # in its most frequent spelling
    packages: int
    uses: int  # the files, divisions, events and so on that have it
    nearest: str | None  # the term that is spelt most like it, as `map_word` takes it


def unmapped_words(store: Store, scheme: str | None = None, *, limits: QueryLimits | None = None) -> list[UnmappedWord]:
    """Those in the current packages that today's vocabularies do not know, the most widespread first."""
    crosswalk = crosswalk_of(store.vocabulary)
    if scheme:
        crosswalk.vocabulary.scheme(scheme)
    spellings: dict[tuple[str, str], Counter[str]] = {}
    packages: dict[tuple[str, str], set[str]] = {}
    for name, word, package, uses in query(store, _UNMATCHED, limits=limits).rows:
        key = name, word_key(word)
        if scheme in (None, name) and word_key(word) and not _is_known(crosswalk, name, word):
            spellings.setdefault(key, Counter())[word] += int(uses)
            packages.setdefault(key, set()).add(package)
    found: list[UnmappedWord] = []
    for key, counts in spellings.items():
        name, word = key[0], max(sorted(counts), key=counts.__getitem__)
        found.append(UnmappedWord(name, word, len(packages[key]), counts.total(), _find_nearest(crosswalk, name, word)))
    return sorted(found, key=lambda each: (-each.packages, -each.uses, each.scheme, each.word))


def _is_known(crosswalk: Crosswalk, scheme: str, word: str) -> bool:
    if scheme == FILE_USE:
        return bool(crosswalk.candidates(scheme, word))
    return crosswalk.match(scheme, word) is not None


def _find_nearest(crosswalk: Crosswalk, scheme: str, word: str) -> str | None:
    known, key = crosswalk.words(scheme), word_key(word)
    ends = [other for other in known if len(other) > 3 and (key.startswith(other) or key.endswith(other))]
    ends.sort(key=len, reverse=True)
    close = next(iter([*nearest(key, known, cutoff=0.8), *ends, *nearest(key, known, cutoff=0.7)]), None)
    return _name(crosswalk.vocabulary, known[close][0]) if close in known else None


def _name(vocabulary: Vocabulary, concept: str) -> str:
    return vocabulary.standard_name(concept) or vocabulary.name(concept)


def map_word(store: Store, scheme: str, word: str, term: str, *, options: EditOptions | None = None) -> EditResult:
    """Make the word a hidden label of the term, and of no other. Stored packages gain it when they are reread.

    A word stays with a file's use for other media types, as `ocr` is with both ALTO and plain text.
    """
    word = trimmed(word)
    if not word_key(word):
        raise InputError(f"Words are compared by their letters and digits, and '{word}' has none.")

    def proposal(vocabulary: Vocabulary) -> tuple[dict[str, Graph], list[Finding]]:
        crosswalk, concept = crosswalk_of(vocabulary), vocabulary.concept(scheme, term)
        if vocabulary.is_deprecated(concept):
            raise InputError(f"The term '{term}' is deprecated. Map the word to one that is in use.")
        meant = crosswalk.candidates(scheme, word)
        rivals = [other for other in meant if other != concept and _compete(crosswalk, scheme, concept, other)]
        if concept in meant and not rivals:
            return {}, []
        for rival in rivals:
            _refuse_own_name(vocabulary, rival, word)
        graph = _without_label(vocabulary.scheme(scheme), {concept, *rivals}, word)
        graph.describe(concept, {SKOS.hiddenLabel: Literal(word)})
        remedy = Remedy("reread", "`metsgraph reread --all` gives it to the stored packages.")
        place = Place(node=f"{scheme}/{vocabulary.name(concept)}")
        return {scheme: graph}, [info("word-mapped", "Imports use the word from now on.", place, remedy=remedy)]

    return apply(store, proposal, f"Mapped {word} to {term}", options or EditOptions())


def _compete(crosswalk: Crosswalk, scheme: str, concept: str, other: str) -> bool:
    """Whether the other term would take the word for some of what the concept is for."""
    if scheme != FILE_USE:
        return True
    ours, theirs = ({kind.partition("/")[0] for kind in crosswalk.media_types(use)} for use in (concept, other))
    if "*" in ours:
        return True
    if ours == {"application"}:  # ALTO and PDF have only that word in common
        return not crosswalk.media_types(concept).isdisjoint(crosswalk.media_types(other))
    return not ours.isdisjoint(theirs)


def _refuse_own_name(vocabulary: Vocabulary, concept: str, word: str) -> None:
    names = (vocabulary.graph.text(concept, name) or "" for name in (SKOS.notation, MG.standardName))
    if word_key(word) in map(word_key, names):
        raise InputError(f"'{word}' is the name of the term '{vocabulary.name(concept)}', so it cannot mean another.")


def _without_label(graph: Graph, concepts: set[str], word: str) -> Graph:
    return Graph(
        (subject, name, value)
        for subject, name, value in graph
        if not (subject in concepts and name == SKOS.hiddenLabel and word_key(lexical(value)) == word_key(word))
    )
