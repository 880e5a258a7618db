"""Reading the folder of a digitised work from top to bottom: files, pages, names, graph."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...base.findings import info, violation, warning
from ...base.limits import MAX_PAGES
from ...formats.checksum_lists import SuppliedChecksums, is_named_like_a_list
from ...formats.facts import FileFacts, Method
from ...model import Finding, Package, Place, TooLargeError, terms
from ...model.profiles import STORABLE_ID
from ..description.keys import Digitised, Page
from ..description.page_entries import merge_page_entries
from ..draft import Draft, SourceFolder
from ..entry import Entry
from ..files.listing import natural
from ..graph.setting import Setting
from ..preserved.folder import check_id, list_content, match_patterns
from .content import read_digitised_file
from .graph import DigitisedGraph
from .names import check_patterns, rename_files
from .pagination import Pagination
from .roles import IMAGE_SUFFIXES, OTHER, OTHER_IMAGE_SUFFIXES, TEXT, THUMBNAIL, XML_SUFFIXES

_ORDER = (terms.MASTER, terms.REFERENCE, THUMBNAIL, terms.ALTO, TEXT, terms.PDF, OTHER)


def read_digitised_folder(
    draft: Draft, setting: Setting, described: Digitised, source: SourceFolder, is_assembled: bool
) -> None:
    findings = draft.findings
    findings += [*source.listing.findings, *check_id(described.id)]
    if described.id and STORABLE_ID.fullmatch(described.id):
        draft.package = Package(described.id)
    lists = sorted(match_patterns(described.checksums, source.listing.names, "checksums", findings), key=natural)
    names = list_content(draft.package.id, source, set(lists), is_assembled, findings)
    pages = merge_page_entries(described.pages, findings)
    labels = {number: setting.vocabulary.term("div-label", page.label) for number, page in pages.items()}
    missing = {number for number, label in labels.items() if label == terms.MISSING_PAGE}
    pagination = Pagination(names, missing, set(match_patterns(described.masters, names, "masters", findings)))
    if len(pagination.masters) > MAX_PAGES:
        raise TooLargeError(f"{source.folder} has more than the limit of {MAX_PAGES:,} pages. Is it one package?")

    supplied = SuppliedChecksums()
    supplied.read_lists(source.folder, lists, names)
    files = source.read(names, Method(("sha256", *sorted(supplied.algorithms() - {"sha256"}))), read_digitised_file)
    if lists:
        findings += supplied.verify(files)
    entries = draft.entries = _place_files(files, pagination)
    findings += [*pagination.findings, *_list_file_findings(files, pagination, described, pages)]
    findings += _check_pages(entries, pages, missing)
    faults = list(check_patterns(described.names))
    findings += faults
    if is_assembled and not faults:
        findings += rename_files(entries, described.names, draft.package.id)
    draft.verified = [entry.name for entry in entries if entry.facts.name in supplied.checksums]

    graph = DigitisedGraph(draft.package, setting, described, pages)
    graph.describe_package(lists)
    findings += graph.describe_files(entries, supplied.checksums)
    graph.describe_pages(entries, missing)


def _place_files(files: Sequence[FileFacts], pagination: Pagination) -> list[Entry]:
    for file in files:
        if file.ocr:
            pagination.place_alto(file.name, file.ocr.image_name)
        elif file.suffix not in IMAGE_SUFFIXES and (file.readable or file.suffix not in XML_SUFFIXES):
            pagination.place_other(file.name)
    entries = [
        Entry(file, *pagination.placed[file.name], file.name) for file in files if file.name in pagination.placed
    ]
    return sorted(entries, key=lambda e: (e.page is None, e.page, _ORDER.index(e.role), natural(e.name)))


def _list_file_findings(
    files: Sequence[FileFacts], pagination: Pagination, described: Digitised, pages: Mapping[int, Page]
) -> Iterator[Finding]:
    """What reading each file found, now that its use and page are known."""
    for file in files:
        use, page = pagination.placed.get(file.name, (None, None))
        encodings = (pages[page].encoding if page and page in pages else None, described.encoding)
        stated = next((encoding.compression for encoding in encodings if encoding and encoding.compression), "")
        may_be_lossy = use != terms.MASTER or "lossy" in stated.lower()
        for finding in file.findings:
            if not (may_be_lossy and finding.code == "jp2-lossy"):
                yield replace(finding, places=tuple(place._replace(page=page) for place in finding.places))
        if use == OTHER:
            yield _explain_other_file(file, page)
        if use == terms.MASTER and file.more_images:
            message = (
                f"This TIFF holds {len(file.more_images) + 1} images, and is built as one page, which shows the first. "
                "If they are pages, put a file for each in its place, as libtiff's tiffsplit makes them."
            )
            yield warning("page-several-images", message, Place(file.name, page))


def _explain_other_file(file: FileFacts, page: int | None) -> Finding:
    place = Place(file.name, page)
    if file.suffix in OTHER_IMAGE_SUFFIXES and page is None:
        message = "This image is kept as documentation, and is no page. If it is one, convert it to TIFF or PNG."
        return warning("image-no-page", message, place)
    if file.suffix in IMAGE_SUFFIXES:
        message = "By its name this is a test target or a document, and no page. If it is one, list it in masters too."
        return info("file-other", message, place)
    if is_named_like_a_list(file.name):
        message = "This looks like a list of checksums, and is only kept. To verify the files, name it in checksums."
        return info("file-other", message, place)
    return info("file-other", "This is no page image, OCR text or PDF. It is kept as documentation.", place)


def _check_pages(entries: Sequence[Entry], pages: Mapping[int, Page], missing: set[int]) -> Iterator[Finding]:
    masters = [entry for entry in entries if entry.role == terms.MASTER]
    if not masters:
        yield violation("no-images", "The folder has no page images. They are TIFF, JP2, JPEG or PNG files.")
        return
    last = masters[-1].page or 0
    while last + 1 in missing:
        last += 1
    if beyond := sorted(page for page in pages if page > last):
        message = f"The description speaks of a page that is not there: the last image is number {last}."
        yield violation("page-unknown", message, *(Place(page=page, key=f"pages.{page}") for page in beyond))
    for number in sorted(missing):
        page = pages[number]
        if page.capture or page.encoding or page.source or page.processing:
            message = "A missing page was never captured, so its capture, encoding, source and processing are not used."
            yield warning("missing-page-facts", message, Place(page=number, key=f"pages.{number}"))
    by_content: dict[str, list[Place]] = {}
    for entry in (entry for entry in masters if entry.facts.readable):
        by_content.setdefault(entry.facts.checksums["sha256"], []).append(Place(entry.facts.name, entry.page))
    for places in by_content.values():
        if len(places) > 1:
            yield warning("page-twice", "The same scan, byte for byte, is several pages. Remove the copies.", *places)
