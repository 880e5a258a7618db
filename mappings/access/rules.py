"""The periods that a package's PREMIS rights give, together with its conditions of access and carried rights."""

from collections.abc import Iterator

from ...base.text import folded
from ...model import Graph, Package, terms
from ...model.graph import lexical
from ...model.namespaces import BF, MG, PREMIS, RDF, RDFS, SKOS
from ...vocab import Vocabulary, shipped
from ...vocab.vocabulary import last_part
from ..crosswalk import crosswalk_of
from .carried_rights import MARKS, read_carried_rights
from .conditions import CLOSED, OPEN, find_meaning, list_conditions, match_condition, note_conditions, read_condition
from .periods import Access, Dates, Period, Weight, find_certain_days, find_widest_days, today

_ACTS = "http://id.loc.gov/vocabulary/preservation/actionsGranted/"
_DISSEMINATE = _ACTS + "dis"
_ITS_NAMES = ("disseminate", "dissemination")
_OF_KEEPERS = tuple(_ACTS + code for code in ("del", "mig", "mod"))  # acts that the public would never do
_PUBLIC_DOMAIN = "http://id.loc.gov/vocabulary/preservation/copyrightStatus/pub"
_NO_RESTRICTION = ("allow", "allowed", "none", "no restriction", "no restrictions")  # PREMIS and Archivematica
_MARKS = tuple(mark.encode() for mark in (PREMIS.RightsBasis, BF.UsageAndAccessPolicy, *MARKS))


def may_state_rights(document: bytes) -> bool:
    """Most stored graphs state none, and need not be parsed."""
    return any(mark in document for mark in _MARKS)


def read_periods(package: Package) -> tuple[Period, ...]:
    statements = package.graph.instances(PREMIS.RightsBasis)
    of_statements = (period for statement in statements for period in read_statement(package, statement))
    stated = dict.fromkeys((*list_conditions(package.graph), *read_carried_rights(package)))
    others = (
        period for each in stated for period in (read_condition(package, each) if isinstance(each, str) else [each])
    )
    return *of_statements, *others


def match_conditions(package: Package, vocabulary: Vocabulary) -> None:
    """Note in the graph what the store's crosswalk makes of each, so that access changes only with a revision."""
    graph = package.graph
    carried = (each for each in read_carried_rights(package) if isinstance(each, str))
    rules = graph.instances(PREMIS.Rule) if package.profile.is_lenient else ()
    restrictions = (
        words for rule in rules if not _is_for_keepers(graph, rule) for words in _list_restrictions(graph, rule)
    )
    note_conditions(package, dict.fromkeys((*list_conditions(graph), *carried, *restrictions)), vocabulary)


def is_in_force(graph: Graph, statement: str) -> bool:
    """Today, by its own dates and those of any one of its rules."""
    rules = [*graph.nodes(statement, PREMIS.allows), *graph.nodes(statement, PREMIS.prohibits)]
    spans = (_find_days(graph, node, statement) for node in rules or [statement])
    return any(first <= today() <= last for first, last in spans)


def read_statement(package: Package, statement: str) -> Iterator[Period]:
    """A prohibition on one file closes the package. A permission opens it if it is for all, without restrictions."""
    graph = package.graph
    for link in (PREMIS.allows, PREMIS.prohibits):
        for rule in graph.nodes(statement, link):
            yield from _read_rule(package, statement, rule, is_prohibition=link == PREMIS.prohibits)
    if _reserves_rights(graph, statement):
        yield Period(Access.PREVIEW, *find_widest_days(*_read_dates(graph, statement)), Weight.RESERVED)


def _reserves_rights(graph: Graph, statement: str) -> bool:
    """Copyright does, and so do terms that are not known to be open, and a statement that has only words."""
    if graph.has(statement, MG.rightsBasis, terms.COPYRIGHT) or graph.value(statement, MG.copyrightStatus):
        status = graph.node(statement, MG.copyrightStatus)
        return _PUBLIC_DOMAIN not in (status, graph.node(status, SKOS.closeMatch))
    if words := graph.text(statement, PREMIS.terms):
        return match_condition(words) != OPEN
    return not (graph.value(statement, PREMIS.allows) or graph.value(statement, PREMIS.prohibits))


