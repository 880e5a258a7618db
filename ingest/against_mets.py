"""A delivered package's files against its METS: checksums, what their headers say, and KB's rules for them."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..base.findings import violation, warning
from ..base.progress import Progress
from ..formats.facts import FileFacts, Method
from ..model import Finding, Package, Place, Severity, terms
from ..model.graph import literal
from ..model.namespaces import MG, RDF, REL
from ..vocab import Vocabulary
from .files.fixity import algorithms_of, compare, locate
from .files.inspection import inspect_files, read_any_format
from .graph.contradictions import find_contradictions
from .kb.alto_rules import check_image_name
from .kb.content import read_kb_file
from .kb.files import drop_answered

# All that counts outside KB's profiles.
_ABOUT_CONTENT = (
    *("file-damaged", "jp2-invalid", "file-unreadable", "file-changed"),
    *("alto-schema", "alto-schema-unknown", "schemas-absent"),
)
_MOST_WORDS_ON_A_PLACEHOLDER = 60  # a title, a date and a notice


def check_files(
    package: Package, folder: Path, mets_name: str, vocabulary: Vocabulary, jobs: int | None, progress: Progress | None
) -> Iterator[Finding]:
    """Also notes each ALTO file's quality in the graph, for the shapes to compare with the page's label."""
    is_delivery = package.profile.delivery is not None
    located = locate(package, folder, Severity.VIOLATION if is_delivery else Severity.WARNING, (mets_name,))
    yield from located.findings
    algorithms = tuple({name for file in located.found for name in algorithms_of(package, file)})
    reader = read_kb_file if is_delivery else read_any_format
    read = inspect_files(folder, list(located.found.values()), Method(algorithms), jobs, progress, reader)
    files = dict(zip(located.found, read, strict=True))
    for file, facts in files.items():
        page = package.page_of(file)
        for finding in _weigh_findings(package, file, facts, vocabulary):
            yield replace(finding, places=tuple(place._replace(page=page) for place in finding.places))
        if facts.checksums or not algorithms:
            yield from compare(package, file, facts.name, facts.size, facts.checksums)
        if facts.readable:
            yield from find_contradictions(package, file, facts, vocabulary)
        if is_delivery and facts.readable:
            yield from _check_use(package, file, facts)
            yield from _check_text(package, file, facts, vocabulary)
    if is_delivery:
        yield from _check_missing_pages(package, files)


def _weigh_findings(package: Package, file: str, facts: FileFacts, vocabulary: Vocabulary) -> Iterator[Finding]:
    """Of what reading the file found, that which counts at the gate."""
    if not package.profile.delivery:
        yield from (finding for finding in facts.findings if finding.code in _ABOUT_CONTENT)
        return
    is_placeholder = package.graph.has(file, RDF.type, MG.Placeholder)
    for finding in drop_answered(facts.findings, package, file, vocabulary):
        is_excused = is_placeholder and (finding.severity is Severity.WARNING or finding.code == "alto-no-page")
        if finding.code == "alto-schema":
            yield replace(finding, severity=Severity.VIOLATION)
        elif finding.code in _ABOUT_CONTENT or not is_excused:
            yield finding


def _check_use(package: Package, file: str, facts: FileFacts) -> Iterator[Finding]:
    use, place = package.graph.node(file, MG.use), Place(facts.name, package.page_of(file))
    if use == terms.ALTO and not facts.ocr:
        yield violation("alto-invalid", "The METS lists this as ALTO, which it is not.", place)
    elif use == terms.PDF and facts.suffix != ".pdf":
        yield violation("format-differs", "The METS lists this as the PDF, which it is not.", place)
    elif use == terms.PERFORMANCE and (facts.suffix != ".xml" or facts.ocr):
        yield violation("format-differs", "The METS lists this as the quality report, which it is not.", place)


def _check_text(package: Package, file: str, facts: FileFacts, vocabulary: Vocabulary) -> Iterator[Finding]:
    if facts.ocr:
        quality = vocabulary.find("page-quality", facts.ocr.quality or "")
        package.graph.describe(file, {MG.wordCount: literal(facts.ocr.words), MG.pageQuality: quality})
        if image := package.graph.text(file, REL.hss, MG.fileName):
            yield from check_image_name(facts.ocr, image, Place(facts.name, package.page_of(file)))


def _check_missing_pages(package: Package, files: dict[str, FileFacts]) -> Iterator[Finding]:
    """Another supplier's placeholder has no mark of ours, so a scan is told by its capture and its text."""
    graph = package.graph
    for file in graph.instances(MG.Placeholder):
        facts = files.get(file)
        if not (facts and facts.image) or facts.placeholder or graph.value(file, REL.hss):
            continue
        companions = (files[other] for other in graph.subjects(REL.hss, file) if other in files)
        ocr = next((companion.ocr for companion in companions if companion.ocr), None)
        is_captured = graph.value(file, MG.capture, MG.captureDevice) or "Model" in facts.image.embedded
        place, cure = Place(facts.name, package.page_of(file)), "Remove the label, or deliver a placeholder."
        if ocr and ocr.words > (0 if is_captured else _MOST_WORDS_ON_A_PLACEHOLDER):
            message = f"The page is labelled as missing, but it is a scan with text. {cure}"
            yield violation("missing-but-present", message, place)
        elif is_captured and not (ocr and ocr.quality == "Missing"):
            message = f"The page is labelled as missing, but its image was captured like a scan. {cure}"
            yield warning("missing-but-present", message, place)
