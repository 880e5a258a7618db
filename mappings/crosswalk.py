"""From other producers' words to our terms. The words are the terms' labels, mostly the hidden ones."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..model.graph import lexical
from ..model.namespaces import MG, SKOS
from ..vocab import Vocabulary

FILE_USE = "file-use"

# A word means the terms that have it in the first of these ways, so that a hidden label overrules a translation.
_WAYS = ((SKOS.notation, MG.standardName, SKOS.hiddenLabel), (SKOS.prefLabel, SKOS.altLabel))
_UNFIT, _ANY, _SAME_KIND, _EXACT = range(4)


@lru_cache(maxsize=4096)
def word_key(word: str) -> str:
    """The form in which words are compared: without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", word).casefold())


class Crosswalk:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self._words: dict[str, dict[str, list[str]]] = {}

    def words(self, scheme: str) -> dict[str, list[str]]:
        """The terms that each word can mean, by the word's key."""
        if scheme not in self._words:
            self._words[scheme] = self._index(scheme) if scheme in self.vocabulary.schemes else {}
        return self._words[scheme]

    def _index(self, scheme: str) -> dict[str, list[str]]:
        vocabulary, index = self.vocabulary, dict[str, list[str]]()
        concepts = sorted(vocabulary.concepts(scheme))
        for predicates in reversed(_WAYS):
            found: dict[str, dict[str, None]] = {}
            for concept in concepts:
                current = vocabulary.successor(concept) if vocabulary.is_deprecated(concept) else concept
                labels = (label for name in predicates for label in vocabulary.graph.objects(concept, name))
                for key in (word_key(lexical(label)) for label in labels):
                    if key and current:
                        found.setdefault(key, {})[current] = None
            index |= {key: list(meant) for key, meant in found.items()}
        return index

    def candidates(self, scheme: str, word: str) -> list[str]:
        return self.words(scheme).get(word_key(word), [])

    def match(self, scheme: str, word: str) -> str | None:
        """Our term for the word. None if it is unknown, or can mean several."""
        return _only(self.candidates(scheme, word))

    def match_use(self, word: str, media_type: str | None, hints: Sequence[str] = ()) -> str | None:
        """What a file is for. Where the word can mean several things, the hints settle it, and then the media type.

        The hints are other words about the file, such as its group's ID and its folder.
        """
        candidates = self.candidates(FILE_USE, word)
        if media_type is None and len(candidates) == 1:
            return candidates[0]
        fits = {concept: self._fit(concept, media_type) for concept in candidates}
        possible = [concept for concept in candidates if fits[concept] != _UNFIT]
        for hint in hints:
            if hinted := [concept for concept in self.candidates(FILE_USE, hint) if concept in possible]:
                possible = hinted
        best = max((fits[concept] for concept in possible), default=_UNFIT)
        return _only(concept for concept in possible if fits[concept] == best)

    def media_types(self, concept: str) -> set[str]:
        """Those that a use is for, such as `image/tiff` or `image/*`."""
        return set(map(lexical, self.vocabulary.graph.objects(concept, MG.forMediaType))) or {"*/*"}

    def _fit(self, concept: str, media_type: str | None) -> int:
        taken = self.media_types(concept)
        if media_type in taken:
            return _EXACT
        if media_type and f"{media_type.partition('/')[0]}/*" in taken:
            return _SAME_KIND
        return _ANY if "*/*" in taken else _UNFIT


def _only(concepts: Iterable[str]) -> str | None:
    found = list(concepts)
    return found[0] if len(found) == 1 else None


@lru_cache(maxsize=2)
def crosswalk_of(vocabulary: Vocabulary) -> Crosswalk:
    return Crosswalk(vocabulary)
