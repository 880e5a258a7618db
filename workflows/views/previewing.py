"""Pictures and OCR text from a package's own files.

Anyone with a writer's token can put any name in a graph. So a file is read only as a local build or import recorded
it, with that name, size and checksum, and only inside the folders or the archive of the package's main copy.
And it is read only if the current revision has it too, since a page may have been replaced or removed for a reason.
"""

import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal

from ...base.disk import write_atomically
from ...formats.pixels.geometry import Rendering, fit_within
from ...ingest import RecordedFile, ocr_text, recorded_files
from ...model import LimitError, NotFoundError, Package, terms
from ...model.namespaces import DCT, MG, RDF, SKOS
from ...store import Cause, Revision, Store
from .access import PREVIEW_SIDE, Access
from .pictures import ImageFile
from .viewing import FactGroup, View

Size = Literal["small", "large"]

_SIDES: dict[Size, int] = {"small": 280, "large": PREVIEW_SIDE}
_LOCAL_REVISIONS = 8  # how far back a file is looked for
_MAY_BE_UPLOADS = (Cause.UPLOADED, Cause.GRAPH, Cause.REREAD)
_IMAGE_TYPES = ("image/jp2", "image/jpx", "image/tiff", "image/tif", "image/jpeg", "image/jpg", "image/png")
_IMAGE_ENDINGS = (".jp2", ".tif", ".tiff", ".jpg", ".jpeg", ".png")
_reading = threading.Lock()  # a contact sheet asks for many pictures at once, and the graph should be parsed once


@dataclass(frozen=True)
class Preview:
    iri: str
    name: str
    is_image: bool
    is_ocr: bool
    picture: str | None  # its checksum, if it is an image that is at hand
    text: list[str] | None
    groups: list[FactGroup]


@dataclass(frozen=True)
class _Record:
    files: frozenset[RecordedFile]
    images: Mapping[str, RecordedFile]  # by checksum
    orientations: Mapping[str, int | None]  # likewise
    checksums: frozenset[str]


def _list_uses(package: Package, file: str) -> list[str]:
    """A producer's own word, and ours for it."""
    stated = package.graph.nodes(file, MG.use)
    return [*stated, *(term for word in stated for term in package.graph.nodes(word, SKOS.closeMatch))]


def is_image(package: Package, file: str) -> bool:
    """Other producers often give no MIX, and sometimes no media type."""
    graph = package.graph
    if graph.has(file, RDF.type, MG.Image):
        return True
    if not package.profile.is_lenient:
        return False
    media_type = (graph.text(file, DCT.format, MG.mediaType) or "").lower()
    return media_type in _IMAGE_TYPES or package.name_of(file).lower().endswith(_IMAGE_ENDINGS)


def is_ocr(package: Package, file: str) -> bool:
    return terms.ALTO in _list_uses(package, file) or package.graph.value(file, MG.wordCount) is not None


def find_orientation(store: Store, package: Package, file: str) -> int | None:
    """As Exif numbers it, if the graph states one."""
    stated = package.graph.node(file, MG.encoding, MG.orientation)
    if stated in (None, terms.UPRIGHT):
        return 1 if stated else None
    number = store.vocabulary.graph.number(stated, MG.exifValue)
    return number if number and 1 <= number <= 8 else None


@lru_cache(maxsize=32)
def _read_record(store: Store, revision: Revision, upload: Revision | None) -> _Record:
    package = store.package(revision)
    files = frozenset(recorded_files(package, package.files()))
    if upload:
        files -= _read_record(store, upload, None).files
    images: dict[str, RecordedFile] = {}
    orientations: dict[str, int | None] = {}
    for node in package.files():
        image = next(recorded_files(package, [node]), None) if is_image(package, node) else None
        if image and image in files:
            images[image.checksum], orientations[image.checksum] = image, find_orientation(store, package, node)
    return _Record(files, images, orientations, frozenset(file.checksum for file in files))


def _list_local_records(store: Store, history: list[Revision]) -> Iterator[_Record]:
    """Newest first. An import may keep parts of what was uploaded before it, so it does not vouch for those files."""
    local = [revision for revision in history if revision.is_local]
    others = [revision for revision in history if revision.cause in _MAY_BE_UPLOADS and not revision.is_local]
    for revision in reversed([*local[:-_LOCAL_REVISIONS][:1], *local[-_LOCAL_REVISIONS:]]):
        upload = next((other for other in reversed(others) if other.number < revision.number), None)
        yield _read_record(store, revision, None if revision.cause is Cause.BUILT else upload)


