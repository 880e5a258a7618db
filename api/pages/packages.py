"""A package, its parts, and each node under its IRI."""

from typing import Annotated

from fastapi import Depends, Query, Request, Response

from ... import workflows
from ...model.namespaces import MG, PREMIS, RDF
from ...workflows import views
from ...workflows.iiif.reading_view import open_reading
from ...workflows.views.canvases import list_canvases
from ...workflows.views.table_of_contents import table_of_contents
from ..access import access_to
from ..context import TheStore
from ..packages import PackageId, RevisionNumber
from .rendering import render
from .routing import PageNumber, page_router

router = page_router("/packages/{id}")

_TILES_IN_OVERVIEW = 12


def _open_view(request: Request, store: TheStore, package_id: PackageId, number: RevisionNumber = None) -> views.View:
    return views.open_package(store, package_id, revision=number, access=access_to(request, package_id))


TheView = Annotated[views.View, Depends(_open_view)]


@router.get("")
def overview(request: Request, view: TheView) -> Response:
    return render(
        request,
        "package",
        view=view,
        description=views.description(view),
        drawing=views.drawing(view),
        sheet=views.contact_sheet(view, size=_TILES_IN_OVERVIEW),
        contents=table_of_contents(view),
        outlines=views.outlines(view),
        has_manifest=view.is_current and bool(list_canvases(view)),
        has_source=view.store.ledger.source(view.revision) is not None,
    )


@router.get("/pages")
def pages(request: Request, view: TheView, page: PageNumber = 1) -> Response:
    return render(request, "contact_sheet", view=view, sheet=views.contact_sheet(view, page))


@router.get("/files")
def files(request: Request, view: TheView, q: str = "", page: PageNumber = 1) -> Response:
    return render(request, "files", view=view, files=views.file_rows(view, q, page))


@router.get("/events")
def events(request: Request, view: TheView, page: PageNumber = 1) -> Response:
    return render(request, "events", view=view, events=views.sliced(view.timeline(), page, 100))


@router.get("/report")
def report(request: Request, view: TheView, page: PageNumber = 1) -> Response:
    found = workflows.report(view.store, view.revision.id, revision=view.revision.number)
    return render(request, "report", view=view, report=found, findings=views.sliced(found.findings, page, 200))


@router.get("/revisions")
def revisions(
    request: Request,
    store: TheStore,
    package_id: PackageId,
    before: Annotated[int | None, Query(alias="from", ge=1)] = None,
    after: Annotated[int | None, Query(alias="to", ge=1)] = None,
    page: PageNumber = 1,
) -> Response:
    """Also of a withdrawn package, so it has no view."""
    history = workflows.history(store, package_id)
    after = after or max(revision.number for revision in history if not revision.withdrawn)
    before = before or max(1, after - 1)
    differences = workflows.diff(store, package_id, before, after) if history[1:] else []
    # A changed title matters more to a reader than the checksums of 500 new scans.
    differences.sort(key=lambda difference: difference.node.startswith(("files/", "pages/")))
    return render(
        request,
        "revisions",
        history=history,
        holding=store.holdings.get(history[0].id),
        before=before,
        after=after,
        differences=views.sliced(differences, page, 300),
    )


@router.get("/{path:path}")
def node(request: Request, view: TheView, path: str, q: str = "") -> Response:
    if not path:
        return overview(request, view)
    graph, iri = view.package.graph, view.node(path)
    if graph.has(iri, RDF.type, MG.Page):
        page, reading = views.page_view(view, iri), open_reading(view, iri, q)
        return render(request, "page", view=view, page=page, reading=reading, q=q.strip())
    file = views.file_preview(view, iri) if graph.has(iri, RDF.type, PREMIS.File) else None
    reading = open_reading(view, iri) if file and file.picture else None
    return render(request, "node", view=view, node=views.node_view(view, iri), file=file, reading=reading)
