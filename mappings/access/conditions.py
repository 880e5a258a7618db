"""Conditions of access that are given in words or as an address, such as MODS's, by the crosswalk."""

import hashlib
import re
from collections.abc import Iterator

from ...model import Graph, Package
from ...model.namespaces import BF, MG, RDFS, SCHEMA, SKOS, VOCAB
from ...vocab import Vocabulary, shipped
from ..crosswalk import crosswalk_of
from ..engine.kinds import Terms
from .periods import Access, Period

SCHEME = "access-condition"
OPEN, RESTRICTED, CLOSED = (f"{VOCAB}{SCHEME}/{name}" for name in ("open", "restricted", "closed"))

# An address has many versions and translations, so it is looked up by the part that names the licence.
_ADDRESS = re.compile(
    r"https?://(?:www\.)?(?:(creativecommons)\.org/(?:licenses|publicdomain)"
    r"|rightsstatements\.org/(?:vocab|page)/([A-Za-z]+)[A-Za-z-]*)/\S*"
)


def match_condition(words: str, vocabulary: Vocabulary | None = None) -> str | None:
    """By the shipped vocabulary, unless another is given."""
    address = _ADDRESS.fullmatch(words.strip())
    return crosswalk_of(vocabulary or shipped()).match(SCHEME, (address[1] or address[2]) if address else words)


def match_conditions(package: Package, vocabulary: Vocabulary) -> None:
    """Note in the graph what the store's crosswalk makes of each, so that access changes only with a revision.

    A built package gets a note only where the store knows better than the shipped vocabulary.
    """
    graph = package.graph
    for policy in graph.instances(BF.UsageAndAccessPolicy):
        words = graph.text(policy, RDFS.label) or ""
        match = match_condition(words, vocabulary)
        if match != match_condition(words) or (package.profile.is_lenient and not _list_meanings(graph, policy)):
            node = package.below("terms", SCHEME, hashlib.sha256(words.encode()).hexdigest()[:12])
            graph.describe(policy, {MG.condition: Terms(package, vocabulary).add_foreign(node, SCHEME, words, match)})


def _list_meanings(graph: Graph, policy: str) -> set[str]:
    words = graph.text(policy, RDFS.label) or ""
    is_noted = graph.text(policy, MG.condition, SKOS.notation) == words
    noted = graph.node(policy, MG.condition, SKOS.closeMatch) if is_noted else None
    meanings = (noted or match_condition(words), *map(match_condition, graph.nodes(policy, SCHEMA.sameAs)))
    return {meaning for meaning in meanings if meaning}


def read_conditions(graph: Graph) -> Iterator[Period]:
    for policy in graph.instances(BF.UsageAndAccessPolicy):
        for meaning in _list_meanings(graph, policy) or [None]:
            yield from list_periods(meaning, graph.text(policy, RDFS.label) or "")


def list_periods(meaning: str | None, words: str) -> Iterator[Period]:
    """A condition may close a package, but only a PREMIS permission opens one."""
    if meaning == CLOSED:
        yield Period(Access.NOTHING)
    elif meaning != OPEN:
        yield Period(Access.PREVIEW, doubt=None if meaning == RESTRICTED else f"the condition '{words[:80]}'")
