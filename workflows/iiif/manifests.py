"""A package as a IIIF Presentation 3.0 manifest."""

import re
from dataclasses import dataclass

from ...mappings.access.rules import is_in_force
from ...model.namespaces import BF, MG, PREMIS, RDFS, SCHEMA
from ..views.access import Access
from ..views.canvases import Canvas, list_canvases
from ..views.describing import description
from ..views.viewing import View, capitalised
from .canvas_documents import describe_canvas, describe_thumbnail, locate_canvas
from .ranges import Range, list_ranges
from .values import CONTEXT, Address, Json, drop_empty, find_year, label, nav_date, pair

_RIGHTS_URI = re.compile(
    r"https?://(?:www\.)?(creativecommons\.org/(?:licenses|publicdomain)/[a-z-]+/[0-9]\.[0-9](?:/[a-z]{2,3}(?=/|$))?"
    r"|rightsstatements\.org/(?:vocab|page)/[A-Za-z-]+/[0-9]\.[0-9])"
)
_SEARCH_PROFILE = "http://iiif.io/api/search/1/search"
_EXPORTS = (
    ("mets", "METS", "application/mets+xml", "http://www.loc.gov/METS/"),
    ("mods", "MODS", "application/mods+xml", "http://www.loc.gov/mods/v3"),
)
_WITHHELD = "The images and the text are not shown, since the rights prohibit dissemination."


def build_manifest(view: View, address: Address) -> Json:
    return _Manifest(view, address, list_canvases(view)).build()


@dataclass(frozen=True)
class _Manifest:
    view: View
    address: Address
    canvases: list[Canvas]

    def below(self, *segments: str | int) -> str:
        return self.address("packages", self.view.package.id, *segments)

    def build(self) -> Json:
        view = self.view
        title = label(view.summary.label or view.package.id)
        facts = [pair(fact.name, [value.text for value in fact.values]) for fact in description(view)]
        thumbnails = (describe_thumbnail(canvas, self.address) for canvas in self.canvases)
        return drop_empty(
            {
                "@context": CONTEXT,
                "id": self.below("manifest"),
                "type": "Manifest",
                "label": title,
                "summary": label(_WITHHELD, "en") if view.access is Access.NOTHING else None,
                "metadata": facts,
                "navDate": nav_date(view.summary.date),
                "rights": _find_rights_uri(view),
                "requiredStatement": _describe_rights(view),
                "thumbnail": next(filter(None, thumbnails), None),
                "homepage": [{"id": self.below(), "type": "Text", "label": title, "format": "text/html"}],
                "seeAlso": [
                    {
                        "id": self.below(path),
                        "type": "Dataset",
                        "label": label(name),
                        "format": kind,
                        "profile": uri,
                    }
                    for path, name, kind, uri in _EXPORTS
                ],
                "partOf": [{"id": self.locate_collection(), "type": "Collection"}],
                "service": self.describe_search(),
                "items": [describe_canvas(canvas, self.address) for canvas in self.canvases],
                "structures": list(map(self.describe_range, list_ranges(view, self.canvases))),
            }
        )

    def locate_collection(self) -> str:
        holding = self.view.holding
        if not (holding and holding.newspaper):
            return self.address("iiif", "collection")
        return self.address("iiif", "collection", newspaper=holding.newspaper, year=find_year(holding.date))

    def describe_search(self) -> list[Json]:
        if self.view.access is Access.NOTHING or not any(canvas.alto for canvas in self.canvases):
            return []
        return [{"@id": self.below("search"), "@type": "SearchService1", "profile": _SEARCH_PROFILE}]

    def describe_range(self, part: Range) -> Json:
        """A canvas that one of its parts has is not repeated."""
        own = set(part.canvases).difference(*(inner.canvases for inner in part.parts))
        items = [(n, {"id": locate_canvas(self.canvases[n - 1], self.address), "type": "Canvas"}) for n in own]
        items += [(inner.canvases[0], self.describe_range(inner)) for inner in part.parts]
        return drop_empty(
            {
                "id": self.below("range", part.number),
                "type": "Range",
                "label": label(part.title),
                "metadata": [pair("Creator", part.creators)] if part.creators else None,
                "items": [item for _, item in sorted(items, key=lambda numbered: numbered[0])],
            }
        )


def _find_rights_uri(view: View) -> str | None:
    """A Creative Commons or RightsStatements address in a licence's terms or an access condition, if they agree."""
    package, graph = view.package, view.package.graph
    statements = (each for each in graph.nodes(package.iri, MG.rights) if is_in_force(graph, each))
    texts = [graph.text(statement, PREMIS.terms) or "" for statement in statements]
    for policy in graph.nodes(package.instance, BF.usageAndAccessPolicy):
        texts += [policy, graph.text(policy, RDFS.label) or "", *graph.nodes(policy, SCHEMA.sameAs)]
    found = {path.replace("/page/", "/vocab/") for text in texts for path in _RIGHTS_URI.findall(text)}
    return f"http://{found.pop()}/" if len(found) == 1 else None


def _describe_rights(view: View) -> Json | None:
    lines: list[str] = []
    graph = view.package.graph
    for node, statement in zip(graph.nodes(view.package.iri, MG.rights), view.rights(), strict=True):
        if not is_in_force(graph, node):
            continue
        facts = [statement.facts.get(name) for name in ("status", "holder", "citation", "terms")]
        said = "; ".join(filter(None, [*facts, *map(str, statement.rules)]))
        lines.append(": ".join(filter(None, (capitalised(statement.basis or "Statement"), said))))
    return pair("Rights", list(dict.fromkeys(lines))) if lines else None
