"""Pictures of a package's images."""

from pathlib import Path

from anyio import to_thread
from fastapi import APIRouter, Request, Response

from ...workflows import views
from ...workflows.views.previewing import Size
from ..access import require_access
from ..context import service_of
from ..iiif.answers import answer
from ..packages import PackageId

router = APIRouter(include_in_schema=False)  # a browser does not ask for HTML when it fetches an image

_PLAIN_TILE = (Path(__file__).parents[1] / "static" / "tile.svg").read_bytes()


@router.get("/thumbnails/{id}/{checksum}")
async def thumbnail(request: Request, package_id: PackageId, checksum: str, size: Size = "small") -> Response:
    service = service_of(request)
    await to_thread.run_sync(require_access, request, package_id)
    arguments = (service.store, package_id, checksum, size)
    if data := await to_thread.run_sync(views.thumbnail, *arguments, limiter=service.image_slots):
        return await to_thread.run_sync(answer, request, data, "image/jpeg")
    return Response(_PLAIN_TILE, media_type="image/svg+xml", headers={"Cache-Control": "no-store"})
