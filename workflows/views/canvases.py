"""A package's pages in reading order, each with its size, its image and its ALTO file."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from ...formats.ocr.layout import Layout, Scale, read_layouts
from ...formats.pixels.geometry import Size, turn_size
from ...ingest.files.previews import read_alto
from ...model import NotFoundError, terms
from ...model.namespaces import MG, PREMIS
from .access import Access
from .contents import list_in_reading_order
from .pictures import ImageFile
from .previewing import find_image, find_orientation, find_readable, is_image, is_ocr
from .viewing import View

_UNMEASURED = (1000, 1414)  # a canvas must have a size, though nothing is known of its page


@dataclass(frozen=True)
class Canvas:
    view: View
    number: int  # from 1
    page: str  # the page's node; in a package without pages, the image's
    files: tuple[str, ...]

    @cached_property
    def images(self) -> list[str]:
        """The largest first: by pixels if all state them, else by bytes."""
        graph = self.view.package.graph
        images = [file for file in self.files if is_image(self.view.package, file)]
        measure = MG.width if all(graph.number(file, MG.width) for file in images) else PREMIS.size
        return sorted(images, key=lambda file: -(graph.number(file, measure) or 0))

    @cached_property
    def image(self) -> ImageFile | None:
        """The largest that is at hand."""
        return next(filter(None, (find_image(self.view, file) for file in self.images)), None)

    @cached_property
    def alto(self) -> str | None:
        """Of several, the first that is at hand."""
        files = [file for file in self.files if is_ocr(self.view.package, file)]
        return next((file for file in files if find_readable(self.view, file)), files[0] if files else None)

    @cached_property
    def image_size(self) -> Size | None:
        """The largest image's, upright. A file is opened only if the graph does not say."""
        if not self.images:
            return None
        package, file = self.view.package, self.images[0]
        width, height = package.graph.number(file, MG.width) or 0, package.graph.number(file, MG.height) or 0
        orientation, is_stated = find_orientation(self.view.store, package, file), width > 0 and height > 0
        if not (is_stated and orientation) and self.image:
            with suppress(NotFoundError):
                return self.image.measure(Access.FULL)
        return turn_size((width, height), orientation or 1) if is_stated else None

    @property
    def size(self) -> Size:
        return self.image_size or _UNMEASURED

    @property
    def width(self) -> int:
        return self.size[0]

    @property
    def height(self) -> int:
        return self.size[1]

    @cached_property
    def ppi(self) -> tuple[float, float] | None:
        graph = self.view.package.graph
        encoding = graph.node(self.images[0], MG.encoding) if self.images else None
        if graph.node(encoding, MG.samplingUnit) != terms.INCH:
            return None
        try:
            return float(graph.text(encoding, MG.xSampling) or ""), float(graph.text(encoding, MG.ySampling) or "")
        except ValueError:
            return None

    def read_layout(self) -> tuple[Layout, Scale | None] | None:
        """The page's text, and how its places become the canvas's. Nothing if no ALTO file can be read."""
        found = find_readable(self.view, self.alto) if self.alto else None
        root = read_alto(*found) if found else None
        layouts = [] if root is None else read_layouts(root)
        if len(layouts) > 1:  # one file for several pages, in their order
            sharing = [canvas.number for canvas in list_canvases(self.view) if self.alto in canvas.files]
            layouts = layouts[sharing.index(self.number) :]
        return (layouts[0], layouts[0].frame.scale_to(self.size, self.ppi)) if layouts else None


def list_canvases(view: View) -> list[Canvas]:
    """This opens no file. A package without pages, such as a folder of photographs, has a canvas for each image."""
    package = view.package
    if pages := list_in_reading_order(view):
        return [Canvas(view, n, page, tuple(package.graph.nodes(page, MG.file))) for n, page in enumerate(pages, 1)]
    images = [file for file in package.files() if is_image(package, file)]
    return [Canvas(view, number, file, (file,)) for number, file in enumerate(images, 1)]


def find_canvas(view: View, number: int) -> Canvas:
    canvases = list_canvases(view)
    if not 1 <= number <= len(canvases):
        raise NotFoundError(f"The package {view.package.id} has no canvas {number}: it has {len(canvases)}.")
    return canvases[number - 1]
