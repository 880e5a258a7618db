"""A package's files against what is recorded of them: which are missing, changed or unlisted."""

import hashlib
import os
import tomllib
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ...base.disk import checksums
from ...base.findings import violation, warning
from ...base.patterns import covers
from ...base.progress import Progress
from ...base.text import nfc, read_text
from ...formats.containers.archives import open_container
from ...formats.containers.bag_reader import DECLARATION, has_clutter, is_tag_file
from ...formats.containers.reader import Container, Folder
from ...model import Finding, InputError, Package, Place, Severity
from ...model.graph import lexical
from ...model.namespaces import MG, PREMIS
from ...model.profiles import METS_SUFFIX
from ...vocab.vocabulary import last_part
from .listing import DESCRIPTION_NAME, Listing, list_folder
from .mets_finder import levels, mets_names


@dataclass
class Located:
    found: dict[str, str]  # each file's name as it is on disk
    findings: list[Finding]


def holds_files(folder: Path, package: Package, among: int | None = 50) -> bool:
    """Whether any of the package's first files is in the folder, or in the archive of that name."""
    try:
        with open_copy(folder, package) as container:
            return has_any_file(container, package, among)
    except (InputError, OSError):
        return False


def has_any_file(container: Container, package: Package, among: int | None = None) -> bool:
    names = (package.graph.text(file, MG.fileName) for file in package.files()[:among])
    return any(name and container.find(name) for name in names)


@contextmanager
def open_copy(location: Path, package: Package) -> Generator[Container]:
    """A folder, or the folder in an archive where the package's files are."""
    if not os.path.isfile(location):  # noqa: PTH113 (this never raises)
        yield Folder(location)
        return
    with open_container(location, limited=False) as archive:
        yield next((level for level in levels(archive) if has_any_file(level, package)), archive)


def _list(container: Container) -> Listing:
    if isinstance(container, Folder):
        return list_folder(container.root)
    names = [name for name in container.names() if not has_clutter(name) and name != DESCRIPTION_NAME]
    return Listing(names, [name for name in names if name.endswith(METS_SUFFIX)], [])


def _belonging_beside(container: Container) -> set[str]:
    """The package's one METS file, and the tag files of a bag that it lies at the top of."""
    documents, names = mets_names(container), container.top_names()
    tags = filter(is_tag_file, names) if DECLARATION in names else ()
    return {*tags, *documents} if len(documents) == 1 else set(tags)


def locate(package: Package, folder: Path, unlisted: Severity, beside: tuple[str, ...] = ()) -> Located:
    """Only what a listing of the folder shows is ever opened, so no recorded name can lead out of it."""
    try:
        with open_copy(folder, package) as container:
            listing = _list(container)
            beside = (*beside, *_belonging_beside(container))
    except InputError as error:
        if not folder.is_file():
            raise
        places = (Place(package.name_of(file)) for file in package.files())
        return Located({}, [violation("file-unreadable", str(error), *places)])  # the archive as a whole is damaged
    on_disk = {nfc(name): name for name in (*listing.mets_names, *listing.names)}
    located = Located({}, [finding for finding in listing.findings if finding.code == "file-ignored"])
    for file in package.files():
        if (name := package.graph.text(file, MG.fileName)) and nfc(name) in on_disk:
            located.found[file] = on_disk.pop(nfc(name))
        elif name:
            message = "The file is listed but is not there. Restore it from another copy, or ask for it again."
            located.findings.append(violation("file-missing", message, Place(name, package.page_of(file))))
        else:
            message = "The file lies outside the package, so it was not checked."
            located.findings.append(warning("file-elsewhere", message, Place(package.name_of(file))))
    known = {*map(lexical, package.graph.objects(package.iri, MG.besideFile)), *beside}
    known.update(_named_by_description(folder, on_disk.values()))
    refused = (p.file for finding in listing.findings if finding.code != "file-ignored" for p in finding.places)
    for name in (*on_disk.values(), *filter(None, refused)):
        if name not in known and not (name in listing.mets_names and name.startswith(package.id)):
            message = "The file is here but is not listed in the package. Move it away, or build the package again."
            located.findings.append(Finding("file-unlisted", unlisted, message, (Place(name),)))
    return located


