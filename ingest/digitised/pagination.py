"""Which images are the pages, in which order, and which page each other file belongs to."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import partial
from itertools import count, pairwise
from pathlib import PureWindowsPath

from ...base.findings import page_ranges, some, violation, warning
from ...model import Finding, Place, terms
from ..files.listing import natural
from ..files.sides import are_named_by_side
from .roles import IMAGE_SUFFIXES, OTHER, TEXT, TEXT_SUFFIXES, THUMBNAIL, FileName, parse_name

_Key = Callable[[FileName], Hashable]
_BY_NAME: tuple[_Key, ...] = (lambda file: (file.place, file.stem), lambda file: file.stem)
_BY_NUMBER: tuple[_Key, ...] = (lambda file: (file.place, file.number), lambda file: file.number)
_MOST_TARGETS = 8


class _Index:
    def __init__(self, masters: Iterable[FileName]) -> None:
        self._found: dict[tuple[_Key, Hashable], list[FileName]] = {}
        for master in masters:
            for key in (*_BY_NAME, *_BY_NUMBER):
                self._found.setdefault((key, key(master)), []).append(master)

    def find(self, file: FileName, *, by_number: bool) -> FileName | None:
        """The one master that has its name, or else its number. Another volume's page never is."""
        keys = (*_BY_NAME, *_BY_NUMBER) if by_number and file.number is not None else _BY_NAME
        for key in keys:
            masters = self._found.get((key, key(file)), ())
            if len(masters) == 1 and not _are_volumes(masters[0].place, file.place):
                return masters[0]
        return None


def _are_volumes(first: tuple[str, ...], second: tuple[str, ...]) -> bool:
    return first != second and len({re.sub("[0-9]+", "", "/".join(place)) for place in (first, second)}) == 1


class Pagination:
    """It needs only the names, and for an ALTO file that of its image."""

    def __init__(self, names: Sequence[str], missing: Collection[int] = (), masters: Collection[str] = ()) -> None:
        """`masters` are those that the description names. Without any, names and formats tell."""
        self.findings: list[Finding] = []
        self.placed: dict[str, tuple[str, int | None]] = {}  # the use and the page, by the file's name
        self._parse = partial(parse_name, has_sides=are_named_by_side(names))
        images = [file for file in map(self._parse, names) if file.suffix in IMAGE_SUFFIXES]
        images = self._set_targets_apart(images, masters)
        chosen = [image for image in images if image.name in masters] or self._choose_masters(images)
        chosen.sort(key=lambda image: (natural("/".join(image.place)), natural(image.stem), image.name))
        self.masters = dict(zip(chosen, (page for page in count(1) if page not in missing), strict=False))
        self._index = _Index(chosen)
        self._texts: dict[int, str] = {}
        self.placed.update((master.name, (terms.MASTER, page)) for master, page in self.masters.items())
        self._check_order()
        for image in images:
            if image not in self.masters:
                self._place_copy(image)

    def _set_targets_apart(self, images: list[FileName], masters: Collection[str]) -> list[FileName]:
        """Gives the other images. In a long series the word is part of a title, and tells nothing."""
        targets = [image for image in images if image.is_named_as_no_page and image.name not in masters]
        in_one_folder = max(Counter(target.folder for target in targets).values(), default=0)
        if 2 * len(targets) >= len(images) or in_one_folder > _MOST_TARGETS:
            return images
        self.placed.update((target.name, (OTHER, None)) for target in targets)
        return [image for image in images if image.name not in self.placed]

    def _choose_masters(self, images: list[FileName]) -> list[FileName]:
        """Best kind first. An image of a lesser kind is a master only if it is of no page so far."""
        candidates = [image for image in images if image.use in (None, terms.MASTER)] or images
        by_rank: dict[tuple[bool, bool, int], dict[str, list[FileName]]] = {}
        for image in candidates:
            rank = (image.use != terms.MASTER, image.use == THUMBNAIL, IMAGE_SUFFIXES[image.suffix])
            by_rank.setdefault(rank, {}).setdefault(image.folder, []).append(image)
        masters: list[FileName] = []
        for rank in sorted(by_rank):
            index, better = _Index(masters), len(masters)
            for series in by_rank[rank].values():
                if len(series) == better > 1 and all(index.find(image, by_number=True) for image in series):
                    continue
                alone = [image for image in series if not index.find(image, by_number=False)]
                # Where most are viewing copies, the others have lost their masters.
                if 2 * len(alone) > len(series):
                    masters += alone
        return masters

    def _check_order(self) -> None:
        by_place: dict[tuple[str, ...], list[int]] = {}
        for master, page in self.masters.items():
            by_place.setdefault(master.place, []).append(page)
        for (first, page), (second, next_page) in pairwise(self.masters.items()):
            if (first.place, first.stem) == (second.place, second.stem):
                message = "Both are taken for the master of one page. Remove one, or name the masters in `masters`."
                self.findings.append(violation("file-twice", message, Place(first.name), Place(second.name)))
            series = {(file.place, re.sub(r"[0-9]+(?=\D*$)", "", file.stem)) for file in (first, second)}
            if len(series) == 1 and (second.number or 0) - (first.number or 0) > next_page - page:
                message = "The scans' own numbers skip just before this one. If a page is missing there, declare it."
                self.findings.append(warning("scan-gap", message, Place(second.name, next_page)))
        places = list(by_place)
        if not all(_are_volumes(places[0], place) for place in places[1:]):
            spans = some(
                (f"{'/'.join(place) or '.'}: pages {page_ranges(pages)}" for place, pages in by_place.items()), 6
            )
            message = (
                f"The masters lie in {len(places)} folders ({spans}), and are built as one run of pages. "
                "If some are viewing copies, name the masters' folder in `masters`."
            )
            self.findings.append(warning("scan-folders", message, Place(key="masters")))

    def _find_page(self, file: FileName, *, by_number: bool) -> int | None:
        master = self._index.find(file, by_number=by_number)
        return self.masters[master] if master else None

    def _place_copy(self, image: FileName) -> None:
        if page := self._find_page(image, by_number=True):
            self.placed[image.name] = (THUMBNAIL if image.use == THUMBNAIL else terms.REFERENCE, page)
        else:
            message = "This viewing copy has no master image. Add the image, or remove the file."
            self.findings.append(violation("copy-without-image", message, Place(image.name)))

    def place_alto(self, name: str, image_name: str | None) -> None:
        file = self._parse(name)
        named = file._replace(stem=self._parse(PureWindowsPath(image_name or "").name).stem)
        attempts = ((file, False), (named, False), (file, True))
        page = next(filter(None, (self._find_page(each, by_number=by_number) for each, by_number in attempts)), None)
        if not page:
            message = "This ALTO file has no master image. Add the image, or remove the file."
            self.findings.append(violation("alto-without-image", message, Place(name)))
        elif (first := self._texts.setdefault(page, name)) != name:
            message = "There can be only one ALTO file for a page. Remove the others."
            self.findings.append(violation("file-twice", message, Place(first, page), Place(name, page)))
        else:
            self.placed[name] = (terms.ALTO, page)

    def place_other(self, name: str) -> None:
        """A PDF or a text is a page's only by its name: the number in `book-1.pdf` is seldom a page's."""
        file = self._parse(name)
        page = self._find_page(file, by_number=False)
        if file.suffix == ".pdf":
            self.placed[name] = (terms.PDF, page)
        else:
            self.placed[name] = (TEXT if page and file.suffix in TEXT_SUFFIXES else OTHER, page)
