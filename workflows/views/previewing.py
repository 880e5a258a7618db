"""Pictures and OCR text from a package's own files.

Anyone with a writer's token can put any name in a graph. So a file is read only as a local build recorded it, with
that name, size and checksum, and only inside the folder that the ledger has for the package.
"""

import threading
from collections.abc import Mapping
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
from ...model.namespaces import MG, RDF
from ...store import Revision, Store
from .viewing import FactGroup, View

Size = Literal["small", "large"]

_SIDES: dict[Size, int] = {"small": 280, "large": 1400}  # pixels
_SECONDS, _MEMORY = 60, 2048 * MIB
_BUILDS = 8  # how far back a file is looked for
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
class _Build:
    files: frozenset[RecordedFile]
    images: Mapping[str, RecordedFile]  # by checksum


def _is_image(package: Package, file: str) -> bool:
    return package.graph.has(file, RDF.type, MG.Image)


@lru_cache(maxsize=32)
def _build(store: Store, revision: Revision) -> _Build:
    package = store.package(revision)
    images = recorded_files(package, [file for file in package.files() if _is_image(package, file)])
    return _Build(frozenset(recorded_files(package, package.files())), {image.checksum: image for image in images})


def _local_builds(history: list[Revision]) -> list[Revision]:
    return [revision for revision in reversed(history) if revision.origin][:_BUILDS]


def _at_hand(view: View, file: str) -> tuple[RecordedFile, Path] | None:
    stated = next(recorded_files(view.package, [file]), None)
    location = view.holding and view.holding.location
    if not (stated and location and stated.path_in(Path(location))):
        return None
    if not (view.revision.origin and view.is_current):
        with _reading:
            if not any(stated in _build(view.store, revision).files for revision in _local_builds(view.history)):
                return None
    return stated, Path(location)


def picture_of(view: View, file: str) -> str | None:
    """The checksum by which `thumbnail` gives the file, if it is an image that may be read and is at hand."""
    found = _at_hand(view, file) if _is_image(view.package, file) else None
    return found[0].checksum if found else None


def file_preview(view: View, file: str) -> Preview:
    package = view.package
    is_ocr = package.graph.has(file, MG.use, terms.ALTO) or package.graph.value(file, MG.wordCount) is not None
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


def thumbnail(store: Store, package_id: str, checksum: str, size: Size = "small") -> bytes | None:
    """A JPEG of the package's image with this checksum. Nothing if the file is gone, changed or cannot be decoded."""
    history = store.history(package_id)
    holding = store.holdings.get(history[0].id)
    with _reading:
        images = (_build(store, revision).images.get(checksum) for revision in _local_builds(history))
        image = next(filter(None, images), None)
    if not (image and holding and holding.location):
        raise NotFoundError(f"No local build of {package_id} recorded such an image.")
    cached = store.folder / "thumbnails" / image.checksum[:2] / f"{image.checksum}-{_SIDES[size]}.jpg"
    with suppress(OSError):
        return cached.read_bytes()
    try:
        data = isolated(scaled_jpeg, image, Path(holding.location), _SIDES[size], seconds=_SECONDS, memory=_MEMORY)
    except (LimitError, InputError):  # the worker was stopped, or the decoder crashed it
        return None
    if data:
        with suppress(OSError):  # a full or read-only disk costs only time
            cached.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(cached, data)
    return data
