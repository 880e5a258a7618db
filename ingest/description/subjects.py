"""A subject as it is typed: free text, `SCHEME:TERM`, or a term's address."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from urllib.parse import quote

from ...base.findings import violation, warning
from ...base.text import did_you_mean, folded
from ...model import Finding, Place
from ...model.graph import lexical
from ...model.namespaces import SKOS, STORED_BASE
from ...model.record import Heading
from ...vocab import Vocabulary
from ...vocab.large import LargeScheme
from ...vocab.vocabulary import LIST_SCHEMES
from .keys import Subject

_PREFIXED = re.compile(r"([^\s:]+):(\S.*)")
_ADDRESS = re.compile(r'https?://[^\s<>"{}|\\^`]+')


def read_subject(subject: Subject, vocabulary: Vocabulary, key: str, findings: list[Finding]) -> Heading | None:
    """A term comes back as a heading that has only an address."""
    place, text = Place(key=key), subject.text or ""
    if subject.scheme or subject.term:
        return _find_term(subject.scheme or "", subject.term or text, vocabulary, place, findings)
    if not (text or subject.uri):
        findings.append(violation("description-value", "A subject needs its text, or scheme and term.", place))
        return None
    address = subject.uri or (text if _ADDRESS.fullmatch(text) else None)
    if address and vocabulary.is_concept(address):
        return Heading(None, address)
    if address and not (text and subject.uri):
        message = f"No vocabulary in the store has the term {address}, so the subject has no words. Import its scheme."
        findings.append(warning("subject-unknown", message, place))
        return Heading(address, address)
    if (prefixed := _PREFIXED.fullmatch(text)) and not address:
        if prefixed[1] in vocabulary.schemes:
            return _find_term(prefixed[1], prefixed[2], vocabulary, place, findings)
        findings += _doubt_prefix(prefixed[1], text, vocabulary, place)
    return Heading(text, address)


def write_subject(concept: str, vocabulary: Vocabulary) -> str:
    """A term as it would be typed."""
    scheme = next(iter(vocabulary.schemes_of(concept)), None)
    return f"{scheme}:{vocabulary.name(concept)}" if scheme else concept


def _doubt_prefix(prefix: str, text: str, vocabulary: Vocabulary, place: Place) -> Iterator[Finding]:
    close = get_close_matches(folded(prefix), vocabulary.schemes, 1, 0.8)
    if close or re.fullmatch("[a-z][a-z0-9-]+", prefix):
        hint = f" Did you mean '{close[0]}'?" if close else ""
        message = f"The store has no vocabulary '{prefix}', so '{text[:80]}' is taken as free text.{hint}"
        yield warning("subject-unknown", message, place)


def _find_term(scheme: str, word: str, vocabulary: Vocabulary, place: Place, findings: list[Finding]) -> Heading | None:
    if scheme not in vocabulary.schemes:
        hint = did_you_mean(scheme, vocabulary.schemes)
        findings.append(
            violation(
                "term-unknown",
                f"A term needs its scheme. There is no '{scheme}'.{hint}",
                place,
                remedy=None if hint else LIST_SCHEMES,
            )
        )
        return None
    # The quick ways come first, since the last one goes through all the terms.
    named = _find_by_address(scheme, word, vocabulary) or vocabulary.find(scheme, word)
    found = [named] if named else _find_by_label(scheme, word, vocabulary)
    if not found and word and (concept := vocabulary.look_up(scheme, word)):
        found = [concept]
    if len(found) == 1:
        return Heading(None, found[0])
    if found:
        choices = ", ".join(f"'{write_subject(concept, vocabulary)}'" for concept in found[:5])
        message = f"Several terms of {scheme} are called '{word}'. Choose one: {choices}."
    else:
        message = f"'{word}' is not in the vocabulary {scheme}. {vocabulary.advice(scheme, word)}"
    findings.append(violation("term-unknown", message, place))
    return None


def _find_by_address(scheme: str, word: str, vocabulary: Vocabulary) -> str | None:
    """The address of a store's own term is made from its notation, so a large scheme need not be searched."""
    own = f"{STORED_BASE}vocab/{scheme}/{quote(word)}"
    if vocabulary.is_term(scheme, own) and vocabulary.notation(own) == word and not vocabulary.is_deprecated(own):
        return own
    return word if vocabulary.is_term(scheme, word) else None


def _find_by_label(scheme: str, word: str, vocabulary: Vocabulary) -> list[str]:
    graph = vocabulary.scheme(scheme)
    for kind in (SKOS.prefLabel, SKOS.altLabel):
        if isinstance(graph, LargeScheme):
            subjects = graph.subjects_by_text(kind, word)
        else:
            subjects = [s for s, name, value in graph if name == kind and folded(lexical(value)) == folded(word)]
        concepts = sorted({subject for subject in subjects if vocabulary.is_term(scheme, subject)})
        if concepts:
            return [concept for concept in concepts if not vocabulary.is_deprecated(concept)] or concepts
    return []
