"""What the entries under `[pages]` say of each page."""

from collections.abc import Mapping

from ...base.findings import violation
from ...model import Finding, Place
from .fields import page_numbers
from .keys import Page, Table


def merge_page_entries(entries: Mapping[str, Page], findings: list[Finding]) -> dict[int, Page]:
    """`[pages."5-8"]` and `[pages.6]` add up, as long as they set different keys."""
    pages: dict[int, Page] = {}
    for key, entry in entries.items():
        for number in page_numbers(key):
            earlier = pages.get(number)
            pages[number] = earlier.model_copy(update=list_stated(entry)) if earlier else entry
            for name in sorted(list_stated(earlier).keys() & list_stated(entry).keys()) if earlier else ():
                message = f"Two entries under [pages] set {name} for the same page. Keep one."
                findings.append(violation("page-entry-twice", message, Place(page=number, key=f"pages.{key}")))
    return pages


def list_stated(table: Table) -> dict[str, object]:
    return {name: value for name, value in table if value}
