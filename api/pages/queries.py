"""The SPARQL editor."""

from functools import partial

from anyio import to_thread
from fastapi import HTTPException, Request, Response

from ... import workflows
from ...model import InputError, LimitError
from ...model.namespaces import PREFIXES
from ...workflows import views
from ..problems import explain
from ..sparql import answer_query, parse_parameters, read_posted
from .rendering import render
from .routing import page_router

router = page_router()

_FIRST_QUERY = """\
SELECT ?package ?title WHERE {
  ?package a mg:Package ; rdfs:label ?title .
}
ORDER BY ?title
LIMIT 100
"""


@router.api_route("/sparql", methods=["GET", "POST"])
async def editor(request: Request, example: str = "") -> Response:
    parameters = (
        await read_posted(request) if request.method == "POST" else parse_parameters(request.scope["query_string"])
    )
    if example:
        parameters = [("query", workflows.example_query(example))]
    query = next((value for name, value in parameters if name in ("query", "update") and value.strip()), None)
    status, table, error = 200, None, None
    if query:
        try:
            document = await answer_query(request, parameters, ["json", "ntriples"])
            table = await to_thread.run_sync(views.result_table, document)
        except (InputError, LimitError, HTTPException) as failure:
            status, error, *_ = explain(failure)
    context = {
        "query": query or _FIRST_QUERY,
        "dataset": {name: [v for n, v in parameters if n == name] for name in ("default-graph-uri", "named-graph-uri")},
        "examples": workflows.examples().values(),
        "prefixes": PREFIXES,
    }
    return await to_thread.run_sync(partial(render, request, "sparql", status, table=table, error=error, **context))
