"""Where on one page the words of a question stand."""

from collections.abc import Sequence
from typing import NamedTuple

from ...formats.ocr.layout import Box, Word
from ...store.text.terms import Phrase, parse_question, split_terms

_MOST_PHRASES = 100


class Span(NamedTuple):
    """Positions among a page's words."""

    start: int
    stop: int


def find_spans(texts: Sequence[str], phrases: Sequence[Phrase]) -> list[Span]:
    """In the page's order. Those that overlap are made one."""
    split = list(map(split_terms, texts))
    terms = [term for each in split for term in each]
    word_of = [number for number, each in enumerate(split) for _ in each]
    found = (
        Span(word_of[start], word_of[start + len(phrase.terms) - 1] + 1)
        for phrase in phrases
        for start in _find_starts(terms, phrase)
    )
    spans: list[Span] = []
    for span in sorted(found):
        if spans and span.start < spans[-1].stop:
            spans[-1] = Span(spans[-1].start, max(span.stop, spans[-1].stop))
        else:
            spans.append(span)
    return spans


def _find_starts(terms: list[str], phrase: Phrase) -> list[int]:
    *leading, last = phrase.terms
    if phrase.is_prefix:
        ends = [end for end, term in enumerate(terms) if term.startswith(last)]
    else:
        ends = [end for end, term in enumerate(terms) if term == last]
    return [end - len(leading) for end in ends if end >= len(leading) and terms[end - len(leading) : end] == leading]


def find_boxes(words: Sequence[Word], question: str) -> list[Box]:
    """Of every word that any part of the question finds. It needs no index."""
    spans = find_spans([word.text for word in words], parse_question(question)[:_MOST_PHRASES])
    return [box for span in spans for word in words[span.start : span.stop] for box in word.boxes]
