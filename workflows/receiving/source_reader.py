"""From a package's documents to its graph: the steps that check, import and reread share."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ... import mappings
from ...base.disk import checksums
from ...base.findings import soften, violation
from ...base.text import nfc
from ...base.xml import BadXmlError, Element, parse_xml
from ...formats.containers.sources import Sources
from ...ingest.files.fixity import algorithms_of, compare
from ...ingest.files.opening import Opened
from ...mappings import schemas
from ...mappings.access.rules import match_conditions
from ...mappings.joining.bare_premis import is_premis, wrap_premis
from ...mappings.joining.documents import Joining, join_documents
from ...mappings.reading.folding import fold_faults
from ...mappings.reading.mets_source import Source, id_of, parse_mets, recognise_profile
from ...mappings.reading.text_files import correct_uses, find_misjudged
from ...model import PROFILES, Finding, InputError, Literal, Package, Place
from ...model.graph import literal
from ...model.namespaces import MG, PREMIS, RDF
from ...vocab import Vocabulary
from .incoming import Arrival


@dataclass(frozen=True)
class SourceReading:
    arrival: Arrival
    faults: list[Finding]  # of the XML itself, as grave as they are in a delivery
    missing: list[str]  # documents that it points at inside the package, and that are not there

    def altered_documents(self, sources: Sources) -> Iterator[Finding]:
        """Of those that were read. This needs no file but them."""
        package = self.arrival.package
        listed = package.files_by_name() if sources.linked else {}
        for name, data in sources.linked.items():
            if (file := listed.get(nfc(name))) and (algorithms := algorithms_of(package, file)):
                yield from compare(package, file, name, len(data), checksums(io.BytesIO(data), algorithms))

    def missing_documents(self) -> Iterator[Finding]:
        listed = self.arrival.package.files_by_name() if self.missing else {}
        if names := [name for name in self.missing if nfc(name) not in listed]:  # a listed one is missed as a file
            message = "The METS points at this document, which is not there. Ask for the package again."
            yield violation("file-missing", message, *map(Place, names))

    def for_storing(self, vocabulary: Vocabulary) -> Arrival:
        """The graph is right in spite of faults in the XML, and so are its exports."""
        package, findings = self.arrival.package, [*soften(self.faults), *self.arrival.findings]
        if package.profile.is_lenient:
            findings = fold_faults(soften(findings))
        if package.profile.is_lenient or any(fault.code == "schema-invalid" for fault in self.faults):
            findings += mappings.leave_out_invalid(package, vocabulary, self.arrival.name)
        return replace(self.arrival, findings=findings)


def read_sources(
    sources: Sources,
    vocabulary: Vocabulary,
    profile: str | None = None,
    package_id: str | None = None,
    opened: Opened | None = None,
) -> SourceReading:
    """With `opened`, pointers are followed into its files, and `sources` gains what was found there."""
    name, root = sources.name, _parse(sources)
    wanted = PROFILES[profile] if profile else recognise_profile(root)
    faults = list(schemas.check(root, name, schemas.KB_SET if wanted.delivery else schemas.GENERAL_SET))
    if is_premis(root):
        root = wrap_premis(root)
    source = Source(root, name)
    faults += source.check_references()
    package_id = package_id or id_of(root)
    if wanted.delivery:  # which is one document
        faults += mappings.kb_rules.check(root, name)
        joining = Joining()
    else:
        joining = join_documents(root, sources, opened.container if opened else None)
        source = Source(root, name)

    reading = mappings.read_mets(source, wanted, package_id, vocabulary)
    package = reading.package
    package.graph.describe(package.iri, {MG.besideFile: [Literal(name) for name in joining.unlisted]})
    if opened and opened.bag and not wanted.delivery:
        _note_bag_facts(package, sources, opened)
    _add_bag_facts(package, sources, vocabulary)
    if opened and not wanted.delivery:
        sources.roots.update(find_misjudged(package, opened.container))
    correct_uses(package, sources.roots, vocabulary)
    match_conditions(package, vocabulary)

    faults += [*joining.faults, *(finding for finding in reading.findings if finding.code == "kb-fixed-value")]
    told = ("kb-fixed-value", "points-outside") if sources.linked else ("kb-fixed-value",)
    findings = [*joining.notices, *(finding for finding in reading.findings if finding.code not in told)]
    return SourceReading(Arrival(package, sources.pack(), findings, name, reading.lines), faults, joining.missing)


def _parse(sources: Sources) -> Element:
    """METS, or else PREMIS."""
    try:
        return parse_mets(sources.main, sources.name)
    except InputError as error:
        try:
            root = parse_xml(sources.main)
        except BadXmlError:
            raise error from None
        if not is_premis(root):
            raise
        return root


def _note_bag_facts(package: Package, sources: Sources, opened: Opened) -> None:
    """Where the METS gives no checksum or size, the bag's serve, so that the file can be audited."""
    for file in package.files():
        name = package.graph.text(file, MG.fileName)
        if not (name and (listed := opened.checksums_in_bag(name))):
            continue
        if not algorithms_of(package, file):
            sources.checksums[name] = listed
        if package.graph.value(file, PREMIS.size) is None:
            sources.sizes[name] = opened.container.size(opened.container.find(name) or name) or 0


def _add_bag_facts(package: Package, sources: Sources, vocabulary: Vocabulary) -> None:
    graph = package.graph
    for file in package.files() if sources.checksums or sources.sizes else ():
        name = graph.text(file, MG.fileName) or ""
        if name in sources.sizes and graph.value(file, PREMIS.size) is None:
            graph.describe(file, {PREMIS.size: literal(sources.sizes[name])})
        for algorithm, checksum in sorted(sources.checksums.get(name, {}).items()):
            if kind := vocabulary.find("hash-algorithm", algorithm):
                number = len(graph.nodes(file, PREMIS.fixity)) + 1
                facts = {RDF.type: [PREMIS.Fixity, kind], RDF.value: Literal(checksum), MG.order: literal(number)}
                graph.describe(file, {PREMIS.fixity: graph.describe(f"{file}/fixity/{number}", facts)})
