"""The profiles, each a declaration of what differs: shapes, names, structure and defaults."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..base.findings import Severity
from ..base.text import folded
from . import terms
from .namespaces import VOCAB

METS_SUFFIX = ".mets.metadata"

_LETTERS = "A-Za-zÀ-ÖØ-öø-ÿ"
_SAFE_ID = re.compile(f"[{_LETTERS}][{_LETTERS}0-9_.-]{{0,199}}")
STORABLE_ID = re.compile(r"(?!\.\.?$)[^\s/\\?#%\x00-\x1f\x7f-\x9f]{1,200}")  # one segment of a path or address


class PartKind(NamedTuple):
    """How a `[[parts]]` type appears in the structure."""

    div_type: str
    genre: str | None = None  # a part with a genre has a description of its own
    main: bool = False  # divides the main run of pages, so no page may be left beside it
    rank: int = 0  # lower ranks come first, whatever their pages
    is_page: bool = False  # its div points at the files itself


@dataclass(frozen=True)
class DeliveryRules:
    """The rules of a KB delivery that are not shapes."""

    genre: str
    top_div: str
    page_type: str
    parts: Mapping[str, PartKind]
    part_keys: tuple[str, ...]  # what can be said of a part that has a description
    default_part: str | None  # holds the pages that are in no described part
    order_restarts: bool  # ORDER begins at 1 in every part
    alto_required: bool
    id_pattern: str
    id_form: str
    # The name's ending after the id, by role. The first is what we write; the others are accepted.
    names: Mapping[str, tuple[str, ...]]
    naming: Severity
    supplier: str
    checksum_originator: str
    reproduction_note: str

    def file_name(self, package_id: str, role: str, page: int | None = None) -> str:
        return package_id + self.names[role][0].format(page=page)

    def accepts_name(self, name: str, package_id: str, role: str, page: int) -> bool:
        """Case does not matter: KB's own example begins with `Bib`, and Windows may write `.JP2`."""
        return any(folded(name) == folded(package_id + form.format(page=page)) for form in self.names[role])


@dataclass(frozen=True)
class Profile:
    name: str
    shapes: tuple[str, ...]  # folders of `shapes/`
    delivery: DeliveryRules | None = None
    is_lenient: bool = False  # history cannot be refused, so what its shapes find are warnings
    has_pages: bool = False  # each with a master image, to which the page's other files belong

    @property
    def iri(self) -> str:
        return f"{VOCAB}profile/{self.name}"


def id_problem(package_id: str) -> str | None:
    """A delivery's id becomes an XML ID, a folder and the start of every file name."""
    if _SAFE_ID.fullmatch(package_id) and ".." not in package_id:
        return None
    return (
        "An id begins with a letter, holds only letters, digits, '_', '-' and single dots, "
        f"and is at most 200 characters long. Found {package_id[:210]!r}."
    )


def title_label(title: str | None, subtitle: str | None) -> str | None:
    return f"{title} : {subtitle}" if title and subtitle else title


def issue_id(libris: str, date: str, edition: str, number: str | None) -> str:
    """A printed number such as `24/25` may hold characters that a file name cannot."""
    token = re.sub(f"[^0-9{_LETTERS}]+", "-", number or "").strip("-") or "s"
    return f"bib{libris}_{date.replace('-', '')}_{edition}_{token}"


def libris_number(uri: str) -> str:
    return uri.partition("#")[0].rstrip("/").rpartition("/")[2]


_WHOLE_PACKAGE_NAMES = {terms.PDF: ("_pdf.pdf",), terms.PERFORMANCE: ("_performance.xml",)}

MONOGRAPH = DeliveryRules(
    genre="book",
    top_div="monograph",
    page_type="undefined",
    parts={"volume": PartKind("volume", main=True), "supplement": PartKind("volume", "supplement")},
    part_keys=("name",),
    default_part="volume",
    order_restarts=False,
    alto_required=False,
    id_pattern=r"(?i:bib)[0-9A-Za-z]+_dig[0-9]{4}",
    id_form="bib{Libris number}_dig{year}",
    names={
        terms.MASTER: ("_{page:04}.jp2",),
        terms.REFERENCE: ("_{page:04}_r.jp2",),
        terms.ALTO: ("_{page:04}_alto.xml",),
        **_WHOLE_PACKAGE_NAMES,
    },
    naming=Severity.WARNING,
    supplier="Riksarkivet/DIT",
    checksum_originator="DIT Riksarkivet",
    reproduction_note="Digital reproduktion: {place}: {publisher}, {year}",
)

NEWSPAPER = DeliveryRules(
    genre="issue",
    top_div="issue",
    page_type="page",
    parts={
        "section": PartKind("section", "section", main=True),
        "supplement": PartKind("supplement", "supplement", rank=1),
        "newsbill": PartKind("newsbill", "newsbill", rank=2, is_page=True),
    },
    part_keys=("name", "date", "date_inferred", "date_notes", "notes", "topics"),
    default_part=None,
    order_restarts=True,
    alto_required=True,
    id_pattern=r"bib[0-9A-Za-z]+_[0-9]{8}_[0-9]+_[^_]+",
    id_form="bib{Libris number}_{yyyymmdd}_{edition}_{number}",
    names={
        terms.MASTER: ("_{page}_m.jp2", "_{page:04}.jp2", "_{page:04}_m.jp2"),
        terms.REFERENCE: ("_{page}_r.jp2", "_{page:04}_r.jp2"),
        terms.ALTO: ("_{page}_alto.xml", "_{page:04}_alto.xml"),
        **_WHOLE_PACKAGE_NAMES,
    },
    naming=Severity.VIOLATION,
    supplier="Riksarkivet/MKC",
    checksum_originator="MKC Riksarkivet",
    reproduction_note="Digital reproduktion: {place} : {supplier} i samarbete med {publisher}, {year}",
)

PROFILES = {
    profile.name: profile
    for profile in (
        Profile("core", ("terms", "core"), is_lenient=True),
        Profile("preservation", ("terms", "core", "preservation")),
        Profile("kb-monograph", ("terms", "core", "kb", "kb-monograph"), MONOGRAPH, has_pages=True),
        Profile("kb-newspaper", ("terms", "core", "kb", "kb-newspaper"), NEWSPAPER, has_pages=True),
        Profile("digitised", ("terms", "core", "digitised"), has_pages=True),
    )
}
