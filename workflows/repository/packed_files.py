"""Copying a package's files out of one of its copies, each verified against the ledger on the way."""

import errno
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ...base.findings import Remedy, info, some, violation
from ...base.progress import Progress
from ...base.text import nfc
from ...base.xml import parse_xml
from ...formats.containers.bag_writer import BagWriter
from ...formats.containers.reader import Container
from ...formats.containers.sources import Sources
from ...formats.containers.writer import Writer
from ...ingest.files.fixity import algorithms_of, compare, locate_in_layers, open_copy
from ...mappings.joining.documents import join_documents
from ...mappings.writing.eark_representation import PackedFile
from ...model import Finding, Package, Place, RefusedError, Report
from ...model.namespaces import MG
from ...store import Copy
from ..preserving.locating import copy_under, is_reachable

Layers = dict[Path, dict[str, str]]  # by folder or archive: its files, and the name that each has there

_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ENAMETOOLONG)
_COMPRESSIBLE = (".xml", ".txt", ".csv", ".json", ".html", ".hocr")


def choose_copy(package: Package, copies: Sequence[Copy], root: Path | None) -> tuple[Copy, list[Finding]]:
    """The one under `root`, or else the first that can be reached."""
    if not package.files():
        raise RefusedError(Report([violation("files-none", "The package has no files, so there is nothing to pack.")]))
    if remote := [file for file in package.files() if not package.graph.text(file, MG.fileName)]:
        message = "The file lies outside the package, so it cannot be packed."
        remedy = Remedy("export", "`metsgraph export --format aip` gives the METS.")
        raise RefusedError(
            Report([violation("file-elsewhere", message, *(Place(package.name_of(f)) for f in remote), remedy=remedy)])
        )
    if root:
        if found := copy_under(root, package, copies):
            return found.copy, []
        problem = f"None of its files is under {root}."
    elif reachable := [copy for copy in copies if is_reachable(copy.location)]:
        copy = next((each for each in reachable if all(map(is_reachable, each.supplements))), reachable[0])
        message = f"The main copy cannot be reached, so the files are taken from {copy.location}."
        return copy, [] if copy is copies[0] else [info("pack-location", message)]
    elif copies:
        problem = f"{some((copy.location for copy in copies), 3)} cannot be reached."
    else:
        problem = "The store does not know where its files are."
    raise RefusedError(
        Report([violation("pack-location", problem, remedy=Remedy("--root", "Name their folder with --root."))])
    )


def find_files(package: Package, copy: Copy) -> Layers:
    """A supplement that cannot be reached may have been merged into the delivery, which the checksums will tell."""
    layers, findings = locate_in_layers(package, [Path(f) for f in copy.folders if is_reachable(f)], ())
    if faults := [finding for finding in findings if finding.code in ("file-missing", "file-unreadable")]:
        raise RefusedError(Report(faults))
    return layers


def find_documents(package: Package, aip: bytes, source: bytes | None) -> dict[str, bytes]:
    """Those that the aip points at inside the package, and that are none of its files. The store has kept them."""
    if not (b"mets:mdRef" in aip or b"mets:mptr" in aip):
        return {}
    joining = join_documents(parse_xml(aip, huge=True), Sources("", aip), None)
    files, kept = package.files_by_name(), Sources.unpack(source).linked if source else {}
    wanted = [name for name in joining.missing if nfc(name) not in files]
    if missing := [name for name in wanted if name not in kept]:
        message = "The METS points at this document, which was not there. Import the package again with it."
        raise RefusedError(Report([violation("file-missing", message, *map(Place, missing))]))
    return {name: kept[name] for name in wanted}


def add_documents(writer: Writer | BagWriter, folder: str, documents: Mapping[str, bytes]) -> dict[str, PackedFile]:
    written = {name: writer.add(folder + name, document, ["sha256"]) for name, document in documents.items()}
    return {nfc(name): PackedFile(name, each.size, each.checksums["sha256"]) for name, each in written.items()}


class Copier:
    def __init__(self, package: Package, layers: Layers, progress: Progress | None) -> None:
        self.package, self.layers, self.progress = package, layers, progress
        self.findings: list[Finding] = []

    def copy(self, writer: Writer | BagWriter, folder: str, paths: Mapping[str, str]) -> dict[str, PackedFile]:
        """`paths` gives each file's place below `folder`. The first file that is not as recorded stops it."""
        packed: dict[str, PackedFile] = {}
        for container, file, name in self._open_in_order():
            packed[nfc(self.package.name_of(file))] = self._copy_file(
                container, file, name, writer, folder, paths[file]
            )
            if self.progress:
                self.progress(len(packed), len(paths))
        return packed

    def _open_in_order(self) -> Iterator[tuple[Container, str, str]]:
        for location, names in self.layers.items():
            with open_copy(location, self.package) as container:
                files = list(names)
                if container.is_sequential:
                    positions = {name: position for position, name in enumerate(container.names())}
                    files.sort(key={file: positions.get(name, 0) for file, name in names.items()}.__getitem__)
                yield from ((container, file, names[file]) for file in files)

    def _copy_file(
        self, container: Container, file: str, name: str, writer: Writer | BagWriter, folder: str, path: str
    ) -> PackedFile:
        algorithms, compress = {"sha256", *algorithms_of(self.package, file)}, name.lower().endswith(_COMPRESSIBLE)
        try:
            with container.open(name) as stream:
                written = writer.add(folder + path, stream, algorithms, compress=compress, size=container.size(name))
        except OSError as error:
            if error.errno in _CANNOT_WRITE:
                raise
            message = f"The file cannot be copied: {error.strerror or error}."
            raise RefusedError(Report([violation("file-unreadable", message, Place(name))])) from error
        findings = list(compare(self.package, file, name, written.size, written.checksums))
        if not (report := Report(findings)).conforms:
            raise RefusedError(report)
        self.findings += findings
        return PackedFile(path, written.size, written.checksums["sha256"])
