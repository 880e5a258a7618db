"""A package's PREMIS events."""

from fastapi import APIRouter, Request, Response
from pydantic import ValidationError

from .. import workflows
from ..base.limits import MAX_TEXT_BYTES
from ..model import InputError
from . import media, problems, schemas
from .addresses import absolute
from .context import Body, TheStore, Writer
from .packages import PackageId, RevisionNumber
from .responses import expected_revision
from .writes import IF_MATCH

router = APIRouter(prefix="/packages", tags=["packages"])

_BODY = {"required": True, "content": {"application/json": {"schema": schemas.NewEvent.model_json_schema()}}}


@router.get("/{id}/events", responses=problems.documented(404, 410))
def list_events(
    store: TheStore, package_id: PackageId, number: RevisionNumber = None, file: str | None = None
) -> schemas.Events:
    """Oldest first; with `file`, that file's life."""
    return schemas.Events(events=workflows.list_events(store, package_id, revision=number, file=file))


@router.post(
    "/{id}/events",
    status_code=201,
    openapi_extra={"requestBody": _BODY, **IF_MATCH},
    responses=problems.documented(403, 404, 409, 410, 412, 413, 415, 422),
)
def add_event(
    request: Request, response: Response, store: TheStore, package_id: PackageId, author: Writer, body: Body
) -> workflows.Event:
    """Record something that happened. It makes no revision, and the delivered METS stays as it is."""
    media.sent_format(request, media.JSON)
    store.revision(package_id)  # a package that is absent or withdrawn is no matter of preconditions
    expected = expected_revision(request, store.history(package_id))
    try:
        facts = schemas.NewEvent.model_validate_json(body[:MAX_TEXT_BYTES]).model_dump()
    except ValidationError as error:
        raise InputError(
            " ".join(f"{'.'.join(map(str, e['loc'])) or 'The body'}: {e['msg']}." for e in error.errors())
        ) from None
    event = workflows.add_event(store, package_id, expected=expected, author=author, **facts)
    response.headers["Location"] = absolute("packages", package_id, "events", event.id)
    return event
