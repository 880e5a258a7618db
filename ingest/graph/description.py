"""What any profile may say of the work: creators, languages, subjects, identifiers, imprint and contents."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...base.findings import info, some
from ...model import Finding, Package, Place
from ...model.fuller_facts import as_delivered
from ...model.namespaces import BF, RDF, RDFS
from ...model.record import Heading, Record
from ...model.record_graph import RecordWriter
from ...vocab import Vocabulary
from ..description.as_record import RecordMaker
from ..description.keys import Common
from .contents import ContentsWriter
from .setting import Setting


def make_writer(package: Package, vocabulary: Vocabulary) -> RecordWriter:
    return RecordWriter(package, partial(_find_term, vocabulary), partial(_find_subject, vocabulary))


def _find_term(vocabulary: Vocabulary, scheme: str, word: str) -> str | None:
    """Catalogues have more kinds of identifier and genre than we. The shapes refuse any other unknown word."""
    if scheme == "identifier-type":
        return vocabulary.find(scheme, word) or vocabulary.find(scheme, "unspecified")
    return vocabulary.find(scheme, word) if scheme == "genre" else vocabulary.term(scheme, word)


def _find_subject(vocabulary: Vocabulary, heading: Heading) -> str | None:
    return heading.uri if heading.uri and vocabulary.is_concept(heading.uri) else None


def describe_work(package: Package, setting: Setting, catalogued: Record) -> list[Finding]:
    """Adds to a package that has its work, its originals and its pages. Key by key, the description wins."""
    findings, described, delivery = list[Finding](), setting.description, setting.profile.delivery
    maker, writer = RecordMaker(setting.vocabulary, findings), make_writer(package, setting.vocabulary)
    stated, work, instance = maker.make_record(described), package.work or "", package.instance or ""
    record = replace(
        catalogued,
        creators=stated.creators or catalogued.creators,
        languages=stated.languages or catalogued.languages,
        subjects=stated.subjects or catalogued.subjects,
        identifiers=(*stated.identifiers, *catalogued.identifiers),
        contents=() if described.contents else catalogued.contents,
    )
    if delivery:  # whose instance has one identifier, the package's
        writer.write_identifiers(record.identifiers, work)
        record = replace(record, identifiers=())
    writer.write_whole(replace(record, host=None) if package.graph.value(work, BF.partOf) else record, work, instance)
    if record.host and record.host.is_serial and (serial := package.graph.node(work, BF.partOf)):
        RecordWriter(package, writer.find_term).write_part(Record(subjects=record.host.subjects), serial)
        writer.write_publication(Record(places=record.host.places, publishers=record.host.publishers), serial)
    _describe_imprints(package, described, writer)
    ContentsWriter(package, maker, writer).write_map(described.contents)
    return [*findings, *_tell_undelivered(package)]


def _describe_imprints(package: Package, described: Common, writer: RecordWriter) -> None:
    for number, original in enumerate(described.originals, 1):
        imprint = Record(places=original.place, publishers=original.publisher)
        writer.write_publication(imprint, package.below("original", number))
    share_imprint(package)


def share_imprint(package: Package) -> None:
    """The first original's is also the package's, as in an import. KB's instance is published by the library."""
    graph = package.graph
    first = graph.node(next(iter(graph.nodes(package.instance, BF.reproductionOf)), None), BF.provisionActivity)
    shared = {name: graph.nodes(first, name) for name in (BF.place, BF.agent)}
    if any(shared.values()) and not (package.profile.delivery or package.profile.is_lenient):
        publication = graph.describe(f"{package.instance}/publication", {RDF.type: BF.Publication, **shared})
        graph.describe(package.instance or "", {BF.provisionActivity: publication})


def _tell_undelivered(package: Package) -> Iterator[Finding]:
    """Whoever names a creator expects the library to get the name."""
    every, delivered = (
        [each.graph.text(node, BF.agent, RDFS.label) or "" for node in each.graph.nodes(each.work, BF.contribution)]
        for each in (package, as_delivered(package))
    )
    if others := [f"'{name}'" for name in every if name not in delivered]:
        message = (
            f"KB's METS names only a book's persons, by family and given name, and so not {some(others, 3)}. "
            "The graph and the other exports do."
        )
        yield info("not-delivered", message, Place(key="creators"))
