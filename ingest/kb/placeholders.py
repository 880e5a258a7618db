"""The image and ALTO file that stand in for a missing page or issue."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path, PurePosixPath

from lxml import etree
from lxml.builder import ElementMaker
from PIL import Image, ImageDraw

from ...base.findings import info, violation
from ...base.limits import MAX_PLACEHOLDER_SIDE
from ...formats.alto import ALTO_2
from ...formats.facts import ImageFacts
from ...formats.placeholder_marks import ALTO_PAGE_ID, IMAGE_TAG
from ...formats.text_pages import encode_jp2, encoding_parameters, font, wrap_text
from ...model import Finding, Place, terms
from ...model.namespaces import MG
from ..entry import Entry
from ..files.inspection import inspect_file
from .content import read_kb_file
from .pagination import Pagination
from .plan import Plan

_BROADSHEET = (3500, 4900)  # for a missing issue, which has no neighbours


@dataclass(frozen=True)
class Notice:
    """What a placeholder shows."""

    page: int
    above: Sequence[str]
    headline: str
    below: Sequence[str]
    size: tuple[int, int]
    ppi: tuple[Decimal, Decimal] | None

    def mark(self) -> bytes:
        attributes = {"page": str(self.page), "width": str(self.size[0]), "height": str(self.size[1])}
        root = etree.Element(IMAGE_TAG, attributes, nsmap={None: str(MG)})
        for line in (*self.above, self.headline, *self.below):
            etree.SubElement(root, f"{{{MG}}}line").text = line
        root.append(encoding_parameters())
        return etree.tostring(root, encoding="utf-8")

    def jp2(self) -> bytes:
        width, height = self.size
        unit = max(4, min(width, height) // 20)
        blocks = [*((text, unit) for text in self.above), (self.headline, 2 * unit), *((t, unit) for t in self.below)]
        lines = [(line, size) for text, size in blocks for line in _shorten(wrap_text(text, size, width * 0.85))]
        image = Image.new("L", self.size, 255)
        draw, top = ImageDraw.Draw(image), (height - sum(size * 1.5 for _, size in lines)) / 2
        for line, size in lines:
            draw.text((width / 2, top + size * 0.75), line, fill=0, font=font(size), anchor="mm")
            top += size * 1.5
        return encode_jp2(image, self.mark(), self.ppi)

    def alto(self, image_name: str) -> bytes:
        e = ElementMaker(namespace=ALTO_2, nsmap={None: ALTO_2})
        root = e.alto(
            e.Description(e.MeasurementUnit("mm10"), e.sourceImageInformation(e.fileName(image_name))),
            e.Layout(e.Page(ID=ALTO_PAGE_ID, PHYSICAL_IMG_NR=str(self.page), QUALITY="Missing")),
        )
        return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _shorten(lines: list[str], most: int = 6) -> list[str]:
    return lines if len(lines) <= most else [*lines[: most - 1], f"{lines[most - 1]} …"]


def conflicts(pagination: Pagination, plan: Plan) -> Iterator[Finding]:
    """Remove and report scans of pages that are declared missing, and placeholders of pages that are not."""
    for (page, role), entry in list(pagination.entries.items()):
        is_missing = page in plan.missing or plan.is_missing_issue
        if page in plan.missing and entry.facts.placeholder:
            continue
        if entry.facts.placeholder:
            message = (
                "This is a placeholder, but the page is not declared missing. Remove the file, or declare the page."
            )
            yield violation("placeholder-stale", message, Place(entry.name, page))
        elif is_missing:
            what, key = ("issue", "missing") if plan.is_missing_issue else ("page", f"pages.{page}.label")
            message = f"The {what} is declared missing, but here is a file for it. Remove the file or the declaration."
            yield violation("missing-but-present", message, Place(entry.name, page, key))
            del pagination.entries[page, role]


def add_placeholders(pagination: Pagination, plan: Plan, pages: Collection[int], scratch: Path) -> Iterator[Finding]:
    """Generate into `scratch` what the folder does not already hold."""
    scans = {
        page: entry.facts.image
        for (page, role), entry in pagination.entries.items()
        if page and role == terms.MASTER and entry.facts.image and not entry.facts.placeholder
    }
    with_alto = plan.delivery.alto_required or any(role == terms.ALTO for _, role in pagination.entries)

    def put(page: int, role: str, data: bytes) -> Entry:
        there = pagination.entries.get((page, role))
        if there and there.facts.size == len(data) and there.facts.path.read_bytes() == data:
            return there
        temporary = f"{page}{'.jp2' if role == terms.MASTER else '.xml'}"
        (scratch / temporary).write_bytes(data)
        facts = inspect_file(scratch, temporary, plan.method, read_kb_file)
        facts.name = there.name if there else plan.delivery.file_name(plan.id, role, page)
        pagination.entries[page, role] = Entry(facts, role, page, facts.name, generated=True)
        return pagination.entries[page, role]

    for page in pages:
        neighbour = scans[min(scans, key=lambda other: (abs(other - page), other))] if scans else None
        notice = _notice(plan, page, neighbour)
        if neighbour and max(neighbour.width, neighbour.height) > MAX_PLACEHOLDER_SIDE:
            message = f"The placeholder is smaller than its neighbours: at most {MAX_PLACEHOLDER_SIDE} pixels a side."
            yield info("placeholder-size", message, Place(page=page))
        image = pagination.entries.get((page, terms.MASTER))
        # By its mark, not its bytes, so that a newer encoder does not change a package.
        if not (image and image.facts.placeholder and image.facts.placeholder.content == notice.mark()):
            image = put(page, terms.MASTER, notice.jp2())
        if with_alto:
            put(page, terms.ALTO, notice.alto(PurePosixPath(image.name).name))


def _notice(plan: Plan, page: int, neighbour: ImageFacts | None) -> Notice:
    width, height = (neighbour.width, neighbour.height) if neighbour else _BROADSHEET
    wanted = plan.description.placeholder
    size = min(wanted.width or width, MAX_PLACEHOLDER_SIDE), min(wanted.height or height, MAX_PLACEHOLDER_SIDE)
    ppi = neighbour.ppi if neighbour else None
    if plan.is_missing_issue:
        return Notice(page, plan.caption, "Saknat nummer", (), size, ppi)
    return Notice(page, plan.caption, "Saknad sida", (f"Sida {plan.page(page).number or page}",), size, ppi)
