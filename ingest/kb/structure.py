"""The structural map: pages within parts within the book or issue."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from ...base.findings import page_ranges, violation
from ...base.text import did_you_mean, folded
from ...model import Finding, Package, Place, terms
from ...model.graph import Properties, literal
from ...model.namespaces import MG, RDF
from ...model.profiles import PartKind
from ..description.keys import Monograph, Part
from ..entry import Entry
from ..graph import nodes
from .bibliographic import describe_part
from .plan import Plan


class _Group(NamedTuple):
    """Pages that belong together. Without a kind they lie directly in the issue."""

    kind: PartKind | None
    pages: list[int]
    number: int = 0  # of the [[parts]] entry
    part: Part | None = None


def describe_structure(package: Package, plan: Plan, entries: Sequence[Entry], known: set[int]) -> list[Finding]:
    """`known` are the image numbers that exist or already have a finding."""
    by_page: dict[int | None, list[Entry]] = {}
    for entry in entries:
        by_page.setdefault(entry.page, []).append(entry)
    findings: list[Finding] = []
    groups = _groups(plan, {page for page in by_page if page}, known, findings)
    _Builder(package, plan, by_page).build(groups)
    return findings


def _groups(plan: Plan, pages: set[int], known: set[int], findings: list[Finding]) -> list[_Group]:
    delivery, groups, left = plan.delivery, list[_Group](), set(pages)
    for number, part in enumerate(() if plan.is_missing_issue else plan.description.parts, 1):
        kind = delivery.parts.get(folded(part.type or ""))
        findings += _check_part(plan, part, kind, f"parts.{number}", known, taken=pages - left)
        if own := sorted(left & set(part.pages)):
            groups.append(_Group(kind or next(iter(delivery.parts.values())), own, number, part))
            left -= set(own)
    if left and (main := next((group for group in groups if group.kind and group.kind.main), None)):
        noun = main.kind.div_type if main.kind else ""
        message = f"These pages are in no part. When there are {noun}s, every page belongs to a part."
        findings.append(violation("part-coverage", message, *(Place(page=page, key="parts") for page in left)))
        main.pages.extend(sorted(left))
    elif left:
        groups.append(_Group(delivery.parts.get(delivery.default_part or ""), sorted(left)))
    return sorted(groups, key=lambda group: (group.kind.rank if group.kind else 0, group.pages[0]))


def _check_part(
    plan: Plan, part: Part, kind: PartKind | None, key: str, known: set[int], taken: set[int]
) -> Iterator[Finding]:
    kinds = plan.delivery.parts
    if kind is None:
        found = f"Found '{part.type}'.{did_you_mean(part.type, kinds)}" if part.type else "Found none."
        yield violation(
            "part-type", f"A part's type is {' or '.join(map(repr, kinds))}. {found}", Place(key=f"{key}.type")
        )
    pages = Place(key=f"{key}.pages")
    if not part.pages:
        yield violation("part-pages", "A part needs its images' numbers, as in pages = '1-4'.", pages)
    if absent := set(part.pages) - known:
        yield violation("part-pages", f"The folder has no image {page_ranges(absent)}.", pages)
    if twice := taken & set(part.pages):
        yield violation("part-pages", f"Image {page_ranges(twice)} is already in an earlier part.", pages)
    allowed = {"type", "pages", *(plan.delivery.part_keys if kind and kind.genre else ())}
    for name in (name for name, value in part if value and name not in allowed and kind):
        message = f"This profile has no place for the {name} of a {part.type}. Remove the key."
        yield violation("part-key", message, Place(key=f"{key}.{name}"))
    if part.date_inferred and not part.date:
        yield violation("part-key", "An inferred date needs the date. Set it.", Place(key=f"{key}.date"))


class _Builder:
    def __init__(self, package: Package, plan: Plan, by_page: dict[int | None, list[Entry]]) -> None:
        self.package, self.plan, self.by_page = package, plan, by_page
        self.order = count(1)

    def build(self, groups: list[_Group]) -> None:
        package, plan = self.package, self.plan
        inner = [division for group in groups for division in self._group(group)]
        top = self._division(
            package.below("structure", plan.delivery.top_div),
            plan.delivery.top_div,
            [*inner, *self._single_file(terms.PDF, "pdf")],
            {
                MG.describedBy: package.work,
                MG.representation: package.representation,
                MG.divisionLabel: terms.MISSING_ISSUE if plan.is_missing_issue else None,
            },
        )
        children = [top, *self._single_file(terms.PERFORMANCE, "performance")]
        root = self._division(package.below("structure", "files"), "files", children, {MG.order: literal(1)})
        properties = {RDF.type: MG.StructMap, MG.structMapType: terms.PHYSICAL, MG.division: root}
        package.graph.describe(
            package.iri, {MG.structMap: package.graph.describe(package.below("structure"), properties)}
        )

    def _division(self, node: str, kind: str, children: list[str], properties: Properties) -> str:
        return nodes.division(self.package, node, self.plan.vocabulary.term("div-type", kind), children, properties)

    def _single_file(self, role: str, kind: str) -> list[str]:
        files = (self.package.below("files", entry.name) for entry in self.by_page.get(None, ()) if entry.role == role)
        return [self._division(self.package.below("structure", kind), kind, [], {MG.file: file}) for file in files]

    def _group(self, group: _Group) -> list[str]:
        plan, kind = self.plan, group.kind
        if plan.delivery.order_restarts:
            self.order = count(1)
        pages = sorted(group.pages, key=lambda page: plan.label(page) == terms.MISPLACED)
        part = (
            kind
            and kind.genre
            and group.part
            and describe_part(self.package, plan, group.part, kind.genre, group.number)
        )
        if kind and kind.is_page:
            return [self._page(page, kind.div_type, {MG.describedBy: part}) for page in pages]
        described = plan.description
        usual = (described.page_type if isinstance(described, Monograph) else None) or plan.delivery.page_type
        divisions = [self._page(page, usual, {MG.orderNumber: literal(next(self.order))}) for page in pages]
        if kind is None:
            return divisions
        node = self.package.below("structure", "parts", group.number or "main")
        return [self._division(node, kind.div_type, divisions, {MG.describedBy: part})]

    def _page(self, number: int, usual_type: str, properties: Properties) -> str:
        plan, entries = self.plan, self.by_page[number]
        printed = next((entry.facts.ocr.printed_number for entry in entries if entry.facts.ocr), None)
        page = {
            RDF.type: MG.Page,
            MG.imageNumber: literal(number),
            MG.orderLabel: literal(plan.page(number).number or printed),
            MG.divisionLabel: terms.MISSING_ISSUE if plan.is_missing_issue else plan.label(number),
            MG.file: [self.package.below("files", entry.name) for entry in entries],
        }
        node = self.package.below("pages", number)
        return self._division(node, plan.page(number).type or usual_type, [], {**page, **properties})
