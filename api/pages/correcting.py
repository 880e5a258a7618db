"""Correcting a package in a form: fill in, review the differences and findings, confirm."""

from dataclasses import dataclass
from itertools import groupby

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from ... import workflows
from ...model import ConflictError, InputError, RefusedError, Report
from ...store import Store
from ...vocab import Vocabulary
from ...workflows import views
from ..addresses import address
from ..context import TheStore
from ..packages import PackageId
from .forms import Form, SentForm, SignedInWriter
from .rendering import render
from .routing import PageNumber, page_router
from .wording import word_for_page

router = page_router("/edit/package/{id}")

_PAGES_AT_ONCE = 20
_MOST_CHOICES = 600  # of a scheme's terms, to suggest
_FIELD = "key:"  # in front of a key, as the name of its input


@dataclass
class _Review:
    result: "workflows.CorrectionResult | None" = None
    error: str | None = None
    is_overtaken: bool = False


@router.get("")
def correction_form(
    request: Request, store: TheStore, package_id: PackageId, _: SignedInWriter, page: PageNumber = 1
) -> Response:
    return _show(request, store, package_id, store.revision(package_id).number, page, None, _Review())


@router.post("")
def correct(
    request: Request, store: TheStore, package_id: PackageId, author: SignedInWriter, form: Form, page: PageNumber = 1
) -> Response:
    """Only the fields that the user changed are sent on, so a colleague's correction of another is not undone."""
    opened, review = _number(form, "revision"), _Review()
    values, unset = _changed_keys(workflows.list_keys(store, package_id, revision=opened, with_next=True), form)

    def try_edit(expected: int | None) -> "workflows.CorrectionResult":
        why, is_trial = form.text("message"), expected is None
        return workflows.edit(
            store, package_id, values, unset=unset, expected=expected, message=why, dry_run=is_trial, author=author
        )

    try:
        if form.text("step") == "confirm":
            try:
                if try_edit(_number(form, "reviewed")).revision:
                    return RedirectResponse(address("packages", package_id), 303)
            except ConflictError:
                review.is_overtaken = True
        if form.text("step") != "back":
            review.result = try_edit(None)
            review.is_overtaken |= review.result.follows != opened
    except RefusedError as error:
        review.result = workflows.CorrectionResult(package_id, Report(error.report))
    except InputError as error:
        review.error = word_for_page(error) if values or unset else "Nothing has been changed."
    return _show(request, store, package_id, opened, page, form, review)


def _number(form: SentForm, name: str) -> int:
    text = form.text(name)
    if not (text.isascii() and text.isdecimal() and len(text) < 10 and int(text)):
        raise InputError("This form is incomplete. Open its page again.")
    return int(text)


def _as_shown(key: "workflows.KeyValue") -> str:
    """A line for each note, and terms with commas between them. A browser would drop a line break from an input."""
    mark = "\n" if key.is_list and not key.scheme else ", "
    return mark.join(" ".join(value.splitlines()) for value in key.values)


def _changed_keys(keys: "list[workflows.KeyValue]", form: SentForm) -> tuple[dict[str, object], list[str]]:
    values, unset, sent = dict[str, object](), form.all("remove"), dict(form.fields)
    for key in keys:
        text = sent.get(_FIELD + key.key)
        if text is None or text.strip() == _as_shown(key).strip() or key.key.rpartition(".")[0] in unset:
            continue
        if not text.strip():
            unset.append(key.key)
        else:
            values[key.key] = text.split("\n") if key.is_list and not key.scheme else text
    return values, unset


def _show(
    request: Request, store: Store, package_id: str, revision: int, page: int, form: SentForm | None, review: _Review
) -> Response:
    keys = workflows.list_keys(store, package_id, revision=revision, with_next=True)
    groups = [(table, list(own)) for table, own in groupby(keys, lambda key: key.key.rpartition(".")[0])]
    typed = {_FIELD + key.key: _as_shown(key) for key in keys} | dict(form.fields if form else ())
    holding = store.holdings.get(store.revision(package_id).id)
    return render(
        request,
        "edit_package",
        400 if review.error else 200,
        holding=holding,
        revision=revision,
        groups=[group for group in groups if not group[0].startswith("pages.")],
        pages=views.sliced([group for group in groups if group[0].startswith("pages.")], page, _PAGES_AT_ONCE),
        typed=typed,
        removed=form.all("remove") if form else [],
        choices=_choices(store.vocabulary, {key.scheme for key in keys if key.scheme}),
        review=review,
    )


def _choices(vocabulary: Vocabulary, schemes: set[str]) -> dict[str, list[tuple[str, str]]]:
    """Each scheme's notations and labels, to suggest."""
    return {
        scheme: sorted((vocabulary.name(c), vocabulary.label(c)) for c in concepts if not vocabulary.is_deprecated(c))
        for scheme in sorted(schemes)
        if len(concepts := vocabulary.concepts(scheme)) <= _MOST_CHOICES
    }
