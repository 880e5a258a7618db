"""Packing: a stored package with its content files, as an E-ARK SIP or a BagIt bag."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

from ... import mappings
from ...base.errors import OvertakenError, ReadOnlyError
from ...base.findings import Remedy, info, some, warning
from ...base.progress import Progress
from ...base.text import NOT_XML, folded, several
from ...base.users import current_user
from ...formats.containers.bag_reader import PATH_ESCAPE
from ...formats.containers.bag_writer import write_bag
from ...formats.containers.writer import Writer
from ...mappings.tables.eark import DATA, PROFILES
from ...mappings.writing.eark import Party, Submission, eark_documents
from ...mappings.writing.eark_representation import PackedFile
from ...model import Finding, Graph, InputError, Package, Place, RefusedError, Report, terms
from ...model.events import event, software
from ...model.namespaces import AGENT_ROLE, BF, MG, PROV, RDFS, SCHEMA
from ...model.profiles import METS_SUFFIX
from ...store import Copy, Revision, Store
from ..preserving.events import commit_event
from .pack_destinations import choose_path, write_package
from .packed_files import Copier, add_documents, choose_copy, find_documents, find_files

PACK_FORMATS = ("eark", "bagit")


@dataclass(frozen=True)
class PackOptions:
    eark_version: str | None = None  # 2.2 unless it is 2.1
    submitter: str | None = None  # the organisation that hands the package over
    submitter_id: str | None = None
    agreement: str | None = None  # with the archive


@dataclass(frozen=True)
class PackResult:
    id: str
    format: str
    report: Report
    revision: int
    path: Path | None = None  # none when nothing was written
    files: int = 0
    size: int = 0  # of those files

    def as_json(self) -> dict[str, Any]:
        facts = {"id": self.id, "format": self.format, "revision": self.revision, "path": self.path and str(self.path)}
        return {**facts, "files": self.files, "size": self.size, **self.report.as_json()}


def pack(
    store: Store,
    package_id: str,
    format: str,
    output: str | PathLike[str],
    options: PackOptions | None = None,
    *,
    root: str | PathLike[str] | None = None,
    author: str | None = None,
    progress: Progress | None = None,
) -> PackResult:
    """Into a new folder, or a ZIP or TAR file by the name's ending. A changed or missing file leaves nothing."""
    (result,) = pack_all(store, [package_id], format, output, options, root=root, author=author, progress=progress)
    return result


def pack_all(
    store: Store,
    package_ids: Sequence[str],
    format: str,
    output: str | PathLike[str],
    options: PackOptions | None = None,
    *,
    root: str | PathLike[str] | None = None,
    author: str | None = None,
    progress: Progress | None = None,
) -> Iterator[PackResult]:
    """Each into a folder below `output`, or where `output` says with `{id}`. One that fails stops no other."""
    options = options or PackOptions()
    _check_options(format, options)
    revisions = {revision.id: revision for revision in map(store.revision, several(package_ids))}
    paths = {name: choose_path(Path(output), name, format, is_alone=len(revisions) == 1) for name in revisions}
    for name, revision in revisions.items():
        packing = _Packing(store, revision, format, options, paths[name])
        yield packing.run(Path(root).absolute() if root else None, author, progress)


def _check_options(format: str, options: PackOptions) -> None:
    if format not in PACK_FORMATS:
        raise InputError(f"The format is one of {', '.join(PACK_FORMATS)}. Found '{format}'.")
    if options.eark_version and format != "eark":
        raise InputError("--eark-version is for --format eark.")
    if _read_version(options) not in PROFILES:
        raise InputError(f"The E-ARK version is {' or '.join(PROFILES)}. Found '{options.eark_version}'.")
    for text in (options.submitter, options.submitter_id, options.agreement):
        if text is not None and (NOT_XML.search(text) or not text.strip()):
            raise InputError(f"{text!a} is empty or holds a control character. Type it again.")


def _read_version(options: PackOptions) -> str:
    return (options.eark_version or "2.2").removesuffix(".0")