def _read_act(graph: Graph, rule: str) -> tuple[str | None, str, bool]:
    """Our term for it, the producer's word, and whether it is known to be dissemination.

    A word that only a later vocabulary understands closes the package at once, but opens it only in a new revision.
    """
    stated = graph.node(rule, PREMIS.act)
    word = graph.text(stated, SKOS.notation) or graph.text(stated, RDFS.label) or last_part(stated or "")
    matched = graph.node(stated, SKOS.closeMatch) if stated in graph else stated
    act = matched if matched in shipped().graph else crosswalk_of(shipped()).match("actions-granted", word) or matched
    return act, word, matched == _DISSEMINATE or folded(word) in _ITS_NAMES


def _is_for_keepers(graph: Graph, rule: str) -> bool:
    return _read_act(graph, rule)[0] in _OF_KEEPERS


def _list_restrictions(graph: Graph, rule: str) -> list[str]:
    return [
        text for text in map(lexical, graph.objects(rule, PREMIS.restriction)) if folded(text) not in _NO_RESTRICTION
    ]


def _read_rule(package: Package, statement: str, rule: str, *, is_prohibition: bool) -> Iterator[Period]:
    graph = package.graph
    act, word, may_open = _read_act(graph, rule)
    if act in _OF_KEEPERS:
        return
    is_ours = not package.profile.is_lenient or graph.has(statement, RDF.type, MG.AddedRights)
    meanings = {words: find_meaning(package, words) for words in _list_restrictions(graph, rule)}
    restrictions = {words: meaning for words, meaning in meanings.items() if meaning != OPEN or is_ours}
    embargo, days = (
        (graph.text(rule, MG.embargoStart), graph.text(rule, MG.embargoEnd)),
        _find_days(graph, rule, statement),
    )
    is_prohibition = (
        is_prohibition
        or "disallow" in map(folded, restrictions)
        or (CLOSED in restrictions.values() and not any(embargo))
    )
    closed = Access.NOTHING if act in (_DISSEMINATE, None) else Access.PREVIEW
    if any(embargo):
        yield Period(closed, *find_widest_days(*embargo), Weight.LIMITED)
    if act is None:
        yield Period(Access.PREVIEW, weight=Weight.UNCLEAR, reason=f"the act '{word[:80]}'")
    if is_prohibition:
        yield Period(closed if act or any(_read_dates(graph, rule)) else Access.PREVIEW, *days, Weight.LIMITED)
        return
    for words, meaning in restrictions.items():  # such as "in the reading room", which no server can check
        if is_ours or meaning:
            yield Period(Access.PREVIEW, *days, Weight.LIMITED)
        else:
            yield Period(Access.PREVIEW, *days, Weight.UNCLEAR, f"the restriction '{words[:80]}'")
    if act == _DISSEMINATE:
        yield Period(Access.PREVIEW, weight=Weight.RESERVED)  # on the days that the permission leaves out
        if may_open and not restrictions and not _is_for_some_files(package, statement):
            certain = find_certain_days(_read_dates(graph, rule), _read_dates(graph, statement))
            yield Period(Access.FULL, *certain, Weight.OURS if is_ours else Weight.USUAL)


def _is_for_some_files(package: Package, statement: str) -> bool:
    graph = package.graph
    governed = set(graph.nodes(statement, PREMIS.governs))
    is_for_files = bool(governed) and all(graph.has(node, RDF.type, PREMIS.File) for node in governed)
    return is_for_files and not governed.issuperset(graph.instances(MG.Image) or package.files())


def _read_dates(graph: Graph, node: str) -> Dates:
    return graph.text(node, PREMIS.startDate), graph.text(node, PREMIS.endDate)


def _find_days(graph: Graph, rule: str, statement: str) -> tuple[str, str]:
    """By the rule's own dates, else its statement's."""
    own, shared = _read_dates(graph, rule), _read_dates(graph, statement)
    return find_widest_days(own[0] or shared[0], own[1] or shared[1])
