"""Small nodes that many parts of a package's graph are made of."""

from collections.abc import Iterable
from datetime import UTC, datetime, tzinfo

from ...base.text import slug
from ...base.times import format_time
from ...formats.facts import FileFacts, Format
from ...model import Literal, Package, terms
from ...model.graph import Properties, literal
from ...model.namespaces import BF, DCT, MG, PREMIS, RDF, RDFS, SKOS, XSD


def software(package: Package, name: str | None, version: str | None, creator: str | None = None) -> str | None:
    properties = {RDFS.label: literal(name), PREMIS.version: literal(version), MG.manufacturer: literal(creator)}
    return package.shared("software", [PREMIS.SoftwareAgent], properties)


def identifier(package: Package, node: str, kind: str | None, value: str | None) -> str | None:
    if value is None:
        return None
    kinds = [BF.Identifier, *filter(None, [terms.IDENTIFIER_CLASSES.get(kind or "")])]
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


def format(package: Package, found: Format) -> str:
    return package.graph.describe(
        package.below("formats", slug(found.key or found.name)),
        {
            RDF.type: DCT.FileFormat,
            RDFS.label: literal(found.name),
            PREMIS.version: literal(found.version),
            MG.registryKey: literal(found.key),
            MG.mediaType: literal(found.media_type or "application/octet-stream"),
            SKOS.exactMatch: found.key and f"https://www.nationalarchives.gov.uk/PRONOM/{found.key}",
        },
    )


def modification_time(facts: FileFacts, zone: tzinfo) -> Literal:
    return Literal(format_time(datetime.fromtimestamp(facts.modified_ns // 10**9, zone)), XSD.dateTime)


def time(moment: datetime | None, zone: tzinfo | None) -> Literal | None:
    """Without an offset or a zone, it stays a local time."""
    if moment is None:
        return None
    if zone is None and moment.tzinfo is None:
        return Literal(moment.isoformat(timespec="seconds"), XSD.dateTime)
    return Literal(format_time(moment, zone or UTC), XSD.dateTime)


def division(package: Package, node: str, kind: str | None, children: list[str], properties: Properties) -> str:
    for position, child in enumerate(children, 1):
        package.graph.describe(child, {MG.order: literal(position)})
    package.graph.describe(node, {RDF.type: MG.Division, MG.divisionType: kind, MG.division: children})
    return package.graph.describe(node, properties)