class _Packing:
    def __init__(self, store: Store, revision: Revision, format: str, options: PackOptions, path: Path) -> None:
        self.store, self.revision, self.format, self.options, self.path = store, revision, format, options, path
        self.package = store.package(revision)
        self.package.graph.update(Graph.stored(store.events(revision)))
        self.names = {file: self.package.name_of(file) for file in self.package.files()}
        self.aip = mappings.aip_document(self.package, store.vocabulary, store.base)
        self.documents: dict[str, bytes] = {}

    def run(self, root: Path | None, author: str | None, progress: Progress | None) -> PackResult:
        package, revision = self.package, self.revision
        copies, copy = self.store.copies.of(package.id), None
        try:
            copy, findings = choose_copy(package, copies, root)
            self.documents = find_documents(package, self.aip, self.store.ledger.source(revision))
            copier = Copier(package, find_files(package, copy), progress)
            with write_package(self.path, package.id, [copy, *copies]) as writer:
                files = (
                    self._write_eark(writer, copier, author)
                    if self.format == "eark"
                    else self._write_bag(writer, copier)
                )
        except RefusedError as error:
            report = Report([*error.report, *_name_copies(copy, copies)])
            return PackResult(package.id, self.format, report, revision.number)
        findings += copier.findings
        findings += self._record(copier.findings, author)
        size = sum(file.size for file in files.values())
        return PackResult(package.id, self.format, Report(findings), revision.number, self.path, len(files), size)

    def _write_eark(self, writer: Writer, copier: Copier, author: str | None) -> dict[str, PackedFile]:
        # A package that came from such a SIP does not sink one level deeper each time.
        is_in_place = all(name.startswith(DATA) for name in self.names.values())
        paths = {file: name.removeprefix(DATA) if is_in_place else name for file, name in self.names.items()}
        files = copier.copy(writer, DATA, paths)
        kept = add_documents(writer, DATA, self.documents)
        submitter = self._find_submitter() or Party(author or current_user(), self.options.submitter_id, is_person=True)
        archivist = self._find_party(terms.ARCHIVIST)
        submission = Submission(_read_version(self.options), submitter, archivist, self.options.agreement)
        documents = eark_documents(
            self.package, self.store.vocabulary, self.store.base, self.aip, files | kept, submission
        )
        for name, document in documents.items():
            writer.add(name, document)
        return files

    def _write_bag(self, writer: Writer, copier: Copier) -> dict[str, PackedFile]:
        package, submitter = self.package, self._find_submitter()
        fields = {
            "Source-Organization": submitter and submitter.name,
            "Source-Organization-Identifier": submitter.code if submitter else self.options.submitter_id,
            "Submission-Agreement": self.options.agreement,
            "External-Identifier": package.id,
            "External-Description": package.graph.text(package.iri, RDFS.label),
            "Bag-Software-Agent": f"metsgraph {version('metsgraph')}",
        }
        with write_bag(writer, ("sha256", "sha512"), {label: text for label, text in fields.items() if text}) as bag:
            files = copier.copy(bag, "", self.names)
            add_documents(bag, "", self.documents)
            bag.add(self._name_mets(), self.aip)
        if awkward := [name for name in self.names.values() if name != name.rstrip() or PATH_ESCAPE.search(name)]:
            message = "BagIt allows this name, but some readers of bags, such as bagit.py, will not find the file."
            copier.findings.append(warning("file-name-characters", message, *map(Place, awkward)))
        return files

    def _name_mets(self) -> str:
        """A preserved folder may hold another producer's METS under our own's name."""
        taken = {folded(name) for name in self.names.values()}
        stems = (f"{self.package.id}.{number}" if number > 1 else self.package.id for number in count(1))
        return next(stem + METS_SUFFIX for stem in stems if folded(stem + METS_SUFFIX) not in taken)

    def _find_submitter(self) -> Party | None:
        options = self.options
        if options.submitter:
            return Party(options.submitter, options.submitter_id)
        party = self._find_party(terms.CREATOR) or self._find_party(terms.ARCHIVIST)
        return party and Party(party.name, options.submitter_id or party.code)

    def _find_party(self, role: str) -> Party | None:
        graph = self.package.graph
        for participant in graph.nodes(self.package.iri, MG.participant):
            agent = graph.node(participant, BF.agent)
            if graph.has(participant, MG.agentRole, role) and (name := graph.text(agent, RDFS.label)):
                return Party(name, graph.node(agent, SCHEMA.sameAs))
        return None

    def _record(self, findings: Sequence[Finding], author: str | None) -> list[Finding]:
        """The event names no folder, since events are public."""
        events, total = Package(self.package.id), len(self.names)
        unverified = sum(finding.code == "file-unverifiable" for finding in findings)
        what = f"an E-ARK SIP {_read_version(self.options)}" if self.format == "eark" else "a BagIt 1.0 bag"
        detail = (
            f"Packed revision {self.revision.number} as {what}, {self.path.name}. "
            f"Verified {total - unverified} of {total} files against their checksums."
        )
        links = {AGENT_ROLE.exe: [software(events)], PROV.used: self.package.representations()}
        kind = self.store.vocabulary.find("event-type", "ipc")
        node = event(events, kind, terms.WARNING if unverified else terms.SUCCESS, links, detail=detail)
        try:
            commit_event(self.store, events, node, self.revision, author)
        except ReadOnlyError:
            return [warning("pack-not-recorded", "The store can only be read, so no event was recorded.")]
        except OvertakenError:
            message = f"The package changed meanwhile. Revision {self.revision.number} was packed, with no event."
            return [warning("pack-not-recorded", message)]
        return []


def _name_copies(used: Copy | None, copies: Sequence[Copy]) -> Iterator[Finding]:
    if used:
        others = some((copy.location for copy in copies if copy.location != used.location), 3)
        remedy = Remedy("--root", f"To take them from another copy, name it with --root: {others}.") if others else None
        yield info("pack-location", f"The files were looked for in {' with '.join(used.folders)}.", remedy=remedy)
