"""What the public may have of a package's images and text, by its rules on dissemination.

The current revision decides, also for the older ones. What cannot be understood never opens anything.
"""

import re
from datetime import UTC, datetime
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from ...base.text import folded
from ...model import Graph, NotFoundError, Package
from ...model.namespaces import MG, PREMIS, RDF, RDFS, SKOS
from ...store import Revision, Store

PREVIEW_SIDE = 1400  # pixels

_DISSEMINATE = "http://id.loc.gov/vocabulary/preservation/actionsGranted/dis"
_ITS_NAMES = ("disseminate", "dissemination")
_NO_RESTRICTION = ("allow", "allowed", "none", "no restriction", "no restrictions")  # PREMIS and Archivematica
_FIRST_DAY, _LAST_DAY = "0000-00-00", "9999-99-99"
_OPEN_ENDS = ("", "..", "open")
_DATE = re.compile(r"([0-9X]{4})(?:-?([01X][0-9X])(?:-?([0-3X][0-9X]))?)?(?:[?~%]|T.*|Z)?")


class Access(IntEnum):
    NOTHING = 0  # no image, text or snippet. The description is still shown
    PREVIEW = 1  # the text, and images of at most PREVIEW_SIDE pixels
    FULL = 2


class Period(NamedTuple):
    """What one rule gives, from its first day to its last. The days compare as text with `YYYY-MM-DD`."""

    access: Access
    first: str
    last: str


def find_access(store: Store, package_id: str, *, has_token: bool = False, is_open: bool = False) -> Access:
    """Nothing of a package that is unknown or withdrawn."""
    try:
        revision = store.revision(package_id)
    except NotFoundError:
        return Access.NOTHING
    if has_token:
        return Access.FULL
    return decide_access(_read_stored_periods(store, revision), is_open=is_open)


def decide_access(periods: tuple[Period, ...], *, is_open: bool = False, day: str | None = None) -> Access:
    """For someone without a token. `is_open` speaks only for a package where no permission is stated."""
    day = day or datetime.now(UTC).date().isoformat()
    in_force = {period.access for period in periods if period.first <= day <= period.last}
    if Access.NOTHING in in_force:
        return Access.NOTHING
    if Access.FULL in in_force:
        return Access.FULL
    has_permission = any(period.access is not Access.NOTHING for period in periods)
    return Access.FULL if is_open and not has_permission else Access.PREVIEW


def read_periods(package: Package) -> tuple[Period, ...]:
    """A prohibition on one file closes the package. A permission opens it if it is for all, without restrictions."""
    graph = package.graph
    periods: list[Period] = []
    for statement in graph.instances(PREMIS.RightsBasis):
        for rule in graph.nodes(statement, PREMIS.prohibits):
            if _is_on_dissemination(graph, rule):
                periods.append(Period(Access.NOTHING, *_find_widest_days(graph, rule, statement)))
        for rule in graph.nodes(statement, PREMIS.allows):
            if _is_on_dissemination(graph, rule):
                access = _judge_permission(package, rule, statement)
                find_days = _find_widest_days if access is Access.NOTHING else _find_certain_days
                periods.append(Period(access, *find_days(graph, rule, statement)))
    return tuple(periods)


@lru_cache(maxsize=65536)
def _read_stored_periods(store: Store, revision: Revision) -> tuple[Period, ...]:
    document = store.ledger.document(revision)
    if PREMIS.act.encode() not in document:  # most state no rule, and need not be parsed
        return ()
    return read_periods(Package(revision.id, Graph.stored(document)))


def _is_on_dissemination(graph: Graph, rule: str) -> bool:
    for act in graph.nodes(rule, PREMIS.act):
        names = (graph.text(act, link) or "" for link in (SKOS.prefLabel, SKOS.notation, RDFS.label))
        if _DISSEMINATE in (act, *graph.nodes(act, SKOS.closeMatch)) or any(folded(n) in _ITS_NAMES for n in names):
            return True
    return False


def _judge_permission(package: Package, rule: str, statement: str) -> Access:
    graph = package.graph
    stated = graph.objects(rule, PREMIS.restriction)
    restrictions = {folded(each if isinstance(each, str) else each.text) for each in stated}
    if "disallow" in restrictions:  # PREMIS's way to prohibit
        return Access.NOTHING
    if restrictions.difference(_NO_RESTRICTION):  # such as "in the reading room", which no server can check
        return Access.PREVIEW
    governed = set(graph.nodes(statement, PREMIS.governs))
    is_for_files = bool(governed) and all(graph.has(node, RDF.type, PREMIS.File) for node in governed)
    if is_for_files and not governed.issuperset(graph.instances(MG.Image) or package.files()):
        return Access.PREVIEW
    return Access.FULL


def _find_widest_days(graph: Graph, rule: str, statement: str) -> tuple[str, str]:
    """The rule's own dates, else its statement's."""
    start, end = (graph.text(rule, link) or graph.text(statement, link) for link in (PREMIS.startDate, PREMIS.endDate))
    return _read_days(start or "")[0], _read_days(end or "")[1]


def _find_certain_days(graph: Graph, rule: str, statement: str) -> tuple[str, str]:
    """The days within both the rule's dates and its statement's, however a vague date is meant."""
    first, last = _FIRST_DAY, _LAST_DAY
    for node in (rule, statement):
        start, end = graph.text(node, PREMIS.startDate) or "", graph.text(node, PREMIS.endDate) or ""
        if start.lower() not in _OPEN_ENDS:
            first = max(first, _read_days(start)[0 if _is_definite(start) else 1])
        if end.lower() not in _OPEN_ENDS:
            last = min(last, _read_days(end)[1 if _is_definite(end) else 0])
    return first, last


def _is_definite(text: str) -> bool:
    """From 2016 means from its first day, and until 2016 until its last. 201X could be any of ten years."""
    return bool(_DATE.fullmatch(text)) and not set(text) & set("X?~%")


def _read_days(text: str) -> tuple[str, str]:
    """The first and last day that an EDTF date could mean. What is no date could mean any."""
    start, end = _DATE.fullmatch(text.partition("/")[0]), _DATE.fullmatch(text.rpartition("/")[2])
    first = "-".join(start.groups("XX")).replace("X", "0") if start else _FIRST_DAY
    last = "-".join(end.groups("XX")).replace("X", "9") if end else _LAST_DAY
    return first, last
