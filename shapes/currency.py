"""Terms that may no longer be used, and texts that a maintainer has since made a list for.

What a package already had is a warning, so that it stays valid. New use is a violation.
"""

from collections.abc import Iterator

from ..model import Finding, Graph, Package, Severity
from ..model.graph import lexical
from ..model.namespaces import BF, MG, RDFS
from ..vocab import Vocabulary
from .places import places

# Open text until the scheme has terms: the scheme, the kinds of node, the path to the text, and the description's key.
OPEN_LISTS = (
    ("scanner-manufacturer", (MG.Scanner, MG.Camera), (MG.manufacturer,), "capture.manufacturer"),
    ("scanner-model", (MG.Scanner, MG.Camera), (MG.modelName,), "capture.model"),
    ("software", (MG.Scanner, MG.Camera, MG.ProcessingStep), (MG.software, RDFS.label), "software"),
    ("edition", (BF.Electronic,), (BF.editionStatement,), "edition_name"),
)


def check(package: Package, vocabulary: Vocabulary, used: set[str], before: Graph) -> Iterator[Finding]:
    for concept in sorted(filter(vocabulary.is_deprecated, used)):
        users = (subject for subject, _, value in package.graph if value == concept)
        where = tuple(place for node in users for place in places(package, node))
        severity = _severity(any(value == concept for _, _, value in before))
        yield Finding("term-deprecated", severity, _deprecation(concept, vocabulary), where)
    for scheme, kinds, path, key in OPEN_LISTS:
        listed = {vocabulary.notation(concept): concept for concept in vocabulary.concepts(scheme)}
        had = {before.text(node, *path) for kind in kinds for node in before.instances(kind)} if listed else set[str]()
        for node in (node for kind in kinds if listed for node in package.graph.instances(kind)):
            text = lexical(package.graph.value(node, *path) or "")
            if text in ("", "0"):  # 0 is KB's word for no edition
                continue
            where = places(package, node, key)
            if text not in listed:
                message = f"'{text}' is not in the list {scheme}. {vocabulary.advice(scheme, text)}"
                yield Finding("term-unlisted", _severity(text in had), message, where)
            elif vocabulary.is_deprecated(listed[text]):
                yield Finding("term-deprecated", _severity(text in had), _deprecation(listed[text], vocabulary), where)


def _severity(is_old: bool) -> Severity:
    return Severity.WARNING if is_old else Severity.VIOLATION


def _deprecation(concept: str, vocabulary: Vocabulary) -> str:
    successor = vocabulary.successor(concept)
    cure = f"Use '{vocabulary.name(successor)}' instead." if successor else "It has no successor; choose another term."
    return f"The term '{vocabulary.name(concept)}' is deprecated. {cure}"
