"""The files as PREMIS: one representation that includes them all."""

from collections.abc import Iterable, Iterator, Sequence

from ...base.findings import soften
from ...model import Finding, Package, Place, terms
from ...model.graph import literal
from ...model.namespaces import DCT, MG, PREMIS, RDF, REL
from ...vocab import Vocabulary
from ..entry import Entry
from ..graph import nodes
from ..graph.contradictions import find_contradictions
from ..graph.images import describe_image
from ..graph.ocr import describe_ocr
from .alto_rules import check_image_name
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
            describe_image(package, plan, file, facts, facts.image, plan.page(entry.page), entry.role == terms.MASTER)
        if facts.ocr:
            yield from describe_ocr(package, plan, file, entry, facts.ocr)
            graph.describe(file, {DCT.created: graph.value(file, MG.ocrTime)})
            if master:
                place = Place(facts.name, entry.page)
                yield from check_image_name(facts.ocr, master.name, place, master.name != master.facts.name)
        # A scan's time is its capture time or a finding; the time at which it was last copied would be a guess.
        if not graph.value(file, DCT.created) and (facts.placeholder or not facts.image):
            graph.describe(file, {DCT.created: nodes.modification_time(facts, plan.description.timezone)})
    graph.describe(identifier, {RDF.type: PREMIS.Identifier})
    representation = graph.describe(
        package.below("representation"),
        {RDF.type: PREMIS.Representation, PREMIS.identifier: identifier, REL.rep: package.instance, REL.inc: files},
    )
    graph.describe(package.iri, {MG.representation: representation})


def check_description(package: Package, plan: Plan, entries: Sequence[Entry]) -> Iterator[Finding]:
    """Where it overrules an image's own header, the library's check will say so. The operator hears it first."""
    for entry in entries:
        image, page = entry.facts.image, plan.page(entry.page)
        if image and ((page.capture and image.embedded) or page.encoding or plan.description.encoding):
            file = package.below("files", entry.name)
            yield from soften(find_contradictions(package, file, entry.facts, plan.vocabulary))


def drop_answered(findings: Iterable[Finding], package: Package, file: str, vocabulary: Vocabulary) -> list[Finding]:
    """A doubt that a JP2 is lossless, where the package does not say that it is."""
    scheme = vocabulary.notation(package.graph.node(file, MG.encoding, MG.compressionScheme))
    return [finding for finding in findings if finding.code != "jp2-lossy" or scheme == "JPEG 2000 lossless"]


def _file(package: Package, plan: Plan, entry: Entry, order: int) -> str:
    facts, node = entry.facts, package.below("files", entry.name)
    fixity = package.graph.describe(
        f"{node}/{plan.algorithm}",
        {
            RDF.type: [PREMIS.Fixity, *filter(None, [plan.hash_algorithm])],
            RDF.value: literal(facts.checksums.get(plan.algorithm, "")),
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
            DCT.format: nodes.format(package, facts.format) if facts.format and facts.readable else None,
        },
    )
