"""The graph of a preserved folder: an intellectual entity, its representations, their files and bitstreams."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from ...formats.audiovisual.dpx_sequences import FrameSequence
from ...model import Literal, Package, terms
from ...model.graph import Properties, literal
from ...model.namespaces import BF, DATE_TYPES, DCT, MG, PREMIS, RDF, RDFS, REL
from ...model.profiles import title_label
from ..description.keys import Deposit
from ..graph import nodes
from ..graph.bibliographic import describe_originals
from ..graph.files import FileGraph
from ..graph.setting import Setting


class Members(NamedTuple):
    """The files of one representation."""

    use: str | None
    names: list[str]
    is_ordered: bool  # by the description; else sequences come first


class PreservedGraph:
    def __init__(self, package: Package, setting: Setting, deposit: Deposit) -> None:
        self.package, self.graph, self.setting, self.deposit = package, package.graph, setting, deposit
        self.files, self._divisions = FileGraph(package, setting), count(1)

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
        describe_originals(package, self.setting)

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
                self.files.describe_significant(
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
            self.files.describe_significant(node, {"use": word})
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
