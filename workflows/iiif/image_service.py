"""One image as a IIIF Image API 3.0 service, at level 2."""

from dataclasses import dataclass
from typing import Any

from ...formats.pixels.geometry import Size
from ...model import NotFoundError
from ...store import Store
from ..views.access import PREVIEW_SIDE, Access
from ..views.pictures import open_caches
from ..views.previewing import RecordedImage, find_recorded_image
from .image_requests import Bounds, ImageRequest, find_largest_size, read_request

CONTEXT = "http://iiif.io/api/image/3/context.json"
TILE_SIDE = 512
BOUNDS = {Access.FULL: Bounds(16_000, 40_000_000), Access.PREVIEW: Bounds(PREVIEW_SIDE, PREVIEW_SIDE**2)}

_LARGEST_CACHED = 4_000_000  # bytes: whole pages would push out the tiles


@dataclass(frozen=True)
class ImageService:
    image: RecordedImage
    access: Access

    def describe(self, address: str) -> dict[str, Any]:
        """Its `info.json`."""
        size, bounds = self.image.locate().measure(self.access), BOUNDS[self.access]
        factors, largest = list_scale_factors(size), find_largest_size(size, bounds)
        sizes = [(-(-size[0] // factor), -(-size[1] // factor)) for factor in reversed(factors)]
        return {
            "@context": CONTEXT,
            "id": address,
            "type": "ImageService3",
            "protocol": "http://iiif.io/api/image",
            "profile": "level2",
            "width": size[0],
            "height": size[1],
            "maxWidth": bounds.side,
            "maxHeight": bounds.side,
            "maxArea": bounds.area,
            "sizes": [{"width": w, "height": h} for w, h in sizes if w <= largest[0] and h <= largest[1]],
            "tiles": [{"width": TILE_SIDE, "height": TILE_SIDE, "scaleFactors": factors}],
            "extraQualities": ["color", "gray", "bitonal"],
            "extraFeatures": ["mirroring", "profileLinkHeader", "sizeUpscaling"],
        }

    def find_cached(self, request: ImageRequest) -> bytes | None:
        return open_caches(self.image.store.folder).tiles.read(self._make_key(request))

    def render(self, request: ImageRequest) -> bytes:
        file = self.image.locate()
        data = file.render(read_request(request, file.measure(self.access), BOUNDS[self.access]), self.access)
        if len(data) <= _LARGEST_CACHED:
            open_caches(self.image.store.folder).tiles.write(self._make_key(request), data)
        return data

    def _make_key(self, request: ImageRequest) -> str:
        return repr((self.image.file, self.image.orientation, self.access.name, request))


def open_service(store: Store, package_id: str, checksum: str, access: Access) -> ImageService:
    if access is Access.NOTHING:
        raise NotFoundError(f"The images of {package_id} are withheld.")
    return ImageService(find_recorded_image(store, package_id, checksum), access)


def list_scale_factors(size: Size) -> list[int]:
    """Up to the one at which the whole image is one tile."""
    factors = [1]
    while max(size) > TILE_SIDE * factors[-1]:
        factors.append(factors[-1] * 2)
    return factors
