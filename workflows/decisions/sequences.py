"""Merging what has an order: the entries of a list, and the run of pages in a chapter."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from ...model import Package, Term
from ...model.namespaces import MG, RDF


def merge_order(
    said: Sequence[str], corrected: Sequence[str], source: Sequence[str], kept: Collection[str]
) -> list[str]:
    """The source's order, with what the correction has moved and added. All but the `kept` entries are left out."""
    merged = [node for node in source if node in kept]
    common = [node for node in corrected if node in said and node in merged]
    if common != [node for node in said if node in common]:
        moved = iter(common)
        merged = [next(moved) if node in common else node for node in merged]
    position = len(merged)
    for node in (node for node in reversed(corrected) if node in kept):
        if node in merged:
            position = merged.index(node)
        else:
            merged.insert(position, node)
    return merged


def list_pages(package: Package) -> list[str]:
    """A preserved folder has no pages, so there a chapter is a run of its images."""
    return package.pages() or [file for file in package.files() if package.graph.has(file, RDF.type, MG.Image)]


class Insertions:
    """The pages that a source has gained, each between two that were there before."""

    def __init__(self, stored: Package, new: Package, names: Mapping[str, str]) -> None:
        self.pages = list_pages(new)
        self.old: set[Term] = {names[page] for page in list_pages(stored) if page in names}
        positions = [position for position, page in enumerate(self.pages) if page in self.old]
        self._gaps = [self.pages[first : last + 1] for first, last in pairwise(positions) if last > first + 1]

    def within(self, run: Collection[Term]) -> set[Term]:
        return {page for first, *inner, last in self._gaps if first in run and last in run for page in inner}
