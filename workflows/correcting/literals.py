"""An index keeps a number's or a time's value, and not how it was written: `400.0` comes back as `400`."""

from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from functools import lru_cache

import pyoxigraph as ox

from ...base.times import parse_time
from ...model import Literal, Term
from ...model.namespaces import XSD

_FLOATS = (XSD.float, XSD.double)
_TRUTHS = {"true": "1", "false": "0"}


@lru_cache(maxsize=4096)
def _as_indexed(literal: Literal) -> tuple[str, str]:
    database, node = ox.Store(), ox.NamedNode("urn:x:x")
    database.add(ox.Quad(node, node, ox.Literal(literal.text, datatype=ox.NamedNode(literal.datatype))))
    found = next(iter(database)).object
    assert isinstance(found, ox.Literal)
    return found.value, found.datatype.value


def _value(literal: Literal) -> object:
    """Whatever its type: Virtuoso gives a whole decimal or a truth as an integer, and a time in another zone."""
    text, datatype = _as_indexed(literal)
    with suppress(InvalidOperation, ValueError):
        if datatype in (XSD.integer, XSD.decimal, XSD.boolean):
            return Decimal(_TRUTHS.get(text, text))
        if datatype in _FLOATS:
            return float(text)
    return (parse_time(text) if datatype == XSD.dateTime else None) or (text, datatype)


def _is_typed(term: Term) -> bool:
    return isinstance(term, Literal) and term.datatype != XSD.string and not term.language


def same_terms(term: Term, candidates: Iterable[Term], *, is_from_index: bool) -> list[Term]:
    """The candidates that are this term, to an index. What a server has given may also have lost its type."""
    if not (isinstance(term, Literal) and _is_typed(term)):
        return [other for other in candidates if other == term]
    typed = [other for other in candidates if isinstance(other, Literal) and _is_typed(other)]
    same: list[Term] = [other for other in typed if other == term or _as_indexed(other) == _as_indexed(term)]
    if same or not is_from_index:
        return same
    return [other for other in typed if _value(other) == _value(term)]
