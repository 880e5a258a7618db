"""A query as a row of words, for the few places where its text must be changed. A parser has judged it first."""

import re

_WORD = re.compile(
    r"""\#[^\n\r]*
    | '''(?:\\.|[^\\])*?''' | \"\"\"(?:\\.|[^\\])*?\"\"\" | '(?:\\.|[^'\\\n])*' | "(?:\\.|[^"\\\n])*"
    | <(?:[^<>"{}|^`\\\s]|\\[uU])*> | [?$]\w+ | [\w:](?:[\w:%-]|\\.|\.(?=[\w:%]))* | \S""",
    re.DOTALL | re.VERBOSE,
)


def find_words(query: str) -> list[re.Match[str]]:
    """Each string, IRI, variable, name, keyword and sign. Comments are left out."""
    return [word for word in _WORD.finditer(query) if not word[0].startswith("#")]
