"""Pictures and OCR text from a package's own files.

Anyone with a writer's token can put any name in a graph. So a file is read only as a local build or import recorded
it, with that name, size and checksum, and only inside the folders or the archive of the package's main copy.
"""

import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal

from ...base.disk import write_atomically
from ...base.isolation import isolated
from ...base.limits import MIB
from ...ingest import RecordedFile, ocr_text, recorded_files, scaled_jpeg
from ...model import InputError, LimitError, NotFoundError, Package, terms
from ...model.namespaces import DCT, MG, RDF, SKOS
from ...store import Revision, Store
from .viewing import FactGroup, View

Size = Literal["small", "large"]

_SIDES: dict[Size, int] = {"small": 280, "large": 1400}  # pixels
_SECONDS, _MEMORY = 60, 2048 * MIB
_LOCAL_REVISIONS = 8  # how far back a file is looked for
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
class _Recorded:
    files: frozenset[RecordedFile]
    images: Mapping[str, RecordedFile]  # by checksum


def _uses(package: Package, file: str) -> list[str]:
    """A producer's own word, and ours for it."""
    stated = package.graph.nodes(file, MG.use)
    return [*stated, *(term for word in stated for term in package.graph.nodes(word, SKOS.closeMatch))]


def _is_image(package: Package, file: str) -> bool:
    """Other producers often give no MIX, and sometimes no media type."""
    graph = package.graph
    if graph.has(file, RDF.type, MG.Image):
        return True
    if not package.profile.is_lenient:
        return False
    media_type = (graph.text(file, DCT.format, MG.mediaType) or "").lower()
    return media_type in _IMAGE_TYPES or package.name_of(file).lower().endswith(_IMAGE_ENDINGS)


def _is_local(revision: Revision) -> bool:
    """No route of the server can give a revision an origin, or begin its message like this."""
    return bool(revision.origin) or revision.message.startswith(("Imported ", "Reread "))


@lru_cache(maxsize=32)
def _recorded(store: Store, revision: Revision, upload: Revision | None) -> _Recorded:
    package = store.package(revision)
    files = frozenset(recorded_files(package, package.files()))
    if upload:
        files -= _recorded(store, upload, None).files
    images = recorded_files(package, [file for file in package.files() if _is_image(package, file)])
    return _Recorded(files, {image.checksum: image for image in images if image in files})


def _recorded_locally(store: Store, history: list[Revision]) -> Iterator[_Recorded]:
    """Newest first. An import may keep parts of what was uploaded before it, so it does not vouch for those files."""
    local = [revision for revision in history if _is_local(revision)]
    others = [revision for revision in history if not (revision.withdrawn or _is_local(revision))]
    for revision in reversed([*local[:-_LOCAL_REVISIONS][:1], *local[-_LOCAL_REVISIONS:]]):
        upload = next((other for other in reversed(others) if other.number < revision.number), None)
        yield _recorded(store, revision, None if revision.origin else upload)


def _main_folders(store: Store, package_id: str) -> list[Path]:
    """The newest supplement first."""
    return [Path(folder) for copy in store.copies.of(package_id)[:1] for folder in reversed(copy.folders)]


def _at_hand(view: View, file: str) -> tuple[RecordedFile, Path] | None:
    stated = next(recorded_files(view.package, [file]), None)
    if not (stated and view.holding and view.holding.location):
        return None
    if not (location := next(filter(stated.is_in, _main_folders(view.store, view.package.id)), None)):
        return None
    if not (view.revision.origin and view.is_current):
        with _reading:
            if not any(stated in recorded.files for recorded in _recorded_locally(view.store, view.history)):
                return None
    return stated, location


def picture_of(view: View, file: str) -> str | None:
    """The checksum by which `thumbnail` gives the file, if it is an image that may be read and is at hand."""
    found = _at_hand(view, file) if _is_image(view.package, file) else None
    return found[0].checksum if found else None


def file_preview(view: View, file: str) -> Preview:
    package = view.package
    is_ocr = terms.ALTO in _uses(package, file) or package.graph.value(file, MG.wordCount) is not None
    found = _at_hand(view, file) if is_ocr else None
    return Preview(
        iri=file,
        name=package.name_of(file),
        is_image=_is_image(package, file),
        is_ocr=is_ocr,
        picture=picture_of(view, file),
        text=ocr_text(*found) if found else None,
        groups=view.facts(file),
    )


def _scale(image: RecordedFile, location: Path, size: Size) -> bytes | None:
    try:
        return isolated(scaled_jpeg, image, location, _SIDES[size], seconds=_SECONDS, memory=_MEMORY)
    except (LimitError, InputError):  # the worker was stopped, or the decoder crashed it
        return None


def thumbnail(store: Store, package_id: str, checksum: str, size: Size = "small") -> bytes | None:
    """A JPEG of the package's image with this checksum. Nothing if the file is gone, changed or cannot be decoded."""
    history = store.history(package_id)
    folders = _main_folders(store, history[0].id) if store.holdings.get(history[0].id) else []
    with _reading:
        images = (recorded.images.get(checksum) for recorded in _recorded_locally(store, history))
        image = next(filter(None, images), None)
    if not (image and folders):
        raise NotFoundError(f"No local build or import of {package_id} recorded such an image.")
    cached = store.folder / "thumbnails" / image.checksum[:2] / f"{image.checksum}-{_SIDES[size]}.jpg"
    with suppress(OSError):
        return cached.read_bytes()
    data = next(filter(None, (_scale(image, folder, size) for folder in folders if image.is_in(folder))), None)
    if data:
        with suppress(OSError):  # a full or read-only disk costs only time
            cached.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(cached, data)
    return data
