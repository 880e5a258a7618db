"""What a description says once its defaults are applied: the id, the organisations and each page's entry."""

import hashlib
from collections.abc import Iterator
from typing import TypeVar

from ...base.findings import violation
from ...formats.facts import Method
from ...model import Finding, Place, terms
from ...model.profiles import id_problem, issue_id, libris_number, title_label
from ...vocab import Vocabulary
from ..description.keys import Issue, Monograph, Page, Publisher, Supplier
from ..description.page_entries import list_stated, merge_page_entries
from ..graph.bibliographic import find_address
from ..graph.setting import UNKNOWN_ID, Setting

_KB = Publisher.model_construct(
    name="Kungliga biblioteket", uri="http://id.kb.se/organisations/SE2021001710", place="Stockholm"
)
_RIKSARKIVET = "http://id.kb.se/organisations/SE2021001074-MKC"
_NO_ENTRY = Page.model_construct()
_Body = TypeVar("_Body", Publisher, Supplier)


class Plan(Setting):
    description: Monograph | Issue

    def __init__(self, profile: str, description: Monograph | Issue, vocabulary: Vocabulary) -> None:
        super().__init__(profile, description, vocabulary)
        assert self.profile.delivery
        self.delivery = self.profile.delivery
        self.findings: list[Finding] = []
        self.id = UNKNOWN_ID
        self.pages = merge_page_entries(description.pages, self.findings)
        self.is_missing_issue = isinstance(description, Issue) and description.missing
        labelled = (page for page in self.pages if self.label(page) == terms.MISSING_PAGE)
        self.missing = {1} if self.is_missing_issue else set(labelled)

        self.hash_algorithm = vocabulary.term("hash-algorithm", description.checksum or "MD5")
        # An algorithm that we cannot run is one that the shapes refuse, so any digest will do meanwhile.
        name = vocabulary.notation(self.hash_algorithm)
        self.algorithm = name if name and name in hashlib.algorithms_guaranteed else "md5"
        self.method = Method((self.algorithm,))

        delivery = self.delivery
        usual = Supplier.model_construct(
            name=delivery.supplier, uri=_RIKSARKIVET, checksum_originator=delivery.checksum_originator
        )
        self.supplier = _over(usual, description.supplier)
        self.publisher = _over(_KB, description.publisher)

    def page(self, number: int | None) -> Page:
        return self.pages.get(number or 0, _NO_ENTRY)

    def label(self, number: int) -> str | None:
        return self.vocabulary.term("div-label", self.page(number).label)

    @property
    def caption(self) -> list[str]:
        """The title and date, as a placeholder shows them."""
        described = self.description
        if isinstance(described, Issue):
            return [text for text in (described.newspaper.title, described.date) if text]
        year = next((original.year for original in described.originals), None)
        return [text for text in (title_label(described.title, described.subtitle), year) if text]

    def settle_id(self, in_names: str | None) -> Iterator[Finding]:
        described, found = self.description, self.description.id
        if isinstance(described, Issue):
            libris = described.newspaper.libris or libris_number(find_address(described.newspaper) or "")
            if not found and libris and described.date:  # without them, the shapes ask for each
                found = issue_id(libris, described.date, described.edition or "0", described.number)
        elif not (found := found or in_names):
            message = f"The file names do not give the package's id. Set id, in the form {self.delivery.id_form}."
            yield violation("id-missing", message, Place(key="id"))
        if found and (problem := id_problem(found)):
            yield violation("id-characters", problem, Place(key="id"))
        elif found:
            self.id = found


def _over(usual: _Body, described: _Body) -> _Body:
    """KB's usual body fills in only while the description speaks of that same body."""
    is_same = described.name in (None, usual.name)
    return usual.model_copy(update=list_stated(described)) if is_same else described
