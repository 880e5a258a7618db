"""IIIF Image API 3.0."""

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from ...workflows.iiif.image_requests import ImageRequest
from ...workflows.iiif.image_service import ImageService, open_service
from ..access import require_access
from ..addresses import absolute
from ..context import service_of
from ..packages import PackageId
from .answers import answer, answer_json, documented

router = APIRouter(prefix="/iiif/images/{id}/{checksum}", tags=["iiif"])

_PROFILE_LINK = '<http://iiif.io/api/image/3/level2.json>;rel="profile"'


def _open_service(request: Request, package_id: str, checksum: str) -> ImageService:
    return open_service(service_of(request).store, package_id, checksum, require_access(request, package_id))


@router.get("", include_in_schema=False)
def redirect_to_image_information(request: Request, package_id: PackageId, checksum: str) -> Response:
    _open_service(request, package_id, checksum)
    target = absolute("iiif", "images", package_id, checksum, "info.json")
    return RedirectResponse(target, 303, {"Access-Control-Allow-Origin": "*"})


@router.get("/info.json", **documented())
async def get_image_information(request: Request, package_id: PackageId, checksum: str) -> Response:
    """An image's size and tiles. The manifest has its address."""
    service = await to_thread.run_sync(_open_service, request, package_id, checksum)
    here = absolute("iiif", "images", package_id, checksum)
    information = await to_thread.run_sync(service.describe, here, limiter=service_of(request).image_slots)
    return await to_thread.run_sync(answer_json, request, information)


@router.get("/{region}/{size}/{rotation}/{name}", **documented("image/jpeg", "image/png"))
async def get_image(
    request: Request, package_id: PackageId, checksum: str, region: str, size: str, rotation: str, name: str
) -> Response:
    """A region of an image, such as `0,0,512,512/max/0/default.jpg`."""
    quality, _, format = name.partition(".")
    wanted = ImageRequest(region, size, rotation, quality, format)

    def send(data: bytes) -> Response:
        response = answer(request, data, "image/png" if format == "png" else "image/jpeg")
        response.headers["Link"] = _PROFILE_LINK
        return response

    def look_up() -> tuple[ImageService, Response | None]:
        service = _open_service(request, package_id, checksum)
        data = service.find_cached(wanted)
        return service, send(data) if data else None

    service, cached = await to_thread.run_sync(look_up)  # which does not wait for the decoders
    if cached:
        return cached
    return await to_thread.run_sync(lambda: send(service.render(wanted)), limiter=service_of(request).image_slots)
