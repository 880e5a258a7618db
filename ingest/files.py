"""The files as PREMIS: one representation that includes them all."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import PureWindowsPath

from ..model import Finding, Package, Place, terms
from ..model.findings import warning
from ..model.graph import literal
from ..model.namespaces import DCT, MG, PREMIS, RDF, RDFS, REL, SKOS, XSD
from ..model.text import folded
from ..model.times import format_time, parse_time
from . import nodes
from .facts import Entry, Format, OcrFacts
from .images import describe_image
from .plan import Plan


def describe_files(package: Package, plan: Plan, entries: Sequence[Entry]) -> Iterator[Finding]:
    graph, identifier = package.graph, package.below("identifier")
    masters = {entry.page: entry for entry in entries if entry.role == terms.MASTER}
    files = [_file(package, plan, entry, order) for order, entry in enumerate(entries, 1)]
    for file, entry in zip(files, entries, strict=True):
        facts, master = entry.facts, masters.get(entry.page)
        if master and master is not entry:
            graph.describe(file, {REL.hss: package.below("files", master.name)})
        if facts.image:
            describe_image(package, plan, file, entry, facts.image)
        if facts.ocr:
            yield from _ocr(package, plan, file, entry, facts.ocr)
            yield from _check_image_name(entry, facts.ocr, master)
        # A scan's time is its capture time or a finding; the time at which it was last copied would be a guess.
        if not graph.value(file, DCT.created) and (facts.placeholder or not facts.image):
            modified = datetime.fromtimestamp(facts.modified_ns // 10**9, plan.description.timezone)
            graph.describe(file, {DCT.created: literal(format_time(modified), XSD.dateTime)})
    graph.describe(identifier, {RDF.type: PREMIS.Identifier})
    representation = graph.describe(
        package.below("representation"),
        {RDF.type: PREMIS.Representation, PREMIS.identifier: identifier, REL.rep: package.instance, REL.inc: files},
    )
    graph.describe(package.iri, {MG.representation: representation})


def _file(package: Package, plan: Plan, entry: Entry, order: int) -> str:
    facts, node = entry.facts, package.below("files", entry.name)
    fixity = package.graph.describe(
        f"{node}/{plan.algorithm}",
        {
            RDF.type: [PREMIS.Fixity, *filter(None, [plan.hash_algorithm])],
            RDF.value: literal(facts.checksum),
            MG.originator: literal(plan.supplier.checksum_originator or plan.supplier.name),
        },
    )
    described_use = plan.description.master_use if entry.role == terms.MASTER else None
    return package.graph.describe(
        node,
        {
            RDF.type: [PREMIS.File, MG.Placeholder] if facts.placeholder else PREMIS.File,
            MG.fileName: literal(entry.name),
            PREMIS.originalName: literal(facts.name) if facts.name != entry.name and not facts.placeholder else None,
            MG.order: literal(order),
            MG.use: plan.vocabulary.term("file-use", described_use) or entry.role,
            PREMIS.size: literal(facts.size),
            PREMIS.compositionLevel: literal(0),
            PREMIS.fixity: fixity,
            DCT.format: _format(package, facts.format) if facts.format and facts.readable else None,
        },
    )


def _format(package: Package, found: Format) -> str:
    return package.graph.describe(
        package.below("formats", found.key.replace("/", "-")),
        {
            RDF.type: DCT.FileFormat,
            RDFS.label: literal(found.name),
            PREMIS.version: literal(found.version),
            MG.registryKey: literal(found.key),
            MG.mediaType: literal(found.media_type or None),
            SKOS.exactMatch: f"https://www.nationalarchives.gov.uk/PRONOM/{found.key}",
        },
    )


def _ocr(package: Package, plan: Plan, file: str, entry: Entry, ocr: OcrFacts) -> Iterator[Finding]:
    moment = parse_time(ocr.time)
    time = literal(moment and format_time(moment, plan.description.timezone), XSD.dateTime)
    quality = plan.vocabulary.find("page-quality", ocr.quality or "")
    if ocr.quality and not quality:
        advice = plan.vocabulary.advice("page-quality", ocr.quality)
        message = f"The Page's QUALITY, '{ocr.quality[:40]}', is none of ALTO's and is not recorded. {advice}"
        yield warning("alto-quality", message, Place(entry.facts.name, entry.page))
    package.graph.describe(
        file,
        {
            DCT.created: time,
            MG.ocrTime: time,
            MG.software: ocr.software
            and nodes.software(package, ocr.software, ocr.software_version, ocr.software_creator),
            MG.pageQuality: quality,
            MG.ocrAccuracy: literal(ocr.accuracy),
            MG.pageConfidence: literal(ocr.confidence),
            MG.printedNumber: literal(ocr.printed_number),
            MG.wordCount: literal(ocr.words),
        },
    )


def _check_image_name(entry: Entry, ocr: OcrFacts, master: Entry | None) -> Iterator[Finding]:
    named = PureWindowsPath(ocr.image_name or "").name  # splits at either kind of slash
    if master and folded(named) != folded(PureWindowsPath(master.name).name):
        was_renamed = master.name != master.facts.name
        cure = "Content is never changed, so run the OCR after renaming." if was_renamed else "Check that they match."
        message = f"The ALTO file's fileName should be the name of its image in the package. {cure}"
        yield warning("alto-file-name", message, Place(entry.facts.name, entry.page))
