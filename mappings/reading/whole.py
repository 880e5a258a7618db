"""Which of a document's divisions and descriptive sections are about the package as a whole."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import islice

from ...base.xml import Element
from ..carried import METS
from ..crosswalk import word_key
from ..namespaces import qualified
from .mets_source import Section, Source

# The kinds of division that lie above the chapters and pages, as the producers name them.
ISSUES = frozenset(("issue", "newspaperissue", "periodicalissue", "journalissue", "additional"))
DAYS = frozenset(("day", "newspaperday"))
SERIALS = frozenset(("newspaper", "periodical", "periodicaltitle", "journal", "magazine", "serial", "metaeserial"))
_SETS = frozenset(("multivolumework", "multivolume", "multipartwork", "multiplemanifestation", "monograph", "title"))
YEARS = frozenset(("year", "newspaperyear"))
VOLUMES = YEARS | {"volume", "periodicalvolume", "newspapervolume", "monographunit"}
LEVELS = ISSUES | DAYS | SERIALS | _SETS | VOLUMES | {"month", "newspapermonth"}
# These are parts even where there is only one of them.
_PARTS = ("page", "article", "chapter", "section", "item", "file", "directory", "folder", "cover", "track", "image")


@dataclass(frozen=True)
class Level:
    """A division on the way from a map's root down to what the package holds."""

    element: Element
    sections: list[Section]

    @property
    def kind(self) -> str:
        return kind_of(self.element)

    @property
    def labels(self) -> list[str]:
        return [" ".join(text.split()) for name in ("LABEL", "ORDERLABEL") if (text := self.element.get(name))]

    @property
    def lies_elsewhere(self) -> bool:
        return self.element.find(f"{METS}mptr") is not None


@dataclass
class Whole:
    levels: list[Level] = field(default_factory=list[Level])  # of each map, from the bottom up; logical maps first
    divisions: list[Element] = field(default_factory=list[Element])  # that stand for it, one in each map
    sections: list[Section] = field(default_factory=list[Section])  # its own, the best first
    of_volume: list[Section] = field(default_factory=list[Section])  # of the year or volume that it is in
    of_host: list[Section] = field(default_factory=list[Section])  # of the serial or set that it is in
    passed_over: list[Section] = field(default_factory=list[Section])  # that may be its own


def kind_of(division: Element) -> str:
    return word_key(division.get("TYPE", "").rpartition(":")[2])


def find_whole(source: Source, records: Container[Section]) -> Whole:
    """`records` are the current sections that hold a description."""
    whole = Whole()
    maps = sorted(source.structures(), key=_rank_map)
    roots = [tops[0] for tops in (element.findall(f"{METS}div") for element in maps) if len(tops) == 1]
    is_one_work = _are_one_work(roots, source)
    for root in roots:
        depth = len(_list_openers(root)) if is_one_work else None
        _add_map(whole, list(islice(_descend(root, source, records), depth)))
    # docWorks lists the description of a book's series among the book's own.
    of_series = [section for section in whole.sections if section.id.upper().endswith("MD_COLLECTION")]
    if set(whole.sections) - set(of_series):
        whole.of_host += of_series
    whole.sections = [section for section in dict.fromkeys(whole.sections) if section not in whole.of_host]
    whole.of_volume = [section for section in whole.of_volume if section not in whole.sections]
    if not whole.sections:
        _add_unattached(whole, source, records)
    return whole


def _are_one_work(roots: list[Element], source: Source) -> bool:
    """Two linked maps that begin alike, as ours do. A lone volume below them is then a part, and not the whole."""
    tops = [_list_openers(root)[-1] for root in roots]
    marks = {(top.get("TYPE"), top.get("DMDID")) for top in tops}
    link = source.root.find(f"{METS}structLink/{METS}smLink")
    ends = set[str | None]() if link is None else {link.get(qualified(f"xlink:{end}")) for end in ("from", "to")}
    return len(roots) == 2 and len(marks) == 1 and all(marks.pop()) and ends == {root.get("ID") for root in roots}


