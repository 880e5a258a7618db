"""Editing a vocabulary: a form, then its diff, findings and impact, then the confirmation.

Nothing is kept between the steps. The form carries the state of the scheme that its editor saw, and a write is refused
if that has changed.
"""

import base64
import binascii
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TypeVar

from fastapi import Request, Response
from fastapi.responses import RedirectResponse
from pydantic import TypeAdapter, ValidationError

from ... import workflows
from ...model import ConflictError, InputError, LimitError
from ...store import Store
from ...workflows import views
from ...workflows.views.term_browsing import term_choices
from ..addresses import address
from ..context import TheStore
from ..problems import explain
from .forms import Form, FormWithFile, SentForm, SignedInEditor, Upload
from .rendering import render
from .routing import page_router
from .wording import word_for_page

router = page_router("/edit")

_Carried = TypeVar("_Carried")
_Edit = Callable[[workflows.EditOptions], workflows.EditResult]
_DAMAGED = "The form is damaged. Open its page again."


@dataclass(frozen=True)
class _Step:
    """How far an edit got."""

    states: dict[str, str]  # of the schemes, as the editor now sees them
    status: int = 200
    result: workflows.EditResult | None = None
    error: str | None = None
    is_overtaken: bool = False

    @property
    def saved(self) -> dict[str, int]:
        return self.result.revisions if self.result else {}


def _states(store: Store, *schemes: str) -> dict[str, str]:
    return {scheme: workflows.scheme_state(store, scheme) for scheme in schemes}


def _read_carried(form: SentForm, name: str, kind: type[_Carried]) -> _Carried:
    try:
        return TypeAdapter(kind).validate_json(form.text(name))
    except ValidationError:
        raise InputError(_DAMAGED) from None


def _attempt(form: SentForm, author: str, states: dict[str, str], edit: _Edit) -> _Step:
    """A dry run, unless the editor confirms. Raises `ConflictError` if someone else came first."""
    step = form.text("step")
    if step == "back":
        return _Step(states)
    try:
        result = edit(workflows.EditOptions(form.text("message") or None, author, step != "confirm", expected=states))
    except (InputError, LimitError) as error:
        return _Step(states, explain(error).status, error=word_for_page(error))
    return _Step(states, 200 if result.report.conforms else 422, result)


def _seen_states(form: SentForm, *needed: str) -> dict[str, str]:
    states = _read_carried(form, "states", dict[str, str])
    if not states or any(scheme not in states for scheme in needed):
        raise InputError(_DAMAGED)
    return states


def _render_step(
    request: Request, store: Store, template: str, scheme: str, step: _Step, **context: object
) -> Response:
    history = workflows.scheme_history(store, scheme) if step.is_overtaken else []
    return render(
        request,
        template,
        step.status,
        about=views.scheme_view(store, scheme),
        terms=term_choices(store, scheme),
        step=step,
        rival=history[-1] if history else None,
        rival_changes=workflows.diff_scheme(store, scheme, len(history) - 1) if history else [],
        **context,
    )


def _redirect_to_saved(scheme: str, term: str | None, step: _Step) -> Response:
    return RedirectResponse(address("vocab", scheme, *filter(None, [term]), saved=step.saved[scheme]), 303)


def _read_draft(form: SentForm) -> views.TermDraft:
    labels, definitions = dict[str, str](), dict[str, str]()
    for language, *texts in zip(form.all("language"), form.all("label"), form.all("definition"), strict=False):
        for known, text in zip((labels, definitions), texts, strict=True):
            if text.strip():
                known[language.strip().lower()] = text.strip()
    broader = [name.strip() for name in form.all("broader") if name.strip()]
    return views.TermDraft(form.text("notation"), labels, definitions, broader)


@router.get("/term/{scheme}")
def term_form(request: Request, store: TheStore, _: SignedInEditor, scheme: str, term: str | None = None) -> Response:
    step = _Step(_states(store, scheme))  # before the term is read, so that a change in between is a conflict
    draft = views.draft_of(store, scheme, term)
    return _render_step(
        request, store, "edit_term", scheme, step, term=term, draft=draft, seen=asdict(draft), message=""
    )


