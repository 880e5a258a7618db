"""Small nodes that many parts of a package's graph are made of."""

import hashlib
from collections.abc import Iterable

from ..model import Package, terms
from ..model.graph import Properties, literal
from ..model.namespaces import BF, MG, PREMIS, RDF, RDFS

_IDENTIFIER_CLASSES = {terms.ISBN: BF.Isbn, terms.ISSN: BF.Issn, terms.LOCAL_ID: BF.Local}


def shared(package: Package, folder: str, kinds: list[str], properties: Properties) -> str | None:
    """A node that many files may have in common, stated once. Its IRI comes from its content, so it is stable."""
    stated = {name: value for name, value in properties.items() if value}
    if not stated:
        return None
    content = repr((kinds, sorted(stated.items()))).replace(package.iri, "")
    node = f"{package.iri}/{folder}/{hashlib.sha256(content.encode()).hexdigest()[:12]}"
    return node if node in package.graph else package.graph.describe(node, {RDF.type: kinds, **stated})


def software(package: Package, name: str | None, version: str | None, creator: str | None = None) -> str | None:
    properties = {RDFS.label: literal(name), PREMIS.version: literal(version), MG.manufacturer: literal(creator)}
    return shared(package, "software", [PREMIS.SoftwareAgent], properties)


def identifier(package: Package, node: str, kind: str | None, value: str | None) -> str | None:
    if value is None:
        return None
    kinds = [BF.Identifier, *filter(None, [_IDENTIFIER_CLASSES.get(kind or "")])]
    return package.graph.describe(node, {RDF.type: kinds, MG.identifierType: kind, RDF.value: literal(value)})


def title(
    package: Package, owner: str, main: str | None = None, sub: str | None = None, part: str | None = None
) -> str | None:
    if not (main or sub or part):
        return None
    properties = {BF.mainTitle: literal(main), BF.subtitle: literal(sub), BF.partName: literal(part)}
    return package.graph.describe(f"{owner}/title", {RDF.type: BF.Title, **properties})


def notes(package: Package, owner: str, *groups: tuple[str | None, Iterable[str | None]]) -> list[str]:
    """Notes in the order given; each group is a note type and its texts."""
    typed = [(kind, text) for kind, texts in groups for text in texts if text]
    return [
        package.graph.describe(
            f"{owner}/notes/{order}",
            {RDF.type: BF.Note, MG.order: literal(order), MG.noteType: kind, RDFS.label: literal(text)},
        )
        for order, (kind, text) in enumerate(typed, 1)
    ]
