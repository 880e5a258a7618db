"""A delivered package's files against its METS: checksums, formats, the rules for JP2 and ALTO, and MIX."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from ...base.findings import violation
from ...formats.facts import FileFacts, ImageFacts, Method
from ...model import Finding, Package, Place, Severity, terms
from ...model.graph import literal
from ...model.namespaces import DCT, MG, RDF, REL
from ...vocab import Vocabulary
from ..kb.alto_rules import check_image_name
from ..kb.content import read_kb_file
from .fixity import algorithms_of, compare, locate
from .inspection import Progress, inspect_files, read_any_format

_ABOUT_CONTENT = (
    "file-damaged",
    "jp2-invalid",
    "file-unreadable",
    "file-changed",
)  # all that counts outside KB's profiles


def check_files(
    package: Package, folder: Path, mets_name: str, vocabulary: Vocabulary, jobs: int | None, progress: Progress | None
) -> Iterator[Finding]:
    """Also notes each ALTO file's quality in the graph, for the shapes to compare with the page's label."""
    graph, is_delivery = package.graph, package.profile.delivery is not None
    located = locate(package, folder, Severity.VIOLATION if is_delivery else Severity.WARNING, (mets_name,))
    yield from located.findings
    algorithms = tuple({name for file in located.found for name in algorithms_of(package, file)})
    reader = read_kb_file if is_delivery else read_any_format
    read = inspect_files(folder, list(located.found.values()), Method(algorithms), jobs, progress, reader)
    for file, facts in zip(located.found, read, strict=True):
        page, is_placeholder = package.page_of(file), graph.has(file, RDF.type, MG.Placeholder)
        for finding in facts.findings:
            if finding.code in _ABOUT_CONTENT or (
                is_delivery
                and not (is_placeholder and (finding.severity is Severity.WARNING or finding.code == "alto-no-page"))
            ):
                yield replace(finding, places=tuple(place._replace(page=page) for place in finding.places))
        if facts.checksums or not algorithms:
            yield from compare(package, file, facts.name, facts.size, facts.checksums)
        if facts.image:
            yield from _mix(package, file, facts, facts.image, vocabulary)
        if is_delivery and facts.readable:
            yield from _delivered(package, file, facts, vocabulary)


def _delivered(package: Package, file: str, facts: FileFacts, vocabulary: Vocabulary) -> Iterator[Finding]:
    graph, place = package.graph, Place(facts.name, package.page_of(file))
    stated = graph.text(file, DCT.format, MG.registryKey)
    if facts.format and stated not in (None, facts.format.key):
        yield violation(
            "format-differs", f"The METS gives the format {stated}, but the file is {facts.format.key}.", place
        )
    if graph.has(file, MG.use, terms.ALTO) and not facts.ocr:
        yield violation("alto-invalid", "The METS lists this as ALTO, which it is not.", place)
    elif facts.ocr:
        quality = vocabulary.find("page-quality", facts.ocr.quality or "")
        graph.describe(file, {MG.wordCount: literal(facts.ocr.words), MG.pageQuality: quality})
        if image := graph.text(file, REL.hss, MG.fileName):
            yield from check_image_name(facts.ocr, image, place)


def _mix(package: Package, file: str, facts: FileFacts, image: ImageFacts, vocabulary: Vocabulary) -> Iterator[Finding]:
    graph = package.graph
    encoding = graph.node(file, MG.encoding)
    pairs: dict[str, tuple[object, object]] = {
        "imageWidth": (graph.number(file, MG.width), image.width),
        "imageHeight": (graph.number(file, MG.height), image.height),
        "samplesPerPixel": (graph.number(encoding, MG.samplesPerPixel), len(image.depths)),
        "tileWidth": (graph.number(encoding, MG.tileWidth), image.tile_width),
        "tileHeight": (graph.number(encoding, MG.tileHeight), image.tile_height),
        "qualityLayers": (graph.number(encoding, MG.qualityLayers), image.layers),
    }
    if package.profile.delivery:  # others count levels and name colours in ways of their own
        colour, scheme = (
            vocabulary.notation(graph.node(encoding, name)) for name in (MG.colorSpace, MG.compressionScheme)
        )
        pairs |= {
            "bitsPerSampleValue": (graph.text(encoding, MG.bitsPerSample), ",".join(map(str, image.depths))),
            "resolutionLevels": (graph.number(encoding, MG.resolutionLevels), image.levels),
            "colorSpace": (None if {colour, image.color_space} == {"RGB", "sRGB"} else colour, image.color_space),
            # A lossless codestream may have been cut to a lossy one, but never the other way.
            "compressionScheme": (scheme if scheme == "JPEG 2000 lossless" else None, image.compression),
        }
    unit = {"in.": Decimal(1), "cm": Decimal("2.54")}.get(
        vocabulary.notation(graph.node(encoding, MG.samplingUnit)) or ""
    )
    for name, found in zip((MG.xSampling, MG.ySampling), image.ppi or (), strict=False):
        stated = unit and (text := graph.text(encoding, name)) and Decimal(text) * unit
        if stated and abs(stated - found) > found / 200:
            pairs["sampling frequency, per inch,"] = (f"{stated:f}", f"{found.normalize():f}")
    for name, (stated, found) in pairs.items():
        if stated is not None and found is not None and stated != found:
            message = f"MIX gives {name} {stated}, but the file has {found}."
            yield violation("mix-differs", message, Place(facts.name, package.page_of(file)))