@router.post("/term/{scheme}")
def submit_term(
    request: Request, store: TheStore, author: SignedInEditor, form: Form, scheme: str, term: str | None = None
) -> Response:
    seen, draft = _read_carried(form, "seen", views.TermDraft), _read_draft(form)

    def edit(options: workflows.EditOptions) -> workflows.EditResult:
        if not (term or draft.notation):
            raise InputError("A new term needs a notation.")
        return views.submit_draft(store, scheme, term, seen, draft, options)

    try:
        step = _attempt(form, author, _seen_states(form, scheme), edit)
    except ConflictError:
        step = _Step(_states(store, scheme), 409, is_overtaken=True)
        now = views.draft_of(store, scheme, term)
        seen, draft = now, draft.rebase(seen, now)
    if step.saved:
        return _redirect_to_saved(scheme, workflows.show_term(store, scheme, term or draft.notation).key, step)
    context = {"term": term, "draft": draft, "seen": asdict(seen), "message": form.text("message")}
    return _render_step(request, store, "edit_term", scheme, step, **context)


@router.get("/deprecation/{scheme}")
def deprecation_form(request: Request, store: TheStore, _: SignedInEditor, scheme: str, term: str) -> Response:
    step = _Step(_states(store, scheme))
    concept = workflows.show_term(store, scheme, term)
    return _render_step(
        request, store, "deprecate", scheme, step, concept=concept, successor=concept.successor, message=""
    )


@router.post("/deprecation/{scheme}")
def submit_deprecation(
    request: Request, store: TheStore, author: SignedInEditor, form: Form, scheme: str, term: str
) -> Response:
    concept, successor = workflows.show_term(store, scheme, term), form.text("successor") or None

    def edit(options: workflows.EditOptions) -> workflows.EditResult:
        return workflows.deprecate_term(store, scheme, term, successor=successor, options=options)

    try:
        step = _attempt(form, author, _seen_states(form, scheme), edit)
    except ConflictError:
        step = _Step(_states(store, scheme), 409, is_overtaken=True)
    if step.saved:
        return _redirect_to_saved(scheme, concept.key, step)
    context = {"concept": concept, "successor": successor, "message": form.text("message")}
    return _render_step(request, store, "deprecate", scheme, step, **context)


@router.get("/upload")
def upload_form(request: Request, store: TheStore, _: SignedInEditor, scheme: str = "") -> Response:
    return _upload_page(request, store, SentForm([("scheme", scheme)], None), None, _Step({}))


@router.post("/upload")
def submit_upload(request: Request, store: TheStore, author: SignedInEditor, form: FormWithFile) -> Response:
    upload = form.file or _read_carried_file(form)
    if upload is None:
        return _upload_page(request, store, form, None, _Step({}, 400, error="Choose a file to upload."))

    def edit(options: workflows.EditOptions) -> workflows.EditResult:
        scheme, language = form.text("scheme") or None, form.text("language") or None
        others = form.text("others")
        replace = {"keep": False, "replace": True}.get(others)
        return workflows.import_scheme(
            store,
            *upload,
            scheme=scheme,
            language=language,
            replace=replace,
            whole=others == "remove",
            repair=form.text("repair") == "yes",
            options=options,
        )

    # A file may touch any scheme, so all must be as they were when its diff was shown.
    is_confirmed = form.text("step") == "confirm"
    states = _seen_states(form) if is_confirmed else _states(store, *store.vocabulary.schemes)
    try:
        step = _attempt(form, author, states, edit)
    except ConflictError:
        again = SentForm([field for field in form.fields if field[0] != "step"], None)
        step = _attempt(again, author, _states(store, *store.vocabulary.schemes), edit)
        step = _Step(step.states, 409, step.result, step.error, is_overtaken=True)
    if step.saved:
        return _redirect_to_saved(next(iter(step.saved)), None, step)
    return _upload_page(request, store, form, upload, step)


def _read_carried_file(form: SentForm) -> Upload | None:
    try:
        return Upload(form.text("name"), base64.b64decode(form.text("content"))) if form.text("name") else None
    except (binascii.Error, ValueError):
        raise InputError(_DAMAGED) from None


def _upload_page(request: Request, store: Store, form: SentForm, upload: Upload | None, step: _Step) -> Response:
    new = {change.scheme: "none" for change in step.result.changes} if step.result else {}
    return render(
        request,
        "upload",
        step.status,
        schemes=workflows.list_schemes(store),
        form=form,
        name=upload and upload.name,
        content=upload and base64.b64encode(upload.data).decode(),
        states={**new, **step.states},
        step=step,
        message=form.text("message"),
    )
