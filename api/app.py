"""Putting the service together, and running it."""

import os
import socket
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import uvicorn
from anyio import CapacityLimiter
from fastapi import Depends, FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi.staticfiles import StaticFiles
from pydantic.json_schema import models_json_schema
from starlette.types import ASGIApp

from ..base.limits import MAX_UPLOAD_BYTES, QUERIES_AT_ONCE
from ..model import InputError
from ..store import QueryLimits, Store
from ..workflows.repository.harvesting import Repository
from . import (
    about,
    crosswalk,
    events,
    iiif,
    oai,
    packages,
    pages,
    problems,
    schemas,
    searching,
    sparql,
    updates,
    vocabularies,
    writes,
)
from .context import Service, may_read
from .middleware import Conventions
from .proxies import PublicRoot, RootFinder

_DESCRIPTION = (
    "Digitisation packages as RDF and XML, and SPARQL over all of them. "
    "Writing needs a token; reading does only on a private service."
)


class _App(FastAPI):
    def build_middleware_stack(self) -> ASGIApp:
        """Outermost, since the page for a fault of our own has links too."""
        return PublicRoot(super().build_middleware_stack(), self.state.root_finder, self.routes)

    def openapi(self) -> dict[str, Any]:
        """FastAPI's own account of a bad parameter is not ours: here it is a 400 and a problem document."""
        if self.openapi_schema:
            return self.openapi_schema
        document = super().openapi()
        for operation in (operation for path in document["paths"].values() for operation in path.values()):
            if "application/json" in operation["responses"].get("422", {}).get("content", {}):
                del operation["responses"]["422"]
            if "security" in operation and "403" not in operation["responses"] and not self.state.service.private:
                operation["security"] = [{}, {"token": []}]
        models = [(model, "serialization") for model in schemas.NEGOTIATED]
        _, named = models_json_schema(models, ref_template="#/components/schemas/{model}")  # pyright: ignore[reportArgumentType]
        known = {**document["components"]["schemas"], **named["$defs"]}
        document["components"]["schemas"] = {name: known[name] for name in known if "ValidationError" not in name}
        return document


def create_app(
    store: Store,
    *,
    private: bool = False,
    query_limits: QueryLimits | None = None,
    max_upload: int = MAX_UPLOAD_BYTES,
    is_open: bool = False,
    public_url: str | None = None,
    trusted_proxies: Sequence[str] | None = None,
    repository: Repository | None = None,
) -> FastAPI:
    """The service as an ASGI application. It makes the store if there is none."""
    store.init()
    app = _App(
        title="metsgraph",
        version=version("metsgraph"),
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    slots = CapacityLimiter(QUERIES_AT_ONCE), CapacityLimiter(min(4, os.cpu_count() or 1))
    app.state.service = Service(store, private, query_limits or QueryLimits(), max_upload, *slots, is_open=is_open)
    app.state.root_finder = RootFinder(store.base, public_url, trusted_proxies)
    app.state.repository = repository or Repository()
    problems.install(app, pages.error_page)
    # A page's route matches only a client that prefers HTML. Any other goes on to the data at the same address.
    data = (
        module.router
        for module in (searching, events, packages, writes, sparql, updates, crosswalk, vocabularies, oai, about)
    )
    for router in (packages.exports, *iiif.ROUTERS, searching.iiif_router, *pages.ROUTERS, *data):
        app.include_router(router, dependencies=[Depends(may_read)], responses=problems.documented(400, 401))
    for router in (about.open_router, pages.open_router):
        app.include_router(router)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.mount("/fonts", StaticFiles(packages=[("font_source_sans_pro", "files")]))
    app.mount("/leaflet", StaticFiles(packages=[("xstatic.pkg.leaflet", "data")]))
    app.mount("/swagger", StaticFiles(packages=[("fastapi_offline", "static")]))
    app.add_middleware(
        CORSMiddleware,
        allow_origins=["*"],
        allow_methods=["GET", "HEAD", "POST"],  # POST is for queries
        allow_headers=["Authorization", "If-None-Match"],
        expose_headers=["ETag", "Content-Disposition"],
    )
    app.add_middleware(Conventions)
    return app


def serve(app: FastAPI, host: str = "127.0.0.1", port: int = 8000, ready: Callable[[str], None] | None = None) -> None:
    """Run until interrupted. `ready` gets the address, which with port 0 is not known beforehand."""
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        problem = (error.strerror or str(error)).partition(" (while")[0]
        raise InputError(f"Cannot listen on {host} port {port}: {problem}. Choose another --host or --port.") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if ready:
        ready(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
    config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=5, proxy_headers=False)
    uvicorn.Server(config).run([listener])
