"""The vocabularies as SKOS, to read, search and edit."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response

from .. import workflows
from ..model import Graph, RefusedError
from ..model.namespaces import STORED_BASE
from ..store import Store
from ..vocab import Vocabulary
from ..workflows.vocabularies.lookup import term_graph
from ..workflows.vocabularies.review import state_of
from ..workflows.vocabularies.scheme_revisions import vocabulary_at
from . import media, problems, schemas
from .context import Body, Editor, TheStore
from .responses import answers, document, is_conditional, json_document, rdf_document
from .writes import IF_MATCH

router = APIRouter(prefix="/vocab", tags=["vocabularies"])

SchemeName = Annotated[str, Path(examples=["script"])]
TermName = Annotated[
    str, Path(alias="concept", examples=["gothic"], description="Its notation or its IRI's last part.")
]
Search = Annotated[str, Query(description="Words in a notation, or in a label of any language.")]
Language = Annotated[str, Query(description="For the `label` in JSON.")]
RevisionNumber = Annotated[int | None, Query(description="As it was then; 0 is as shipped. Default: the newest.")]
Replace = Annotated[
    bool | None,
    Query(description="Let an exported file undo later edits and remove much of the scheme; or, if false, no term."),
]
DryRun = Annotated[bool, Query(description="Show the changes and their impact, and store nothing.")]

_SHEETS: media.Offers = {
    "csv": ("text/csv",),
    "xlsx": ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",),
}
_FILES: media.Offers = {**media.RDF, **_SHEETS, "xsd": ("application/xml",)}
_EXAMPLE = '@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n<> skos:prefLabel "Sport"@en, "Sport"@sv .\n'
_EDITED: dict[int | str, dict[str, Any]] = {
    200: {"model": schemas.Edit},
    201: {"model": schemas.Edit, "description": "It is new"},
    **problems.documented(403, 404, 409, 412, 413, 415, 422, 503),
}


@router.get("", response_class=Response, responses=answers(media.RDF, "Vocabularies"))
def list_schemes(request: Request, store: TheStore, q: Search = "", language: Language = "en") -> Response:
    """The schemes; with `q`, also the terms of all of them that match."""
    wanted = media.choose(request, {**media.JSON, **media.RDF})
    terms = workflows.list_terms(store, search=q, language=language) if q.strip() else []
    if wanted == "json":
        found = schemas.Vocabularies(schemes=workflows.list_schemes(store, language), terms=terms)
        return json_document(request, found.model_dump())
    vocabulary = store.vocabulary
    schemes = [] if q else list(map(vocabulary.scheme_iri, vocabulary.schemes))
    return rdf_document(request, _describe(vocabulary, store.base, terms, schemes), wanted)


def _describe(vocabulary: Vocabulary, base: str, terms: list[workflows.Concept], others: list[str]) -> Graph:
    graph = vocabulary.graph
    subjects = (*others, *(term.iri.replace(base, STORED_BASE, 1) for term in terms))
    return Graph(triple for subject in subjects for triple in graph.about(subject)).rebased(STORED_BASE, base)


@router.get("/{scheme}", response_class=Response, responses=answers(_FILES, "Terms"))
def get_scheme(
    request: Request,
    store: TheStore,
    scheme: SchemeName,
    q: Search = "",
    language: Language = "en",
    revision: RevisionNumber = None,
) -> Response:
    """A scheme, whole; with `q`, only the terms that match."""
    vocabulary = vocabulary_at(store, scheme, revision)
    state = state_of(vocabulary.scheme(scheme))
    wanted = media.choose(request, {**media.JSON, **media.RDF} if q else {**_FILES, **media.JSON})
    if q or wanted == "json":
        terms = workflows.list_terms(store, scheme, search=q, language=language, revision=revision)
        if wanted == "json":
            return json_document(request, schemas.Terms(scheme=scheme, terms=terms).model_dump(), state)
        return rdf_document(request, _describe(vocabulary, store.base, terms, []), wanted, state)
    data = workflows.export_scheme(store, scheme, wanted, revision=revision)
    name = None if wanted in media.RDF else f"{scheme}.{wanted}"
    return document(request, data, _FILES[wanted][0], revision=state, name=name)


@router.get("/{scheme}/{concept:path}", response_class=Response, responses=answers(media.RDF, "Term"))
def get_term(
    request: Request,
    store: TheStore,
    scheme: SchemeName,
    term: TermName,
    language: Language = "en",
    revision: RevisionNumber = None,
) -> Response:
    """One term."""
    vocabulary = vocabulary_at(store, scheme, revision)
    state = state_of(vocabulary.scheme(scheme))
    wanted = media.choose(request, {**media.RDF, **media.JSON})
    if wanted != "json":
        return rdf_document(request, term_graph(store, scheme, term, revision=revision), wanted, state)
    concept = workflows.show_term(store, scheme, term, language, revision=revision)
    packages = store.uses.of(vocabulary.concept(scheme, term)).packages
    return json_document(request, {"term": asdict(concept), "packages": packages}, state)


def _options(
    request: Request, store: Store, scheme: str, exists: bool, author: str, message: str | None, dry_run: bool
) -> workflows.EditOptions:
    state = workflows.scheme_state(store, scheme)
    current = state if exists or "if-match" in request.headers else None  # a new term may name the scheme's ETag
    expected = {scheme: state} if is_conditional(request, current) else {}
    return workflows.EditOptions(message, author, dry_run, expected=expected)


def _answer_edit(request: Request, store: Store, scheme: str, result: workflows.EditResult, existed: bool) -> Response:
    if not result.report.conforms:
        raise RefusedError(result.report)
    status = 201 if result.revisions and not existed else 200
    return json_document(request, result.as_json(), workflows.scheme_state(store, scheme), status)


@router.put(
    "/{scheme}",
    responses=_EDITED,
    openapi_extra={
        "requestBody": {"required": True, "content": media.documented({**media.RDF, **_SHEETS})},
        **IF_MATCH,
    },
)
def put_scheme(
    request: Request,
    store: TheStore,
    scheme: SchemeName,
    author: Editor,
    body: Body,
    message: str | None = None,
    dry_run: DryRun = False,
    replace: Replace = None,
) -> Response:
    """Replace a scheme, or make one. A file that was exported from here is merged with what has changed since."""
    name = f"{scheme}.{media.sent_format(request, {**media.RDF, **_SHEETS})}"
    exists = scheme in store.vocabulary.schemes
    options = _options(request, store, scheme, exists, author, message or "Put", dry_run)
    result = workflows.import_scheme(store, name, body, scheme=scheme, replace=replace, whole=True, options=options)
    return _answer_edit(request, store, scheme, result, exists)


@router.post("/{scheme}/revert", responses={k: v for k, v in _EDITED.items() if k != 201}, openapi_extra=IF_MATCH)
def revert_scheme(
    request: Request,
    store: TheStore,
    scheme: SchemeName,
    author: Editor,
    revision: Annotated[int, Query(description="The one to go back to; 0 is as shipped.", examples=[0])],
    message: str | None = None,
    dry_run: DryRun = False,
) -> Response:
    """Make an earlier revision the next one."""
    options = _options(request, store, scheme, True, author, message, dry_run)
    return _answer_edit(request, store, scheme, workflows.revert_scheme(store, scheme, revision, options=options), True)


@router.put(
    "/{scheme}/{concept:path}",
    responses=_EDITED,
    openapi_extra={"requestBody": {"required": True, "content": media.documented(media.RDF, _EXAMPLE)}, **IF_MATCH},
)
def put_term(
    request: Request,
    store: TheStore,
    scheme: SchemeName,
    term: TermName,
    author: Editor,
    body: Body,
    message: str | None = None,
    dry_run: DryRun = False,
) -> Response:
    """Replace one term, or add it. `<>` is the term, and `<other>` another of the same scheme."""
    exists = bool(store.vocabulary.look_up(scheme, term))
    options = _options(request, store, scheme, exists, author, message, dry_run)
    result = workflows.put_term(store, scheme, term, body, media.sent_format(request, media.RDF), options)
    return _answer_edit(request, store, scheme, result, exists)