def _list_openers(root: Element) -> list[Element]:
    """A map's divisions down to that of the work. KB's has one for all the files around it."""
    if kind_of(root) == "files" and not root.get("DMDID"):
        return [root, *_children(root)[:1]]
    return [root]


def _rank_map(structure: Element) -> tuple[bool, bool]:
    """E-ARK's own map comes before those of its representations, and a logical one before a physical one."""
    return not structure.get("LABEL", "").startswith("CSIP"), structure.get("TYPE", "").lower() != "logical"


def _add_map(whole: Whole, levels: list[Level]) -> None:
    while levels[1:] and not levels[-1].sections and levels[-1].kind not in ISSUES | VOLUMES | _SETS:
        levels.pop()
    whole.levels += reversed(levels)
    whole.divisions.append(levels[-1].element)
    own, *above = [level for level in reversed(levels) if level.sections] or levels[-1:]
    whole.sections += own.sections
    for level in above:
        others = [section for section in level.sections if section not in own.sections]
        if level.kind in SERIALS | _SETS or (level.lies_elsewhere and level is levels[0]):
            whole.of_host += others
        elif not level.lies_elsewhere and levels[0].lies_elsewhere:
            # By the DFG's profile, the package is the first division that does not point elsewhere.
            whole.sections[:0] = others
        # docWorks puts a volume around every issue, where NDK's is a year with a description of its own.
        elif level.kind in LEVELS and (level.kind != "volume" or level.lies_elsewhere or level is not above[-1]):
            whole.of_volume += others
        else:
            whole.sections += others


def _descend(division: Element, source: Source, records: Container[Section]) -> Iterator[Level]:
    is_described = False
    below: Element | None = division
    while below is not None:
        holders = filter(_lists_metadata, _children(below))
        referred = [section for each in (below, *holders) for section in source.referred(each)]
        level = Level(below, [section for section in referred if section in records])
        yield level
        is_described = is_described or bool(level.sections)
        below = _find_next_level(level, is_described)


def _lists_metadata(division: Element) -> bool:
    """E-ARK keeps the references to the package's metadata in a division of their own."""
    name = division.get("LABEL", "").lower().partition("/")[0]
    return kind_of(division) == "metadata" or (name == "metadata" and not kind_of(division).endswith(_PARTS))


def _children(division: Element) -> list[Element]:
    return division.findall(f"{METS}div")


def _find_next_level(level: Level, is_described: bool) -> Element | None:
    # A division that only points at another document is another package.
    children = [c for c in _children(level.element) if c.find(f"{METS}mptr") is None or _children(c)]
    if level.kind == "directory" and next(level.element.iterancestors(f"{METS}div"), None) is None:
        # Archivematica describes a transfer at its folder of objects.
        return next((child for child in children if child.get("LABEL") == "objects"), None)
    if level.kind in ISSUES:
        return None
    levels = [child for child in children if kind_of(child) in LEVELS]
    rivals = [c for c in children if c not in levels[:1] and c.get("DMDID") and "supplement" not in kind_of(c)]
    if len(levels) == 1 and not rivals and not any(kind_of(child).endswith("page") for child in children):
        return levels[0]
    is_wrapper = level.lies_elsewhere or not (is_described or level.kind in LEVELS)
    if is_wrapper and len(children) == 1 and not kind_of(children[0]).endswith(_PARTS):
        is_file = not kind_of(children[0]) and not _children(children[0])
        return None if is_file else children[0]
    return None


def _add_unattached(whole: Whole, source: Source, records: Container[Section]) -> None:
    """A section that nothing refers to is about the whole. Of several in one format, only the first can be."""
    attached = {section for element in source.root.iter(f"{METS}*") for section in source.referred(element)}
    groups = {section.element.get("GROUPID") for section in attached} - {None}
    # NDK gives each MODSMD_x a twin DCMD_x, and refers only to the first.
    twins = {section.id.partition("MD_")[2] for section in attached} - {""}
    for section in source.sections:
        is_twin = section.element.get("GROUPID") in groups or section.id.partition("MD_")[2] in twins
        if section in records and section not in attached and not is_twin:
            is_first = all(section.kind != other.kind for other in whole.sections)
            (whole.sections if is_first else whole.passed_over).append(section)
