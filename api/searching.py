"""Searching the text: of the whole store as JSON, and of one package as IIIF Content Search 1.0."""

import json
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel, Field

from .. import workflows
from ..workflows.searching.finding import SearchResult
from ..workflows.searching.in_package import Match, find_matches
from . import problems
from .access import cache_headers, has_token, require_access
from .addresses import absolute
from .context import TheStore, service_of
from .packages import Day, PackageId
from .responses import document, json_document

router = APIRouter(tags=["search"])
iiif_router = APIRouter(tags=["search"])  # for a browser too, so it comes before the pages

_WAIT_FOR_INDEX = 5  # seconds
_CANVASES_AT_ONCE = 50
_CONTEXTS = ["http://iiif.io/api/presentation/2/context.json", "http://iiif.io/api/search/1/context.json"]
_IGNORED = ("date", "user", "box")

Words = Annotated[str, Query(description='Words, "a phrase" or prefix*. Nothing else is syntax.')]


class SearchBox(BaseModel):
    x: int
    y: int
    width: int
    height: int


class SearchHit(BaseModel):
    package: str
    label: str
    profile: str
    date: str | None
    newspaper: str | None
    page: int | None = Field(description="Its position in the reading order, from 1.")
    file: str = Field(description="The ALTO file.")
    matches: int
    snippet: str
    marks: list[tuple[int, int]] = Field(description="Where each match starts and ends in the snippet, in characters.")
    boxes: list[SearchBox] = Field(description="The words' places, in the image's pixels.")
    canvas: str | None


class SearchAnswer(BaseModel):
    query: str
    total: int = Field(description="Pages.")
    hits: list[SearchHit]
    years: dict[str, int] = Field(description="The newspapers' pages among all the hits.")
    unread: int = Field(description="Packages with ALTO files that could not be read.")
    unread_packages: list[str] = Field(description="The first ten of them.")
    waiting: int = Field(description="Packages that are not yet indexed, and so were not searched.")


class Question:
    """The parameters that the page and the JSON share."""

    def __init__(
        self,
        q: Words = "",
        newspaper: Annotated[str, Query(description="Its title.")] = "",
        profile: Annotated[str, Query(examples=["kb-newspaper"])] = "",
        since: Day = None,
        until: Day = None,
        package: Annotated[str, Query(description="Its id.")] = "",
        order: Literal["relevance", "date"] = "relevance",
    ) -> None:
        self.words, self.newspaper, self.profile, self.package = q, newspaper, profile, package
        self.since, self.until, self.order = since, until, order

    def ask(self, request: Request, offset: int, limit: int) -> SearchResult:
        service = service_of(request)
        return workflows.search(
            service.store,
            self.words,
            newspaper=self.newspaper,
            profile=self.profile,
            since=self.since,
            until=self.until,
            package=self.package,
            public=not has_token(request),
            by_date=self.order == "date",
            offset=offset,
            limit=limit,
            wait=_WAIT_FOR_INDEX,
            timeout=service.query_limits.seconds,
        )


TheQuestion = Annotated[Question, Depends()]


@router.get("/search", responses={200: {"model": SearchAnswer}, **problems.documented(404, 410, 503)})
def search_text(
    request: Request,
    question: TheQuestion,
    offset: Annotated[int, Query(ge=0)] = 0,
    limit: Annotated[int, Query(ge=0, le=100)] = 20,
) -> Response:
    """The pages that have all the words. A package that prohibits dissemination is searched only with a token."""
    answer = question.ask(request, offset, limit).as_json()
    for hit in answer["hits"]:
        hit["canvas"] = _address_of_canvas(hit["package"], hit["page"]) if hit["page"] else None
    return _limit_caching(request, json_document(request, answer))


@iiif_router.get("/packages/{id}/search", responses=problems.documented(404, 410, 503))
def search_package(
    request: Request,
    store: TheStore,
    package_id: PackageId,
    q: Words = "",
    motivation: Annotated[str, Query(description="The text is `painting`.")] = "",
    page: Annotated[int, Query(ge=1, description=f"Each has the matches of {_CANVASES_AT_ONCE} canvases.")] = 1,
) -> Response:
    """IIIF Content Search 1.0."""
    package_id = store.revision(package_id).id
    require_access(request, package_id)
    is_wanted = not motivation.strip() or "painting" in motivation.split()
    offset = (page - 1) * _CANVASES_AT_ONCE
    found = find_matches(store, package_id, q if is_wanted else "", offset=offset, limit=_CANVASES_AT_ONCE)

    def link_to(number: int) -> str:
        return absolute("packages", package_id, "search", q=q, motivation=motivation, page=number if number > 1 else "")

    annotations = [_build_annotations(package_id, match) for match in found.items]
    resources = [annotation for each in annotations for annotation in each]
    last = max(1, -(-found.pages // _CANVASES_AT_ONCE))
    layer: dict[str, Any] = {"@type": "sc:Layer"}
    if last > 1:
        layer.update(first=link_to(1), last=link_to(last))
    elif page == 1:
        layer["total"] = len(resources)
    if ignored := [name for name in _IGNORED if name in request.query_params]:
        layer["ignored"] = ignored
    if not found.is_whole:
        layer["description"] = "Some of this package's text could not be read, and was not searched."
    answer = {"@context": _CONTEXTS, "@id": link_to(page), "@type": "sc:AnnotationList", "within": layer}
    if page < last:
        answer["next"] = link_to(page + 1)
    if page > 1:
        answer["prev"] = link_to(min(page - 1, last))
    hits = list(map(_build_hit, found.items, annotations))
    data = json.dumps({**answer, "resources": resources, "hits": hits}, ensure_ascii=False).encode()
    wants_json_ld = "application/ld+json" in request.headers.get("accept", "")
    media_type = "application/ld+json" if wants_json_ld else "application/json"
    return _limit_caching(request, document(request, data, media_type))


def _limit_caching(request: Request, response: Response) -> Response:
    headers = cache_headers(request)
    response.headers.update({**headers, "Vary": f"{headers['Vary']}, Accept-Encoding"})
    return response


def _address_of_canvas(package_id: str, number: int) -> str:
    return absolute("packages", package_id, "canvas", number)


def _build_annotations(package_id: str, match: Match) -> list[dict[str, Any]]:
    """One for each line that the match stands on; or for the whole canvas, if its place is not known."""
    canvas = _address_of_canvas(package_id, match.canvas)
    targets = [f"{canvas}#xywh={box.xywh}" for box in match.boxes] or [canvas]
    return [
        {
            "@id": f"{canvas}#match-{match.name}-{line}",
            "@type": "oa:Annotation",
            "motivation": "sc:painting",
            "resource": {"@type": "cnt:ContentAsText", "format": "text/plain", "chars": match.text},
            "on": target,
        }
        for line, target in enumerate(targets, 1)
    ]


def _build_hit(match: Match, annotations: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        "@type": "search:Hit",
        "annotations": [annotation["@id"] for annotation in annotations],
        "match": match.text,
        "before": f"{match.before} ".lstrip(),
        "after": f" {match.after}".rstrip(),
    }
