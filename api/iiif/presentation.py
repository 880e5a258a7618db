"""IIIF Presentation API 3.0: manifests, canvases with their text, and collections."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from ...model import InputError, NotFoundError
from ...workflows import views
from ...workflows.iiif.canvas_documents import describe_canvas, list_lines, read_alto_file
from ...workflows.iiif.collections import build_newspaper_collection, build_store_collection
from ...workflows.iiif.manifests import build_manifest
from ...workflows.iiif.values import CONTEXT
from ...workflows.views.canvases import Canvas, find_canvas
from ..access import access_to, require_access
from ..addresses import absolute, address, with_query
from ..context import TheStore, service_of
from ..media import prefers_html
from ..packages import PackageId
from .answers import answer, answer_json, documented

router = APIRouter(tags=["iiif"])


def _open_view(request: Request, package_id: str) -> views.View:
    return views.open_package(service_of(request).store, package_id, access=access_to(request, package_id))


def _open_canvas_for_text(request: Request, package_id: str, number: int) -> Canvas:
    require_access(request, package_id)
    return find_canvas(_open_view(request, package_id), number)


@router.get("/packages/{id}/manifest", **documented())
def get_manifest(request: Request, package_id: PackageId) -> Response:
    """The current revision, for a IIIF viewer."""
    manifest = build_manifest(_open_view(request, package_id), absolute)
    if not manifest["items"]:
        raise NotFoundError(f"The package {package_id} has no pages and no images, so it has no manifest.")
    return answer_json(request, manifest)


@router.get("/packages/{id}/canvas/{number}", include_in_schema=False)
def get_canvas(request: Request, package_id: PackageId, number: int, q: str = "") -> Response:
    """A browser is sent on to the page."""
    canvas = find_canvas(_open_view(request, package_id), number)
    if not prefers_html(request):
        return answer_json(request, {"@context": CONTEXT, **describe_canvas(canvas, absolute)})
    package = canvas.view.package
    path = canvas.page.removeprefix(package.iri) if package.owns(canvas.page) else ""
    return RedirectResponse(with_query(address("packages", package.id) + path, {"q": q}), 303, {"Vary": "Accept"})


@router.get("/packages/{id}/canvas/{number}/lines", **documented())
def get_lines(request: Request, package_id: PackageId, number: int) -> Response:
    """A page's lines of text, as annotations."""
    return answer_json(request, list_lines(_open_canvas_for_text(request, package_id, number), absolute))


@router.get("/packages/{id}/canvas/{number}/alto", **documented("application/xml"))
def get_alto(request: Request, package_id: PackageId, number: int) -> Response:
    """A page's ALTO file, byte for byte."""
    response = answer(request, read_alto_file(_open_canvas_for_text(request, package_id, number)), "application/xml")
    response.headers["Content-Security-Policy"] = "default-src 'none'; sandbox"  # a supplier's XML may hold XHTML
    return response


@router.get("/iiif/collection", **documented())
def get_collection(
    request: Request,
    store: TheStore,
    newspaper: Annotated[str | None, Query(description="Its title.")] = None,
    year: Annotated[str | None, Query(description="Of that newspaper.")] = None,
    part: Annotated[int | None, Query(description="Of a store with over 1,000 other packages.")] = None,
) -> Response:
    """The store, a newspaper's years, or a year's issues."""
    if newspaper:
        return answer_json(request, build_newspaper_collection(store, absolute, newspaper, year or None))
    if year:
        raise InputError("A year is a newspaper's. Give its title as `newspaper`.")
    return answer_json(request, build_store_collection(store, absolute, part))
