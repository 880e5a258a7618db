"""Reading packages: the list, a package and its nodes, its exports, report and history."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response

from .. import workflows
from ..model import Graph, NotFoundError
from ..model.namespaces import STORED_BASE
from ..model.profiles import METS_SUFFIX
from ..shapes.report_graph import report_graph
from ..store import Selection
from . import media, problems, schemas
from .context import TheStore
from .responses import answers, document, json_document, rdf_document

router = APIRouter(prefix="/packages", tags=["packages"])
exports = APIRouter(prefix="/packages", tags=["packages"])  # downloads, for a browser too

PackageId = Annotated[str, Path(alias="id", examples=[schemas.EXAMPLE_ID])]
RevisionNumber = Annotated[int | None, Query(alias="revision", ge=1, description="Default: the newest.")]
Day = Annotated[str | None, Query(pattern=r"^([0-9]{4}(-[0-9]{2}){0,2})?$", description="A year, month or day.")]

_JSON_OR_RDF = {**media.JSON, **media.RDF}
_EXPORTS = {
    "mets": ("application/mets+xml", METS_SUFFIX, "The package's METS"),
    "aip": ("application/mets+xml", ".aip.xml", "The archival METS, with PREMIS 3 events, agents and rights"),
    "mets2": ("application/mets+xml", ".mets2.xml", "The archival METS, as METS 2"),
    "dc": ("application/xml", ".dc.xml", "The description as simple Dublin Core"),
    "didl": ("application/xml", ".didl.xml", "The package in MPEG-21 DIDL"),
    "mods": ("application/mods+xml", ".mods.xml", "The primary description as MODS"),
    "premis": ("application/xml", ".premis.xml", "The package's PREMIS, standing alone"),
    "source": ("application/mets+xml", ".source.xml", "The METS as it was delivered"),
}


@router.get("", responses={200: {"model": schemas.PackageList}})
def list_packages(
    request: Request,
    store: TheStore,
    q: Annotated[str | None, Query(description="Words in the id or label.")] = None,
    profile: Annotated[str | None, Query(examples=["kb-newspaper"])] = None,
    newspaper: Annotated[str | None, Query(description="Its title.")] = None,
    since: Day = None,
    until: Day = None,
    warnings: bool | None = None,
    audit: Annotated[str | None, Query(description="The last audit's outcome: success, warning or fail.")] = None,
    cursor: Annotated[str, Query(description="`next` of the page before.")] = "",
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> Response:
    """The current packages, in the order of their ids."""
    selection = Selection(q, profile, newspaper, since, until, warnings, audit)
    found = workflows.list_packages(store, selection, after=cursor, limit=limit + 1)
    page = [schemas.Holding(**asdict(holding)).model_dump() for holding in found[:limit]]
    return json_document(request, {"packages": page, "next": found[limit - 1].id if found[limit:] else None})


@router.get("/{id}", response_class=Response, responses=answers(media.RDF, "Package"))
def get_package(request: Request, store: TheStore, package_id: PackageId, number: RevisionNumber = None) -> Response:
    """A summary in JSON, or the whole graph."""
    revision, wanted = store.revision(package_id, number), media.choose(request, _JSON_OR_RDF)
    if wanted in media.RDF:
        return rdf_document(request, store.public_graph(revision), wanted, revision)
    overview = workflows.show(store, package_id, revision=revision.number).as_json()
    return json_document(request, schemas.Package(**overview).model_dump(), revision)


def _add_export(format: str, media_type: str, suffix: str, summary: str) -> None:
    def export(request: Request, store: TheStore, package_id: PackageId, number: RevisionNumber = None) -> Response:
        revision = store.revision(package_id, number)
        data = workflows.export(store, package_id, format, revision=revision.number)
        return document(request, data, media_type, revision=revision, name=revision.id + suffix)

    responses = answers({format: (media_type,)})
    options: dict[str, Any] = {"name": f"export_{format}", "summary": summary, "response_class": Response}
    exports.add_api_route(f"/{{id}}/{format}", export, responses=responses, **options)


for _format, _facts in _EXPORTS.items():
    _add_export(_format, *_facts)


@exports.get("/{id}/files/{name:path}/mix", response_class=Response, responses=answers({"mix": ("application/xml",)}))
def export_mix(
    request: Request,
    store: TheStore,
    package_id: PackageId,
    name: Annotated[str, Path(examples=[f"{schemas.EXAMPLE_ID}_0001.jp2"])],
    number: RevisionNumber = None,
) -> Response:
    """One image's MIX."""
    revision = store.revision(package_id, number)
    data = workflows.export(store, package_id, "mix", revision=revision.number, file=name)
    return document(request, data, "application/xml", revision=revision, name=f"{name}.mix.xml")


@router.get("/{id}/report", response_class=Response, responses=answers(media.RDF, "Report"))
def get_report(request: Request, store: TheStore, package_id: PackageId, number: RevisionNumber = None) -> Response:
    """The findings under today's shapes and vocabularies, as JSON or as a SHACL report graph."""
    revision, wanted = store.revision(package_id, number), media.choose(request, _JSON_OR_RDF)
    report = workflows.report(store, package_id, revision=revision.number)
    if wanted == "json":
        return json_document(request, report.as_json(), revision)
    graph = report_graph(report, store.package(revision)).rebased(STORED_BASE, store.base)
    return rdf_document(request, graph, wanted, revision)


@router.get("/{id}/revisions", responses={200: {"model": schemas.History}, **problems.documented(404)})
def get_history(request: Request, store: TheStore, package_id: PackageId) -> Response:
    """Every revision, oldest first, also of a withdrawn package."""
    history = workflows.history(store, package_id)
    revisions = [schemas.Revision(**revision.as_json()).model_dump() for revision in history]
    return json_document(request, {"id": history[0].id, "revisions": revisions}, history[-1])


@router.get("/{id}/{node:path}", response_class=Response, responses=answers(media.RDF))
def get_node(
    request: Request,
    store: TheStore,
    package_id: PackageId,
    node: Annotated[str, Path(examples=["work"])],
    number: RevisionNumber = None,
) -> Response:
    """What the package says of one of its nodes."""
    revision = store.revision(package_id, number)
    package = store.package(revision, with_events=True)
    if not (iri := package.node_at(node or "package")):
        raise NotFoundError(f"The package {package.id} has no node '{node}'.")
    graph = Graph(package.graph.about(iri)).rebased(STORED_BASE, store.base)
    return rdf_document(request, graph, media.choose(request, media.RDF), revision)
