"""Reading a folder from top to bottom: description, files, pages, placeholders, graph."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from pathlib import Path

from ..model import Finding, InputError, Package, Place, Severity, terms
from ..model.findings import violation, warning
from ..model.profiles import METS_SUFFIX
from ..model.text import folded
from ..vocab import Vocabulary
from .bibliographic import describe_package
from .description_file import read_description
from .facts import Entry
from .files import describe_files
from .folder import Listing, list_folder
from .inspection import CONTENT_SUFFIXES, Progress, inspect_files
from .pagination import Pagination, gaps, id_in_names, paginate
from .placeholders import add_placeholders, conflicts
from .plan import UNKNOWN_ID, Plan
from .structure import describe_structure

_ROLE_ORDER = (terms.MASTER, terms.REFERENCE, terms.ALTO, terms.PDF, terms.PERFORMANCE)
_OTHER_IMAGES = (".tif", ".tiff", ".jpg", ".jpeg", ".png", ".j2k", ".jpx", ".jpf")


@dataclass
class Draft:
    """A package as read from a folder, not yet validated."""

    findings: list[Finding]
    package: Package | None = None
    entries: list[Entry] = field(default_factory=list[Entry])
    unread_keys: Collection[str] = ()
    timezone: tzinfo = UTC

    @property
    def id(self) -> str | None:
        return self.package.id if self.package and self.package.id != UNKNOWN_ID else None

    def news(self, findings: Iterable[Finding]) -> Iterator[Finding]:
        """Leave out what only follows from a mistake that is already reported."""
        broken = {entry.facts.name for entry in self.entries if not entry.facts.readable}
        is_empty = not any(entry.page for entry in self.entries)

        def follows(finding: Finding, place: Place) -> bool:
            if not self.id and (place.key == "id" or finding.code in ("file-name-form", "alto-file-name")):
                return True
            if is_empty and (place.node or place.key == "parts"):
                return True
            return place.file in broken or any(f"{place.key}.".startswith(f"{key}.") for key in self.unread_keys)

        has_violation = any(finding.severity is Severity.VIOLATION for finding in self.findings)
        for finding in findings:
            places = tuple(place for place in finding.places if not (has_violation and follows(finding, place)))
            if places or not finding.places:
                yield replace(finding, places=places)


def read_folder(
    folder: Path,
    vocabulary: Vocabulary,
    scratch: Path,
    *,
    defaults: Path | None = None,
    rename: bool = False,
    skip: Collection[Path] = (),
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Draft:
    """Placeholders are generated into `scratch`. With `rename`, the files get the profile's names."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the folder that holds the scans and package.toml.")
    reading = read_description(folder, defaults)
    if reading.description is None:
        return Draft(reading.findings)
    plan = Plan(reading.profile, reading.description, vocabulary)
    listing = list_folder(folder, [*skip, *filter(None, [defaults])])
    names = [name for name in listing.names if name.lower().endswith(CONTENT_SUFFIXES)]
    files = inspect_files(folder, names, plan.algorithm, jobs, progress)

    in_names = id_in_names(files)
    findings = [*reading.findings, *plan.findings, *plan.settle_id(in_names), *listing.findings]
    findings += _strays(listing, plan, rename)
    pagination = paginate(files, plan.id, plan.missing, plan.description.quality_report)
    findings += [*pagination.findings, *conflicts(pagination, plan)]
    if rename:
        findings += _rename(pagination, plan, in_names)
    known = {*pagination.pages(), *plan.missing}
    findings += _check_pages(plan, known)
    findings += add_placeholders(pagination, plan, sorted(plan.missing), scratch)

    entries = sorted(pagination.entries.values(), key=lambda e: (e.page is None, e.page, _ROLE_ORDER.index(e.role)))
    pages = {entry.facts.name: entry.page for entry in entries}
    for file in files:
        findings += (
            replace(f, places=tuple(p._replace(page=pages.get(file.name)) for p in f.places)) for f in file.findings
        )

    package = Package(plan.id)
    draft = Draft(findings, package, entries, reading.unread, plan.description.timezone)
    described = [
        *describe_package(package, plan),
        *describe_files(package, plan, entries),
        *describe_structure(package, plan, entries, set(range(1, max(known, default=0) + 1))),
    ]
    findings += list(draft.news(described))
    return draft


def _strays(listing: Listing, plan: Plan, rename: bool) -> Iterator[Finding]:
    for name in listing.names:
        if name.lower().endswith(_OTHER_IMAGES):
            yield violation("image-not-jp2", "KB takes page images as JP2 files only. Convert it.", Place(name))
        elif not name.lower().endswith(CONTENT_SUFFIXES):
            # A folder that is built in place is the delivery, so an unlisted file would go with it.
            message = "A KB package holds only JP2 images, ALTO files, one PDF and one quality report."
            if rename:
                yield warning("file-unexpected", f"{message} This file is left out.", Place(name))
            else:
                yield violation("file-unexpected", f"{message} Move this file away, or build with --out.", Place(name))
    for name in listing.mets_names:
        if name != plan.id + METS_SUFFIX and plan.id != UNKNOWN_ID and not rename:
            yield warning("mets-stale", "This METS file has another id than the package. Remove it.", Place(name))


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
    yield from gaps(known)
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
