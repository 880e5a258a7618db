"""Reading the folder of a KB package from top to bottom: files, pages, placeholders, graph."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...base.findings import Remedy, info, page_ranges, some, violation, warning
from ...base.limits import MAX_PAGES
from ...base.text import folded
from ...formats.facts import FileFacts
from ...model import Finding, Package, Place, TooLargeError, terms
from ...model.profiles import METS_SUFFIX
from ..digitised.roles import parse_name
from ..draft import Draft, SourceFolder
from ..entry import Entry
from ..graph.setting import UNKNOWN_ID
from .bibliographic import describe_package
from .content import CONTENT_SUFFIXES, read_kb_file
from .files import check_description, describe_files, drop_answered
from .pagination import Pagination, id_in_names, paginate
from .placeholders import add_placeholders, conflicts
from .plan import Plan
from .structure import describe_structure

_ASSEMBLE = Remedy("--out", "Or build with --out, which leaves it out.")
_OTHER_IMAGES = (".tif", ".tiff", ".jpg", ".jpeg", ".png", ".j2k", ".jpx", ".jpf")


def read_kb_folder(draft: Draft, plan: Plan, source: SourceFolder, scratch: Path, rename: bool) -> None:
    listing, findings = source.listing, draft.findings
    names = [name for name in listing.names if name.lower().endswith(CONTENT_SUFFIXES)]
    if len(names) > 3 * MAX_PAGES + 2:  # an image, a viewing copy and an ALTO file for each, and two more
        raise TooLargeError(f"{source.folder} has more than the limit of {MAX_PAGES:,} pages. Is it one package?")
    files = source.read(names, plan.method, read_kb_file)

    in_names = id_in_names(files)
    findings += [*plan.findings, *plan.settle_id(in_names), *listing.findings]
    findings += _check_strays(source, plan, rename)
    pagination = paginate(files, plan.id, plan.missing, plan.description.quality_report)
    findings += [*pagination.findings, *conflicts(pagination, plan)]
    if rename:
        findings += _rename(pagination, plan, in_names)
    findings += _check_scans(pagination, plan)
    known = {*pagination.pages(), *plan.missing}
    findings += _check_pages(plan, known)
    findings += add_placeholders(pagination, plan, sorted(plan.missing), scratch)

    entries = sorted(
        pagination.entries.values(), key=lambda e: (e.page is None, e.page, terms.ROLE_ORDER.index(e.role))
    )
    package = draft.package = Package(plan.id)
    draft.entries = entries
    described = [
        *describe_package(package, plan),
        *describe_files(package, plan, entries),
        *describe_structure(package, plan, entries, set(range(1, max(known, default=0) + 1))),
        *check_description(package, plan, entries),
    ]
    findings += map(_warn_of_refusal, _place_on_pages(files, entries, package, plan))
    findings += list(draft.without_echoes(described))


def _place_on_pages(files: list[FileFacts], entries: list[Entry], package: Package, plan: Plan) -> Iterator[Finding]:
    """What reading each file found, now that its page is known."""
    by_name = {entry.facts.name: entry for entry in entries}
    for file in files:
        entry = by_name.get(file.name)
        if entry is None:
            yield from file.findings
            continue
        for finding in drop_answered(file.findings, package, package.below("files", entry.name), plan.vocabulary):
            yield replace(finding, places=tuple(place._replace(page=entry.page) for place in finding.places))


def _check_strays(source: SourceFolder, plan: Plan, rename: bool) -> Iterator[Finding]:
    scans = [parse_name(name) for name in source.listing.names if name.lower().endswith(".jp2")]
    converted = {mark for scan in scans for mark in (scan.stem, scan.number) if mark is not None}
    for name in source.listing.names:
        if name.lower().endswith((".tif", ".tiff")) and converted & {parse_name(name).stem, parse_name(name).number}:
            yield _report_original(name, rename)
        elif name.lower().endswith(_OTHER_IMAGES):
            yield violation(
                "image-not-jp2",
                "KB takes page images as JP2 files only. "
                "Convert it, or use profile = 'digitised' or profile = 'preservation'.",
                Place(name),
            )
        elif not name.lower().endswith(CONTENT_SUFFIXES):
            yield _report_unexpected(name, rename)
    for name in source.listing.mets_names:
        if "/" in name:
            message = "This subfolder holds another package, whose files are taken for scans. Move it out."
            yield warning("mets-stale", message, Place(name))
        elif plan.id == UNKNOWN_ID or (name == plan.id + METS_SUFFIX and not rename):
            continue  # it is where ours will be written, and is looked at then
        elif name not in source.own_mets:
            yield _report_unexpected(name, rename)
        elif not rename:
            yield warning("mets-stale", "This METS file has another id than the package. Remove it.", Place(name))


def _report_original(name: str, is_left_out: bool) -> Finding:
    if is_left_out:
        return info("original-left-out", "KB takes the JP2 files, so their TIFF originals are left out.", Place(name))
    message = "KB takes page images as JP2 files only. Move their TIFF originals away."
    return violation("image-not-jp2", message, Place(name), remedy=_ASSEMBLE)


def _report_unexpected(name: str, is_left_out: bool) -> Finding:
    """A folder that is built in place is the delivery, so an unlisted file would go with it."""
    message = "A KB package holds only JP2 images, ALTO files, one PDF and one quality report."
    if is_left_out:
        return warning("file-unexpected", f"{message} This file is left out.", Place(name))
    return violation("file-unexpected", f"{message} Move this file away.", Place(name), remedy=_ASSEMBLE)


def _check_scans(pagination: Pagination, plan: Plan) -> Iterator[Finding]:
    """What is seldom meant: one scan as two pages, and several folders of scans as one volume."""
    masters = (pagination.entries[page, terms.MASTER] for page in pagination.pages())
    scans = [entry for entry in masters if entry.facts.readable and not entry.facts.placeholder]
    by_content, by_folder = dict[str, list[Place]](), dict[str, list[int]]()
    for entry in scans:
        by_content.setdefault(entry.facts.checksums[plan.algorithm], []).append(Place(entry.facts.name, entry.page))
        by_folder.setdefault(entry.facts.name.rpartition("/")[0], []).append(entry.page or 0)
    for places in by_content.values():
        if len(places) > 1:
            yield warning("page-twice", "The same scan, byte for byte, is several pages. Remove the copies.", *places)
    if len(by_folder) > 1 and not plan.description.parts:
        kind = next(name for name, part in plan.delivery.parts.items() if part.main)
        spans = some((f"{name or '.'}: pages {page_ranges(pages)}" for name, pages in by_folder.items()), 6)
        message = (
            f"The scans lie in {len(by_folder)} folders ({spans}), but are built as one run of pages. "
            f"If each is a {kind}, give it an entry under [[parts]], with type = '{kind}' and its pages."
        )
        yield warning("scan-folders", message, Place(key="parts"))


def _rename(pagination: Pagination, plan: Plan, in_names: str | None) -> Iterator[Finding]:
    for entry in pagination.entries.values():
        entry.name = plan.delivery.file_name(plan.id, entry.role, entry.page)
    if in_names and plan.id != UNKNOWN_ID and folded(in_names) != folded(plan.id):
        message = f"The scans are named for '{in_names}' but are renamed for '{plan.id}'. Is this their description?"
        yield warning("id-renamed", message, Place(key="id"))


def _check_pages(plan: Plan, known: set[int]) -> Iterator[Finding]:
    if not (plan.is_missing_issue or known - plan.missing):
        yield violation("no-images", "The folder has no page images. They are JP2 files whose names end in .jp2.")
        return
    last = max(known)
    if beyond := sorted(page for page in plan.pages if page > last):
        message = f"The description speaks of a page that is not there: the last image is number {last}."
        yield violation("page-unknown", message, *(Place(page=page, key=f"pages.{page}") for page in beyond))
    for page in sorted(plan.missing):
        entry = plan.page(page)
        if entry.capture or entry.encoding or entry.source or entry.processing:
            message = "A missing page was never captured, so its capture, encoding, source and processing are not used."
            yield warning("missing-page-facts", message, Place(page=page, key=f"pages.{page}"))
    if plan.is_missing_issue and plan.description.parts:
        message = "A missing issue is a single placeholder, so its parts are not used."
        yield warning("missing-page-facts", message, Place(key="parts"))


def _warn_of_refusal(finding: Finding) -> Finding:
    """The text can be read all the same, so the build goes on. But `check` makes this a violation."""
    if finding.code != "alto-schema":
        return finding
    return replace(finding, message=f"{finding.message} Until then, the receiver's `check` will refuse the delivery.")
