"""What a shipped shape tells an operator: the rule, what was found instead, and what to do."""

import re
from urllib.parse import unquote

from ..model import Graph, Literal, Package, Term
from ..model.namespaces import RDF, SH, SKOS
from ..vocab import Vocabulary
from .catalogue import TERM_SHAPES, code_of
from .engines import Result

_VALUE_SHOWN = 80
_TELLS_OF_ABSENCE = re.compile(r"\b(needs|is needed|must be|has no)\b")


def split_rule(message: str) -> tuple[str, str]:
    """A shape's first sentence is its rule, and any others are its own cure."""
    rule, *cure = re.split(r"(?<=\.) (?=[A-Z])", message, maxsplit=1)
    return rule, "".join(cure)


def explain(result: Result, package: Package, shapes: Graph, vocabulary: Vocabulary, key: str | None) -> str:
    """`key` is that of the description, if one sets the value."""
    rule, cure = split_rule(shapes.text(result.shape, SH.message) or "")
    found = advice = ""
    if result.component in (SH.MinCountConstraintComponent, SH.QualifiedMinCountConstraintComponent):
        found = "" if _TELLS_OF_ABSENCE.search(rule) else "Here that is missing."
        action = f"Set {key}" if key else "Add it"
    elif result.component in (SH.MaxCountConstraintComponent, SH.QualifiedMaxCountConstraintComponent):
        found, action = "Here there are too many.", "Remove those that do not belong"
    elif result.value is not None and result.value != result.focus:
        value = _show_value(result.value, package, vocabulary)
        found = f"Found '{value[:_VALUE_SHOWN]}'{_datatype_hint(result, shapes)}."
        action = f"Correct {key or 'it'}"
        if scheme := _scheme_of(result.shape, shapes):
            advice = vocabulary.advice(scheme, value)
    else:
        found = "" if cure or _TELLS_OF_ABSENCE.search(rule) else "Here that is not so."
        action = f"Correct {key or 'it'}"
    if not (cure or advice):
        element = shapes.text(result.shape, SH.name)
        cure = f"{action} (in METS: {element})." if element else f"{action}."
    return " ".join(part for part in (rule, found, advice, cure) if part)


def _show_value(value: Term, package: Package, vocabulary: Vocabulary) -> str:
    if isinstance(value, Literal):
        return value.text
    if package.owns(value):
        return package.graph.text(value, SKOS.notation) or package.relative(value)
    return vocabulary.notation(value) or (unquote(value.rpartition("/")[2]) if "/vocab/" in value else value)


def _datatype_hint(result: Result, shapes: Graph) -> str:
    wanted = shapes.node(result.shape, SH.datatype)
    if wanted and isinstance(result.value, Literal) and result.value.datatype != wanted:
        return f" of type {code_of(result.value.datatype)}, not {code_of(wanted)}"
    return ""


def _scheme_of(shape: str, shapes: Graph) -> str | None:
    for node in (
        shapes.node(shape, SH.node),
        shapes.node(shape, f"{SH}or", RDF.first),
        shapes.node(shape, SH.qualifiedValueShape),
    ):
        if node and node.startswith(TERM_SHAPES):
            return code_of(node)
    return None
