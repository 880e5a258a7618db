"""From what a user types for a key to the terms of the graph."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ...base.findings import violation
from ...ingest.description.graph_paths import Key
from ...model import InputError, Literal, Place, RefusedError, Report, Term
from ...model.namespaces import DATE_TYPES
from ...vocab import Vocabulary


@cache
def _adapter(field: Any) -> TypeAdapter[Any]:
    return TypeAdapter(field)


def parse_values(key: Key, name: str, typed: Sequence[object], vocabulary: Vocabulary) -> list[Term]:
    """Each is read as it would be in a description. `name` is the key as the user wrote it."""
    kind, values = key.kind, list[Any]()
    if typed[1:] and not kind.is_list:
        raise InputError(f"{name} takes one value, and got {len(typed)}.")
    for text in typed:
        try:
            value = _adapter(kind.field).validate_python(text)
        except ValidationError as error:
            problem = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise InputError(f"{name}: {problem}. Found {str(text)[:80]!r}.") from None
        values += value if kind.is_list else [value]
    return [_as_term(key, name, value, vocabulary) for value in values if value]


def _as_term(key: Key, name: str, text: str, vocabulary: Vocabulary) -> Term:
    kind = key.kind
    match kind.form:
        case "flag":
            return kind.target
        case "address":
            return text
        case "date":
            return Literal(text, DATE_TYPES[len(text)])
        case "term":
            if concept := vocabulary.find(kind.target, text):
                return concept
            message = f"'{text}' is not in the vocabulary {kind.target}. {vocabulary.advice(kind.target, text)}"
            raise RefusedError(Report([violation("term-unknown", message, Place(key=name))]))
        case _:
            return Literal(text)
