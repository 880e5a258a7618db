"""Changing packages, and checking one without storing it."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from .. import workflows
from ..base.text import nfc
from ..model import RefusedError
from ..model.package import package_iri
from . import media, problems, schemas
from .addresses import public_root
from .context import Body, TheStore, Writer
from .packages import PackageId
from .responses import expected_revision, json_document

router = APIRouter(tags=["packages"])

_FORMATS: media.Offers = {**media.RDF, "mets": ("application/mets+xml", "application/xml", "text/xml")}
_EXAMPLE = """\
@prefix mg: <https://w3id.org/metsgraph/ns#> .
<> a mg:Package ; mg:instance <instance> .
# ... the rest, as GET gives it for text/turtle
"""
_UPLOAD: dict[str, Any] = {"requestBody": {"required": True, "content": media.documented(_FORMATS, _EXAMPLE)}}
IF_MATCH: dict[str, Any] = {
    "parameters": [
        {"name": "If-Match", "in": "header", "schema": {"type": "string"}, "description": "Any ETag of the revision."}
    ]
}

ReadAs = Annotated[str | None, Query(description="For METS. Default: the profile that it shows.")]
Revise = Annotated[bool, Query(description="Take a delivery that is older than the stored one.")]
Accept = Annotated[list[str] | None, Query(description="Patterns for files that failed an audit and may change.")]
Strict = Annotated[bool, Query(description="Let warnings fail too.")]


@router.put(
    "/packages/{id}",
    openapi_extra={**_UPLOAD, **IF_MATCH},
    responses={
        200: {"model": schemas.Written, "description": "The next revision, or the same one if nothing changed"},
        201: {"model": schemas.Written, "description": "A new package"},
        **problems.documented(403, 409, 412, 413, 415, 422, 503),
    },
)
def put_package(
    request: Request,
    store: TheStore,
    package_id: PackageId,
    author: Writer,
    body: Body,
    strict: Strict = False,
    revise: Revise = False,
    accept: Accept = None,
) -> Response:
    """Store METS or a whole graph. Relative IRIs and blank nodes become nodes under the package's IRI."""
    syntax = media.sent_format(request, _FORMATS)
    expected = expected_revision(request, store.ledger.history(nfc(package_id)))
    result = workflows.put(
        store,
        package_id,
        body,
        syntax,
        expected=expected,
        revise=revise,
        accept=accept or (),
        strict=strict,
        author=author,
    )
    if result.revision is None:
        raise RefusedError(result.report)
    revision = store.revision(result.id, result.revision)
    response = json_document(request, result.as_json(), revision, 201 if result.created else 200)
    response.headers["Location"] = package_iri(result.id, public_root())
    return response


@router.delete(
    "/packages/{id}", status_code=204, openapi_extra=IF_MATCH, responses=problems.documented(403, 404, 409, 410, 412)
)
def withdraw_package(
    request: Request, store: TheStore, package_id: PackageId, author: Writer, reason: str | None = None
) -> None:
    """Withdraw a package. It leaves the lists and the index, and its history stays."""
    store.revision(package_id)
    expected = expected_revision(request, store.history(package_id))
    workflows.withdraw(store, package_id, reason=reason, expected=expected, author=author)


@router.post(
    "/validate",
    openapi_extra=_UPLOAD,
    responses={200: {"model": schemas.Report}, **problems.documented(413, 415, 503)},
)
def validate_document(
    request: Request, store: TheStore, body: Body, strict: Strict = False, profile: ReadAs = None
) -> Response:
    """Check METS or a package's graph, and store nothing."""
    report = workflows.check_document(store, body, media.sent_format(request, _FORMATS), profile=profile, strict=strict)
    return json_document(request, report.as_json())
