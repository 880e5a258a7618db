"""Checking a document, our ontology, and what went wrong."""

from http import HTTPStatus

from fastapi import Request, Response

from ... import workflows
from ...model import InputError
from ...model.namespaces import MG
from ...workflows import views
from ..context import TheStore
from ..problems import Problem, explain
from .forms import FormWithFile
from .rendering import render
from .routing import page_router
from .wording import word_for_page

router = page_router()


@router.get("/check")
def check_form(request: Request) -> Response:
    return render(request, "check", name=None, report=None, error=None)


@router.post("/check")
def check(request: Request, store: TheStore, form: FormWithFile) -> Response:
    if not form.file:
        return render(request, "check", 400, name=None, report=None, error="Choose a file to check.")
    name, data = form.file
    try:
        report = workflows.check_document(store, data, name=name)
    except InputError as error:
        return render(request, "check", explain(error).status, name=name, report=None, error=word_for_page(error))
    return render(request, "check", name=name, report=report, error=None)


@router.get("/ns")
def ontology_page(request: Request) -> Response:
    return render(request, "ontology", namespace=str(MG), terms=views.ontology_terms())


def error_page(request: Request, problem: Problem) -> Response:
    response = render(request, "error", problem.status, problem=problem, phrase=HTTPStatus(problem.status).phrase)
    response.headers.update(problem.headers or {})
    return response
