"""A file of any format as PREMIS: its checksums, its properties and its bitstreams."""

from collections.abc import Mapping

from ...formats.facts import FileFacts, Format, ImageFacts, MediaFacts
from ...model import Literal, Package
from ...model.graph import literal
from ...model.namespaces import DCT, MG, PREMIS, RDF, RDFS, REL, XSD
from ..description.keys import Application, Carrier, ImageEntry, Origin
from . import nodes
from .images import describe_image
from .setting import Setting

_NO_ENTRY = Origin.model_construct()


class FileGraph:
    def __init__(self, package: Package, setting: Setting) -> None:
        self.package, self.graph, self.setting = package, package.graph, setting

    def describe_file(
        self, facts: FileFacts, order: int, entry: ImageEntry | None, supplied: Mapping[str, str]
    ) -> None:
        node, entry = self.package.below("files", facts.name), entry or _NO_ENTRY
        self._describe_checksums(node, facts, supplied)
        properties = {
            RDF.type: PREMIS.File,
            MG.fileName: literal(facts.name),
            MG.order: literal(order),
            PREMIS.size: literal(facts.size),
            PREMIS.compositionLevel: literal(0),
            DCT.created: nodes.modification_time(facts, self.setting.description.timezone),
            DCT.format: facts.format and nodes.format(self.package, facts.format),
            MG.creatingApplication: self._describe_application(
                facts, entry if isinstance(entry, Origin) else _NO_ENTRY
            ),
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

    def _describe_image(self, node: str, facts: FileFacts, image: ImageFacts, entry: ImageEntry) -> None:
        describe_image(self.package, self.setting, node, facts, image, entry, is_master=True)
        self.describe_significant(node, {"pixels": f"{image.width} x {image.height}"})

    def _describe_media(self, node: str, media: MediaFacts) -> None:
        stated = {
            name: Literal(str(value).lower(), XSD.boolean) if isinstance(value, bool) else literal(value)
            for name, value in media.characteristics.items()
        }
        self.graph.describe(
            node, {MG.characteristics: self.package.shared("characteristics", [MG.Characteristics], stated)}
        )
        self.describe_significant(node, media.significant)

    def describe_significant(self, node: str, values: Mapping[str, str | None]) -> None:
        for name, value in values.items():
            if value:
                stated = {RDFS.label: literal(name), RDF.value: literal(value)}
                policy = self.package.shared("properties", [PREMIS.SignificantProperties], stated)
                self.graph.describe(node, {PREMIS.policy: policy})

    def _describe_application(self, facts: FileFacts, entry: Origin) -> str | None:
        """As with a scanner: the file's own entry, else its header, else what is said of all."""
        described = self.setting.description
        usual = described if isinstance(described, Origin) else _NO_ENTRY
        by_header = Application.model_construct(**facts.maker._asdict()) if facts.maker.name else None
        made = entry.application or by_header or usual.application or Application.model_construct()
        source = entry.source or usual.source or Carrier.model_construct()
        properties = {
            RDFS.label: made.name,
            PREMIS.version: made.version,
            DCT.date: made.date,
            MG.sourceAspectRatio: source.aspect_ratio,
            MG.sourceColor: source.colour,
            MG.sourceDuration: source.duration,
            MG.sourceFrameRate: source.frame_rate,
            MG.remarks: entry.remarks or usual.remarks,
        }
        stated = {name: literal(value) for name, value in properties.items()}
        node = self.package.shared("applications", [MG.CreatingApplication], stated)
        if node and made.name and made.version:  # the domain of premis:version
            self.graph.describe(node, {RDF.type: PREMIS.SoftwareAgent})
        return node