def _list_main_folders(store: Store, package_id: str) -> list[Path]:
    """The newest supplement first."""
    return [Path(folder) for copy in store.copies.of(package_id)[:1] for folder in reversed(copy.folders)]


def find_readable(view: View, file: str) -> tuple[RecordedFile, Path] | None:
    """The file with its folder or archive, if it is at hand and the view's reader may have it."""
    if view.access is Access.NOTHING:
        return None
    stated = next(recorded_files(view.package, [file]), None)
    if not (stated and view.holding and view.holding.location):
        return None
    if not (location := next(filter(stated.is_in, _list_main_folders(view.store, view.package.id)), None)):
        return None
    if not (view.revision.cause is Cause.BUILT and view.is_current):
        with _reading:
            if stated.checksum not in _read_record(view.store, view.history[-1], None).checksums:
                return None
            if not any(stated in recorded.files for recorded in _list_local_records(view.store, view.history)):
                return None
    return stated, location


def find_image(view: View, file: str) -> ImageFile | None:
    found = find_readable(view, file) if is_image(view.package, file) else None
    return ImageFile(view.store, *found, find_orientation(view.store, view.package, file)) if found else None


def picture_of(view: View, file: str) -> str | None:
    """The checksum by which `thumbnail` gives the file, if it is an image that may be read and is at hand."""
    found = find_readable(view, file) if is_image(view.package, file) else None
    return found[0].checksum if found else None


def file_preview(view: View, file: str) -> Preview:
    package = view.package
    found = find_readable(view, file) if is_ocr(package, file) else None
    return Preview(
        iri=file,
        name=package.name_of(file),
        is_image=is_image(package, file),
        is_ocr=is_ocr(package, file),
        picture=picture_of(view, file),
        text=ocr_text(*found) if found else None,
        groups=view.facts(file),
    )


@dataclass(frozen=True)
class RecordedImage:
    """An image that a local build or import recorded. Its file may be gone."""

    store: Store
    file: RecordedFile
    orientation: int | None
    folders: list[Path]

    def locate(self) -> ImageFile:
        """In the first folder that has it unchanged."""
        problem = NotFoundError(f"The image {self.file.name} is not at hand. `metsgraph audit` checks for it.")
        for folder in self.folders:
            image = ImageFile(self.store, self.file, folder, self.orientation)
            try:
                image.check()
            except NotFoundError as error:
                problem = error
            else:
                return image
        raise problem


def find_recorded_image(store: Store, package_id: str, checksum: str) -> RecordedImage:
    history = store.history(package_id)
    folders = [] if history[-1].withdrawn else _list_main_folders(store, history[0].id)
    with _reading:
        record = next((record for record in _list_local_records(store, history) if checksum in record.images), None)
        if not (record and folders):
            raise NotFoundError(f"No local build or import of {package_id} recorded such an image.")
        current = _read_record(store, history[-1], None)
    if checksum not in current.images:
        raise NotFoundError(f"The current revision of {package_id} has no such image.")
    return RecordedImage(store, record.images[checksum], current.orientations[checksum], folders)


def thumbnail(store: Store, package_id: str, checksum: str, size: Size = "small") -> bytes | None:
    """A JPEG of the package's image with this checksum. Nothing if the file is gone, changed or cannot be decoded."""
    recorded, side = find_recorded_image(store, package_id, checksum), _SIDES[size]
    turn = "" if recorded.orientation in (None, 1) else f"-{recorded.orientation}"
    cached = store.folder / "thumbnails" / checksum[:2] / f"{checksum}-{side}{turn}.jpg"
    with suppress(OSError):
        return cached.read_bytes()
    try:
        image = recorded.locate()
        whole = image.measure(Access.FULL)
        data = image.render(Rendering((0, 0, *whole), fit_within(whole, side)))
    except (NotFoundError, LimitError):
        return None
    with suppress(OSError):  # a full or read-only disk costs only time
        cached.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(cached, data)
    return data
