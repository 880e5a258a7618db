"""Where the pages' links lead."""

import re
from functools import cached_property
from urllib.parse import quote

from fastapi import Request

from ...model.namespaces import MG, SKOS, STORED_BASE
from ...model.package import package_iri
from ...store import Store
from ...vocab import Vocabulary
from ...vocab.vocabulary import last_part
from ..addresses import address, local, with_query


class Links:
    """Links from one page. They keep its language, and within a package its revision."""

    def __init__(self, request: Request, store: Store) -> None:
        self._request, self._store = request, store
        self._path: str = request.scope["raw_path"].decode("latin-1").partition("?")[0]
        self._language = request.query_params.get("language")

    @property
    def here(self) -> str:
        query = self._request.scope["query_string"].decode("latin-1")
        return local(f"{self._path}?{query}" if query else self._path)

    def changed(self, **query: object) -> str:
        """This page with other parameters, from the start of its list."""
        return with_query(local(self._path), {**self._request.query_params, "page": None, **query})

    def package(self, package_id: str, *segments: str | int, **query: object) -> str:
        return address("packages", package_id, *segments, **{"revision": self._revision(package_id), **query})

    def vocabulary(self, *segments: str, **query: object) -> str:
        return address("vocab", *segments, **{"language": self._language, **query})

    def public(self, iri: str) -> str:
        return self._base + iri.removeprefix(STORED_BASE) if iri.startswith(STORED_BASE) else iri

    def to(self, iri: str | None) -> str | None:
        """Our own page for whatever the store knows, another site for a web address, and nothing for the rest."""
        if not iri:
            return None
        iri = STORED_BASE + iri.removeprefix(self._base) if iri.startswith(self._base) else iri
        if iri.startswith(f"{STORED_BASE}packages/"):
            shown = self._request.path_params.get("id", "")
            revision = self._revision(shown) if f"{iri}/".startswith(f"{package_iri(shown)}/") else None
            return with_query(address() + iri.removeprefix(STORED_BASE), {"revision": revision})
        if iri.startswith(str(MG)):
            return f"{address('ns')}#{quote(iri.removeprefix(str(MG)))}"
        if iri in self._schemes:
            return self.vocabulary(self._schemes[iri])
        homes = (self._schemes.get(scheme) for scheme in self._vocabulary.graph.nodes(iri, SKOS.inScheme))
        if home := next(filter(None, homes), None):
            return self.vocabulary(home, last_part(iri))
        return self.public(iri) if re.match(r"https?://", iri, re.IGNORECASE) else None

    def _revision(self, package_id: str) -> str | None:
        is_shown = self._request.path_params.get("id") == package_id
        return self._request.query_params.get("revision") if is_shown else None

    @cached_property
    def _base(self) -> str:
        return self._store.base

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        return self._store.vocabulary

    @cached_property
    def _schemes(self) -> dict[str, str]:
        return {self._vocabulary.scheme_iri(name): name for name in self._vocabulary.schemes}
