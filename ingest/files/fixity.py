"""A package's files against what is recorded of them: which are missing, changed or unlisted."""

import hashlib
import os
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ...base.disk import checksums
from ...base.findings import violation, warning
from ...base.text import nfc, read_text
from ...model import Finding, InputError, Package, Place, Severity
from ...model.graph import lexical
from ...model.namespaces import MG, PREMIS
from ...vocab.vocabulary import last_part
from .listing import DESCRIPTION_NAME, list_folder


@dataclass
class Located:
    found: dict[str, str]  # each file's name as it is on disk
    findings: list[Finding]


def holds_files(folder: Path, package: Package, among: int | None = 50) -> bool:
    """Whether any of the package's first files is there."""
    if not os.path.isdir(folder):  # noqa: PTH112 (this never raises)
        return False
    names = (package.graph.text(file, MG.fileName) for file in package.files()[:among])
    return any(name and os.path.isfile(folder / name) for name in names)  # noqa: PTH113


def locate(package: Package, folder: Path, unlisted: Severity, beside: tuple[str, ...] = ()) -> Located:
    """Only what a listing of the folder shows is ever opened, so no recorded name can lead out of it."""
    listing = list_folder(folder)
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
    known = {*map(lexical, package.graph.objects(package.iri, MG.besideFile)), *beside, *_named_by_description(folder)}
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


def _named_by_description(folder: Path) -> list[str]:
    with suppress(InputError, ValueError):
        described = tomllib.loads(read_text(folder / DESCRIPTION_NAME).text)
        return [PurePosixPath(str(described.get("record", "")).replace("\\", "/")).as_posix()]
    return []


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


def reread(
    package: Package,
    folder: Path,
    found: Mapping[str, str],
    jobs: int | None,
    progress: Callable[[int, int], None] | None,
) -> Iterator[Finding]:
    """In threads, since hashing lets go of the interpreter."""

    def read(file: str) -> list[Finding]:
        try:
            with (folder / found[file]).open("rb") as stream:
                digests = checksums(stream, algorithms_of(package, file))
                return list(compare(package, file, found[file], stream.tell(), digests))
        except OSError as error:
            return [
                violation("file-unreadable", f"The file cannot be read: {error.strerror or error}.", Place(found[file]))
            ]

    with ThreadPoolExecutor(jobs or min(8, os.cpu_count() or 1)) as pool:
        for done, findings in enumerate(pool.map(read, found), 1):
            yield from findings
            if progress:
                progress(done, len(found))
