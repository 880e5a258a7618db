"""Conditions of access that are given in words or as an address, such as MODS's, by the crosswalk."""

import hashlib
import re
from collections.abc import Iterable, Iterator

from ...model import Graph, Package
from ...model.namespaces import BF, MG, RDFS, SCHEMA, SKOS, VOCAB
from ...vocab import Vocabulary, shipped
from ..crosswalk import crosswalk_of
from ..engine.kinds import Terms
from .periods import Access, Period, Weight

SCHEME = "access-condition"
OPEN, RESTRICTED, CLOSED = (f"{VOCAB}{SCHEME}/{name}" for name in ("open", "restricted", "closed"))

# A licence has many versions and translations, so it is looked up by the part that names it.
_FAMILIES = {
    r"https?://(www\.)?creativecommons\.org/(licenses|publicdomain)/\S*": "creativecommons",
    r"CC[ -]?(0|BY([ -](NC|ND|SA))*)( [0-9.]{3})?( International| Universal| Unported| [A-Z]{2})?": "creativecommons",
    r"https?://(www\.)?rightsstatements\.org/(vocab|page)/(InC|[A-Za-z-]+)[A-Za-z-]*/\S*": r"\3",
}


def match_condition(words: str, vocabulary: Vocabulary | None = None) -> str | None:
    """By the shipped vocabulary, unless another is given."""
    found = ((re.fullmatch(pattern, words.strip()), name) for pattern, name in _FAMILIES.items())
    word = next((match.expand(name) for match, name in found if match), words)
    return crosswalk_of(vocabulary or shipped()).match(SCHEME, word)


def note_conditions(package: Package, conditions: Iterable[str], vocabulary: Vocabulary) -> None:
    """A built package gets a note only where the store knows better than the shipped vocabulary."""
    for words in conditions:
        match = match_condition(words, vocabulary)
        if match != match_condition(words) or (package.profile.is_lenient and not match):
            node = package.below("terms", SCHEME, hashlib.sha256(words.encode()).hexdigest()[:12])
            term = Terms(package, vocabulary).add_foreign(node, SCHEME, words, match)
            package.graph.describe(package.iri, {MG.condition: term})


def find_meaning(package: Package, words: str) -> str | None:
    graph = package.graph
    notes = (term for term in graph.nodes(package.iri, MG.condition) if graph.text(term, SKOS.notation) == words)
    return graph.node(next(notes, None), SKOS.closeMatch) or match_condition(words)


def list_conditions(graph: Graph) -> list[str]:
    """Those of the description. An address counts beside the words, unless it is unknown and there are words."""
    conditions: list[str] = []
    for policy in graph.instances(BF.UsageAndAccessPolicy):
        known = [address for address in graph.nodes(policy, SCHEMA.sameAs) if match_condition(address)]
        conditions += [graph.text(policy, RDFS.label) or "", *known]
    return conditions


def read_condition(package: Package, words: str) -> Iterator[Period]:
    """A condition may close a package, but only a PREMIS permission opens one."""
    meaning, reason = find_meaning(package, words), f"the condition '{words[:80]}'"
    if meaning == CLOSED:
        yield Period(Access.NOTHING, reason=reason)
    elif meaning != OPEN:
        yield Period(Access.PREVIEW, weight=Weight.RESERVED if meaning == RESTRICTED else Weight.UNCLEAR, reason=reason)
