"""The graph of a preserved folder: an intellectual entity, its representations, their files and bitstreams."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

from ...formats.audiovisual.dpx_sequences import FrameSequence
from ...formats.facts import FileFacts, Format, ImageFacts, MediaFacts
from ...model import Literal, Package, terms
from ...model.graph import Properties, literal
from ...model.namespaces import BF, DATE_TYPES, DCT, MG, PREMIS, RDF, RDFS, REL, XSD
from ...model.profiles import title_label
from ..description.keys import Application, Carrier, Deposit, File
from ..graph import nodes
from ..graph.images import describe_image
from ..graph.setting import Setting

_NO_ENTRY = File.model_construct()


class Members(NamedTuple):
    """The files of one representation."""

    use: str | None
    names: list[str]
    is_ordered: bool  # by the description; else sequences come first


class PreservedGraph:
    def __init__(self, package: Package, setting: Setting, deposit: Deposit) -> None:
        self.package, self.graph, self.setting, self.deposit = package, package.graph, setting, deposit
        self._divisions = count(1)

    def _file(self, name: str) -> str:
        return self.package.below("files", name)

    def describe_package(self, beside: Sequence[str]) -> None:
        package, graph, deposit, work = self.package, self.graph, self.deposit, self.package.below("work")
        title, date = nodes.title(package, work, deposit.title, deposit.subtitle), deposit.date
        graph.describe(
            work, {RDF.type: BF.Work, BF.title: title, BF.originDate: literal(date, DATE_TYPES.get(len(date or "")))}
        )
        instance = {
            RDF.type: [BF.Instance, BF.Electronic, PREMIS.IntellectualEntity],
            BF.instanceOf: work,
            BF.identifiedBy: nodes.identifier(package, package.below("identifier"), terms.LOCAL_ID, package.id),
        }
        properties = {
            RDF.type: MG.Package,
            MG.profile: self.setting.profile.iri,
            DCT.identifier: literal(package.id),
            RDFS.label: literal(title_label(deposit.title, deposit.subtitle)),
            MG.instance: graph.describe(package.below("instance"), instance),
            MG.besideFile: list(map(Literal, beside)),
        }
        graph.describe(package.iri, properties)

    def describe_file(self, facts: FileFacts, order: int, entry: File | None, supplied: Mapping[str, str]) -> None:
        node, entry = self._file(facts.name), entry or _NO_ENTRY
        self._describe_checksums(node, facts, supplied)
        properties = {
            RDF.type: PREMIS.File,
            MG.fileName: literal(facts.name),
            MG.order: literal(order),
            PREMIS.size: literal(facts.size),
            PREMIS.compositionLevel: literal(0),
            DCT.created: nodes.modified(facts, self.deposit.timezone),
            DCT.format: facts.format and nodes.format(self.package, facts.format),
            MG.creatingApplication: self._describe_application(facts, entry),
        }
        self.graph.describe(node, properties)
        if facts.image:
            self._describe_image(node, facts, facts.image, entry)
        if facts.media:
            self._describe_media(node, facts.media)
            for number, stream in enumerate(facts.media.streams, 1):
                self._describe_media(self._describe_bitstream(node, number, stream.format), stream)
        if facts.image and facts.more_images:
            for number, page in enumerate([facts.image, *facts.more_images], 1):
                self._describe_image(self._describe_bitstream(node, number, "TIFF image"), facts, page, entry)

    def _describe_checksums(self, file: str, facts: FileFacts, supplied: Mapping[str, str]) -> None:
        """The supplier's, and then our own. An algorithm that has no term is verified, but PREMIS cannot name it."""
        vocabulary = self.setting.vocabulary
        checksums = [
            (f"supplied-{algorithm}", algorithm, checksum, "supplier")
            for algorithm, checksum in sorted(supplied.items())
            if vocabulary.find("hash-algorithm", algorithm)
        ]
        checksums.append(("sha256", "sha256", facts.checksums.get("sha256", ""), "metsgraph"))
        for number, (name, algorithm, checksum, originator) in enumerate(checksums, 1):
            fixity = {
                RDF.type: [PREMIS.Fixity, *filter(None, [vocabulary.term("hash-algorithm", algorithm)])],
                RDF.value: literal(checksum),
                MG.originator: literal(originator),
                MG.order: literal(number) if len(checksums) > 1 else None,
            }
            self.graph.describe(file, {PREMIS.fixity: self.graph.describe(f"{file}/{name}", fixity)})

    def _describe_bitstream(self, file: str, number: int, format: str) -> str:
        properties = {
            RDF.type: PREMIS.Bitstream,
            MG.order: literal(number),
            MG.compositionLevel: literal(0),  # PREMIS's ontology keeps its own property for files
            DCT.format: nodes.format(self.package, Format(None, f"{format} stream", None, "")),
        }
        self.graph.describe(file, {REL.inc: self.graph.describe(f"{file}/streams/{number}", properties)})
        return f"{file}/streams/{number}"

    def _describe_image(self, node: str, facts: FileFacts, image: ImageFacts, entry: File) -> None:
        describe_image(self.package, self.setting, node, facts, image, entry, is_master=True)
        self._describe_significant(node, {"pixels": f"{image.width} x {image.height}"})

    def _describe_media(self, node: str, media: MediaFacts) -> None:
        stated = {
            name: Literal(str(value).lower(), XSD.boolean) if isinstance(value, bool) else literal(value)
            for name, value in media.characteristics.items()
        }
        self.graph.describe(
            node, {MG.characteristics: self.package.shared("characteristics", [MG.Characteristics], stated)}
        )
        self._describe_significant(node, media.significant)

    def _describe_significant(self, node: str, values: Mapping[str, str | None]) -> None:
        for name, value in values.items():
            if value:
                stated = {RDFS.label: literal(name), RDF.value: literal(value)}
                policy = self.package.shared("properties", [PREMIS.SignificantProperties], stated)
                self.graph.describe(node, {PREMIS.policy: policy})

    def _describe_application(self, facts: FileFacts, entry: File) -> str | None:
        """As with a scanner: the file's own entry, else its header, else what is said of all."""
        deposit = self.deposit
        by_header = Application.model_construct(**facts.maker._asdict()) if facts.maker.name else None
        made = entry.application or by_header or deposit.application or Application.model_construct()
        source = entry.source or deposit.source or Carrier.model_construct()
        properties = {
            RDFS.label: made.name,
            PREMIS.version: made.version,
            DCT.date: made.date,
            MG.sourceAspectRatio: source.aspect_ratio,
            MG.sourceColor: source.colour,
            MG.sourceDuration: source.duration,
            MG.sourceFrameRate: source.frame_rate,
            MG.remarks: entry.remarks or deposit.remarks,
        }
        stated = {name: literal(value) for name, value in properties.items()}
        node = self.package.shared("applications", [MG.CreatingApplication], stated)
        if node and made.name and made.version:  # the domain of premis:version
            self.graph.describe(node, {RDF.type: PREMIS.SoftwareAgent})
        return node

    def relate(self, name: str, main: Sequence[str], sources: Sequence[str]) -> None:
        others = {REL.isp: main, REL.hss: sources}
        self.graph.describe(
            self._file(name), {link: [self._file(n) for n in names if n != name] for link, names in others.items()}
        )

    def describe_representations(self, representations: Sequence[Members], films: Sequence[FrameSequence]) -> None:
        package, graph, children = self.package, self.graph, list[str]()
        for film in films:
            for position, frame in film.frames.items():
                stated = frame.media.significant if frame.media else {}
                known = {"frame position": str(position), "sequence length": str(len(film.frames))}
                self._describe_significant(
                    self._file(frame.name), {k: v for k, v in known.items() if not stated.get(k)}
                )
        for number, (use, names, is_ordered) in enumerate(representations, 1):
            node = package.below("representations", number) if number > 1 else package.below("representation")
            concept = self.setting.vocabulary.term("representation-use", use)
            files = list(map(self._file, names))
            properties = {RDF.type: PREMIS.Representation, MG.order: literal(number), MG.use: concept, REL.inc: files}
            graph.describe(
                package.iri, {MG.representation: graph.describe(node, {**properties, REL.rep: package.instance})}
            )
            word = self.setting.vocabulary.notation(concept)
            self._describe_significant(node, {"use": word})
            about = {MG.representation: node, RDFS.label: literal(word)}
            children.append(
                self._describe_division("representation", self._describe_contents(files, films, is_ordered), about)
            )
        root = self._describe_division("entity", children, {MG.order: literal(1), MG.describedBy: package.work})
        structure = {RDF.type: MG.StructMap, MG.structMapType: terms.PHYSICAL, MG.division: root}
        graph.describe(package.iri, {MG.structMap: graph.describe(package.below("structure"), structure)})

    def _describe_contents(self, files: list[str], films: Sequence[FrameSequence], is_ordered: bool) -> list[str]:
        left, divisions = dict.fromkeys(files), list[str]()
        for film in films:
            if frames := [file for frame in film.frames.values() if (file := self._file(frame.name)) in left]:
                summary = {
                    RDF.type: MG.Sequence,
                    RDFS.label: literal(film.name),
                    MG.frameCount: literal(len(film.frames)),
                    MG.firstFrame: literal(min(film.frames)),
                    MG.lastFrame: literal(max(film.frames)),
                    MG.missingFrames: literal(", ".join(film.gaps) or None),
                }
                divisions.append(self._describe_division("sequence", [], {**summary, MG.file: frames}))
                for file in frames:
                    del left[file]
        sub_files: dict[str | None, list[str]] = {}
        for file in left:
            main = self.graph.node(file, REL.isp)
            is_sub_file = main in left and not self.graph.value(main, REL.isp)
            sub_files.setdefault(main if is_sub_file else None, []).append(file)
        for file in sub_files.get(None, ()):
            inner = [self._describe_division("file", [], {MG.file: sub_file}) for sub_file in sub_files.get(file, ())]
            divisions.append(self._describe_division("file", inner, {MG.file: file}))
        if is_ordered:
            positions = {file: position for position, file in enumerate(files)}
            divisions.sort(key=lambda division: min(positions[file] for file in self.graph.nodes(division, MG.file)))
        return divisions

    def _describe_division(self, kind: str, children: list[str], properties: Properties) -> str:
        node = self.package.below("structure", next(self._divisions))
        return nodes.division(self.package, node, self.setting.vocabulary.term("div-type", kind), children, properties)