def locate_in_layers(
    package: Package, folders: Sequence[Path], superseded: Collection[str]
) -> tuple[dict[Path, dict[str, str]], list[Finding]]:
    """In a delivery and its supplements, oldest first. A file is the one in the last folder that has its name."""
    layers: dict[Path, dict[str, str]] = {}
    findings, taken = list[Finding](), set[str]()
    for folder in reversed(folders):
        located = locate(package, folder, Severity.WARNING)
        layers[folder] = {file: name for file, name in located.found.items() if file not in taken}
        taken.update(located.found)
        findings += located.findings
    there = {nfc(package.name_of(file)) for file in taken}
    explained = {"file-missing": there, "file-unlisted": superseded}
    return layers, [f for f in findings if not (f.places and nfc(f.places[0].file or "") in explained.get(f.code, ()))]


def _named_by_description(folder: Path, names: Collection[str]) -> list[str]:
    """The catalogue record and the checksum lists, which a build reads and leaves out of the package."""
    try:
        described = tomllib.loads(read_text(folder / DESCRIPTION_NAME).text)
    except (InputError, ValueError):
        return []
    lists = described.get("checksums", [])
    stated: list[object] = [described.get("record"), *(lists if isinstance(lists, list) else [lists])]
    patterns = [PurePosixPath(each.replace("\\", "/")).as_posix().lower() for each in stated if isinstance(each, str)]
    return [name for name in names if any(covers(nfc(pattern), nfc(name).lower()) for pattern in patterns)]


def algorithms_of(package: Package, file: str) -> dict[str, str]:
    """The recorded checksums that we can calculate, by hashlib's name."""
    recorded = {last_part(concept): value for concept, value in package.checksums(file).items()}
    return {name: value for name, value in recorded.items() if name in hashlib.algorithms_guaranteed}


def compare(package: Package, file: str, name: str, size: int, found: Mapping[str, str]) -> Iterator[Finding]:
    place, recorded = Place(name, package.page_of(file)), algorithms_of(package, file)
    if package.graph.number(file, PREMIS.size) not in (None, size):
        what = f"It has {size} bytes, not {package.graph.number(file, PREMIS.size)}"
    else:
        what = next((f"Its {k} is {found[k]}, not {value}" for k, value in recorded.items() if found[k] != value), None)
    if what:
        yield violation("file-altered", f"The file has changed. {what}. Restore it from another copy.", place)
    elif not recorded:
        yield warning("file-unverifiable", "The file has no checksum that can be calculated here.", place)


class Verdict(NamedTuple):
    """On one file that was read again."""

    findings: list[Finding]
    wrong_checksums: Sequence[str] = ()  # those that it has instead of the recorded ones


def reread(
    package: Package,
    folder: Path,
    found: Mapping[str, str],
    jobs: int | None,
    progress: Progress | None,
) -> Iterator[Finding]:
    for verdict in verify_files(package, folder, found, jobs, progress):
        yield from verdict.findings


def verify_files(
    package: Package,
    folder: Path,
    found: Mapping[str, str],
    jobs: int | None,
    progress: Progress | None,
) -> Iterator[Verdict]:
    """A folder in threads, since hashing lets go of the interpreter. An archive from its start to its end."""
    if not found:
        return

    def read(file: str) -> Verdict:
        recorded = algorithms_of(package, file)
        try:
            with container.open(found[file]) as stream:
                digests = checksums(stream, recorded)
                findings = list(compare(package, file, found[file], stream.tell(), digests))
        except OSError as error:
            message = f"The file cannot be read: {error.strerror or error}."
            return Verdict([violation("file-unreadable", message, Place(found[file]))])
        return Verdict(findings, [digests[name] for name in recorded if digests[name] != recorded[name]])

    with open_copy(folder, package) as container, ThreadPoolExecutor(jobs or min(8, os.cpu_count() or 1)) as pool:
        if isinstance(container, Folder):
            results = pool.map(read, found)
        else:
            positions = {name: position for position, name in enumerate(container.names())}
            results = map(read, sorted(found, key=lambda file: positions.get(found[file], 0)))
        for done, verdict in enumerate(results, 1):
            yield verdict
            if progress:
                progress(done, len(found))
