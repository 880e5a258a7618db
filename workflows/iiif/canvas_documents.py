"""A canvas in IIIF Presentation 3.0, its lines of text as annotations, and its ALTO file."""

import re
from contextlib import suppress

from ...formats.pixels.geometry import Size, fit_within
from ...ingest.files.previews import read_alto_bytes
from ...model import NotFoundError
from ...model.namespaces import DCT, MG
from ..views.access import Access
from ..views.canvases import Canvas
from ..views.pictures import limit_size
from ..views.previewing import find_readable
from .image_requests import find_largest_size
from .image_service import BOUNDS
from .values import CONTEXT, Address, Json, drop_empty, label, pair

_ALTO_PROFILE = "http://www.loc.gov/standards/alto"
_THUMBNAIL_SIDE = 280
_SHOWN_BY_BROWSERS = ("image/jpeg", "image/png")


def locate_canvas(canvas: Canvas, address: Address, *segments: str | int) -> str:
    return address("packages", canvas.view.package.id, "canvas", canvas.number, *segments)


def describe_canvas(canvas: Canvas, address: Address) -> Json:
    view, here = canvas.view, locate_canvas(canvas, address)
    body = _describe_image(canvas, address) or _describe_remote_image(canvas)
    painting = {"id": f"{here}#image", "type": "Annotation", "motivation": "painting", "body": body, "target": here}
    mark = view.text(canvas.page, MG.divisionLabel)
    described: Json = {
        "id": here,
        "type": "Canvas",
        "label": label(_name_canvas(canvas)),
        "width": canvas.width,
        "height": canvas.height,
        "metadata": [pair("Note", [mark])] if mark else None,
        "thumbnail": describe_thumbnail(canvas, address),
        "items": [{"id": f"{here}#painting", "type": "AnnotationPage", "items": [painting]}] if body else [],
    }
    if canvas.alto and find_readable(view, canvas.alto):
        alto = {"id": f"{here}/alto", "type": "Dataset", "label": label("ALTO"), "format": "application/xml"}
        described["seeAlso"] = [{**alto, "profile": _ALTO_PROFILE}]
        described["annotations"] = [{"id": f"{here}/lines", "type": "AnnotationPage"}]
    return drop_empty(described)


def describe_thumbnail(canvas: Canvas, address: Address) -> list[Json]:
    if not (size := _measure_image(canvas)):
        return []
    width, height = fit_within(size, _THUMBNAIL_SIDE)
    picture = f"{_locate_service(canvas, address)}/full/!{_THUMBNAIL_SIDE},{_THUMBNAIL_SIDE}/0/default.jpg"
    return [{"id": picture, "type": "Image", "format": "image/jpeg", "width": width, "height": height}]


def list_lines(canvas: Canvas, address: Address) -> Json:
    """A line whose place is not known is on the whole canvas."""
    if not (found := canvas.read_layout()):
        raise _explain_missing_text(canvas)
    layout, scale = found
    here = locate_canvas(canvas, address)
    items: list[Json] = []
    for number, line in enumerate(layout.lines, 1):
        place = scale.place(line.box) if scale and line.box else None
        items.append(
            {
                "id": f"{here}/lines#{number}",
                "type": "Annotation",
                "motivation": "supplementing",
                "body": {"type": "TextualBody", "format": "text/plain", "value": line.text},
                "target": f"{here}#xywh={place.xywh}" if place else here,
            }
        )
    return {"@context": CONTEXT, "id": f"{here}/lines", "type": "AnnotationPage", "items": items}


def read_alto_file(canvas: Canvas) -> bytes:
    found = find_readable(canvas.view, canvas.alto) if canvas.alto else None
    if not (data := read_alto_bytes(*found) if found else None):
        raise _explain_missing_text(canvas)
    return data


def _explain_missing_text(canvas: Canvas) -> NotFoundError:
    problem = "an ALTO file that is gone, has changed or cannot be read" if canvas.alto else "no ALTO file"
    return NotFoundError(f"Canvas {canvas.number} of {canvas.view.package.id} has {problem}.")


def _name_canvas(canvas: Canvas) -> str:
    """Its printed number, else its image's."""
    graph = canvas.view.package.graph
    printed = (graph.text(canvas.page, MG.orderLabel) or "").strip(" -")
    stated = graph.text(canvas.page, MG.imageNumber) or graph.text(canvas.page, MG.fileName)
    return printed or stated or str(canvas.number)


def _locate_service(canvas: Canvas, address: Address) -> str:
    assert canvas.image
    return address("iiif", "images", canvas.view.package.id, canvas.image.file.checksum)


def _measure_image(canvas: Canvas) -> Size | None:
    """As its service gives it. A master's size is the canvas's, which spares opening every file of a book."""
    if not canvas.image:
        return None
    if canvas.image_size and canvas.image.file.name == canvas.view.package.name_of(canvas.images[0]):
        return limit_size(canvas.image_size, canvas.view.access)
    with suppress(NotFoundError):
        return canvas.image.measure(canvas.view.access)
    return None


def _describe_image(canvas: Canvas, address: Address) -> Json | None:
    if not (size := _measure_image(canvas)):
        return None
    service = _locate_service(canvas, address)
    width, height = find_largest_size(size, BOUNDS[canvas.view.access])
    return {
        "id": f"{service}/full/max/0/default.jpg",
        "type": "Image",
        "format": "image/jpeg",
        "width": width,
        "height": height,
        "service": [{"id": service, "type": "ImageService3", "profile": "level2"}],
    }


def _describe_remote_image(canvas: Canvas) -> Json | None:
    """An imported METS may name images that its producer serves. The viewer fetches them, and we never do."""
    if canvas.view.access is Access.NOTHING:
        return None
    graph = canvas.view.package.graph
    for file in canvas.images:
        location, media_type = graph.text(file, MG.location) or "", graph.text(file, DCT.format, MG.mediaType)
        if media_type in _SHOWN_BY_BROWSERS and re.fullmatch(r"https?://[!#-;=?-\[\]_a-z~]+", location):
            return {"id": location, "type": "Image", "format": media_type}
    return None
