"""The store as a whole: its change feed, our ontology, liveness, and the page for the OpenAPI document."""

from typing import Annotated

from anyio import CapacityLimiter, move_on_after, to_thread
from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse

from .. import workflows
from ..model import StoreError
from ..vocab import ontology
from . import media, problems, schemas
from .context import TheStore
from .responses import rdf_document

router = APIRouter(tags=["store"])
open_router = APIRouter(tags=["store"])  # needs no token, even on a private service

_HEALTH_SECONDS = 4
_DOCS = """<!doctype html><html lang="en"><meta charset="utf-8"><title>metsgraph API</title>
<meta name="viewport" content="width=device-width"><link rel="icon" href="static/icon.svg">
<link rel="stylesheet" href="swagger/swagger-ui.css"><div id="api"></div>
<script src="swagger/swagger-ui-bundle.js"></script><script src="static/openapi.js"></script></html>"""
_DOCS_POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"


@router.get("/changes")
def list_changes(
    store: TheStore,
    after: Annotated[int, Query(ge=0, le=2**53, description="`next` of the last answer.")] = 0,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 1000,
) -> schemas.Changes:
    """Every write after a sequence number, oldest first. Following `next` misses none."""
    changes = [schemas.Revision(**revision.as_json()) for revision in workflows.changes(store, after, limit)]
    return schemas.Changes(changes=changes, next=changes[-1].sequence if changes else after)


@router.get(
    "/ns",
    response_class=Response,
    responses={200: {"content": media.documented(media.RDF)}, **problems.documented(406)},
)
def get_ontology(request: Request) -> Response:
    """The `mg:` ontology."""
    return rdf_document(request, ontology(), media.choose(request, media.RDF))


@open_router.get("/health", responses=problems.documented(503))
async def get_health(store: TheStore) -> schemas.Health:
    """Whether the service is up and can read its ledger."""
    with move_on_after(_HEALTH_SECONDS):
        # Not in the common threads, which may all be waiting for the same ledger.
        await to_thread.run_sync(store.ledger.sequence, abandon_on_cancel=True, limiter=CapacityLimiter(1))
        return schemas.Health(status="ok")
    raise StoreError(f"The ledger {store} has not answered in {_HEALTH_SECONDS} seconds.")


@open_router.get("/docs", include_in_schema=False)
def get_docs() -> HTMLResponse:
    return HTMLResponse(_DOCS, headers={"Content-Security-Policy": _DOCS_POLICY})
