"""Reading a BagIt bag (RFC 8493, and the drafts before it), and verifying it against its manifests."""

import hashlib
import re
from collections.abc import Iterable, Iterator

from ...base.disk import checksums, is_clutter
from ...base.findings import Finding, Place, violation, warning
from ...base.limits import MAX_METS_BYTES
from ...base.progress import Progress
from .reader import Container, inner_name

DECLARATION, PAYLOAD = "bagit.txt", "data"

_MANIFEST = re.compile(r"(tag)?manifest-([\w-]+)\.txt")
_LINE = re.compile(r"\s*([0-9A-Fa-f]+)[ \t]+\*?(.+)")
PATH_ESCAPE = re.compile(r"%(25|0A|0D)", re.IGNORECASE)
_ALGORITHMS = {name.replace("_", ""): name for name in hashlib.algorithms_guaranteed if "shake" not in name}


def is_tag_file(name: str) -> bool:
    return name in (DECLARATION, "bag-info.txt", "package-info.txt", "fetch.txt") or bool(_MANIFEST.fullmatch(name))


def is_bag(container: Container) -> bool:
    """Also one that has lost its declaration, so that the loss is told."""
    names = container.top_names()
    if DECLARATION in names:
        return True
    return any(map(_MANIFEST.fullmatch, names)) and any(name.startswith(f"{PAYLOAD}/") for name in container.names())


def has_clutter(name: str) -> bool:
    return any(map(is_clutter, name.split("/")))


def only_folder(names: Iterable[str]) -> str | None:
    """The one folder that holds all these files, as archives are usually packed."""
    tops = {name.partition("/")[:2] for name in names if not has_clutter(name)}
    folder, slash = tops.pop() if len(tops) == 1 else ("", "")
    return folder if slash else None


def find_bag(container: Container) -> "Bag | None":
    """At the top, or inside the only folder."""
    while not is_bag(container):
        if not (folder := only_folder(container.names())):
            return None
        container = container.below(folder)
    return Bag(container)


class Bag:
    def __init__(self, container: Container) -> None:
        self.container = container
        self.checksums: dict[str, dict[str, str]] = {}  # by the file's name in the bag, and hashlib's algorithm
        self._faults: list[Finding] = []
        self._payload_algorithms: set[str] = set()
        self._encoding = "utf-8-sig"
        declared = self._read_fields(DECLARATION)
        self._version = declared.get("bagit-version", "")
        if not re.fullmatch(r"[0-9]+\.[0-9]+", self._version):
            self._add_fault("A bag has this file, which gives its BagIt-Version.", DECLARATION)
        if (encoding := declared.get("tag-file-character-encoding", "UTF-8")).upper() != "UTF-8":
            self._encoding = encoding
        for name in container.top_names():
            if found := _MANIFEST.fullmatch(name):
                self._read_manifest(name, found[2], is_payload=not found[1])
        if not self._payload_algorithms:
            self._add_fault(
                "The bag has no manifest that can be verified here, such as this one.", "manifest-sha512.txt"
            )

    def _add_fault(self, message: str, name: str, line: int | None = None) -> None:
        self._faults.append(violation("bag-invalid", f"{message} Ask for the bag again.", Place(name, line=line)))

    def _read_lines(self, name: str) -> list[str]:
        if self.container.size(name) is None:
            return []
        try:
            return re.split(r"\r\n|\r|\n", self.container.read(name, MAX_METS_BYTES).decode(self._encoding))
        except (LookupError, ValueError):
            self._add_fault("The file is not in the encoding that bagit.txt gives.", name)
            return []

    def _read_fields(self, name: str) -> dict[str, str]:
        pairs = (line.partition(":") for line in self._read_lines(name) if not line.startswith((" ", "\t")))
        return {label.strip().lower(): value.strip() for label, _, value in pairs}

    def _read_manifest(self, manifest: str, stated: str, is_payload: bool) -> None:
        if not (algorithm := _ALGORITHMS.get(re.sub(r"[-_]", "", stated.lower()))):
            message = "This manifest's algorithm cannot be calculated here, so it was not verified."
            self._faults.append(warning("bag-unverifiable", message, Place(manifest)))
            return
        if is_payload:
            self._payload_algorithms.add(algorithm)
        for number, line in enumerate(self._read_lines(manifest), 1):
            if not line.strip():
                continue
            if not (found := _LINE.fullmatch(line)):
                self._add_fault("The line is not a checksum and a path.", manifest, number)
            elif not (name := self._find(found[2])) or (is_payload and not name.startswith(f"{PAYLOAD}/")):
                self._add_fault("The path leads out of the bag or its payload, and was not followed.", manifest, number)
            elif self.checksums.setdefault(name, {}).setdefault(algorithm, found[1].lower()) != found[1].lower():
                self._add_fault("The file is listed twice, with different checksums.", manifest, number)

    def _find(self, stated: str) -> str | None:
        """Many tools do not escape a percent sign, and some write backslashes."""
        unescaped = PATH_ESCAPE.sub(lambda found: chr(int(found[1], 16)), stated)
        names = [name for form in (unescaped, stated, unescaped.replace("\\", "/")) if (name := inner_name(form))]
        return next(filter(None, map(self.container.find, names)), names[0] if names else None)

    def verify(self, progress: Progress | None = None) -> Iterator[Finding]:
        """Whether it is complete and valid (section 3). Nothing that fetch.txt lists is fetched."""
        names = self.container.names()
        faults = list(self._check_completeness(names))
        listed = [name for name in names if name in self.checksums]
        for done, name in enumerate(listed, 1):
            faults += self._check_file(name)
            if progress:
                progress(done, len(listed))
        yield from faults or self._check_oxum(listed)  # which would only repeat them
        yield from self._faults

    def _check_completeness(self, names: list[str]) -> Iterator[Finding]:
        cure = "Fetch what fetch.txt lists first." if "fetch.txt" in names else "Ask for the bag again."
        for name in sorted(self.checksums.keys() - set(names)):
            yield violation(
                "file-missing", f"The bag's manifest lists this file, which is not there. {cure}", Place(name)
            )
        is_draft = self._version.startswith("0.")  # where one manifest is enough for a file
        for name in names:
            lacking = self._payload_algorithms.difference(self.checksums.get(name, ()))
            if not (lacking and name.startswith(f"{PAYLOAD}/")) or (is_draft and name in self.checksums):
                continue
            if has_clutter(name):
                yield warning("file-unlisted", "A system file has got into the bag. Remove it.", Place(name))
            else:
                message = "The file is in the bag but not in its manifest. Move it away, or ask for the bag again."
                yield violation("file-unlisted", message, Place(name))

    def _check_file(self, name: str) -> Iterator[Finding]:
        try:
            with self.container.open(name) as stream:
                found = checksums(stream, self.checksums[name])
        except OSError as error:
            yield violation("file-unreadable", f"The file cannot be read: {error.strerror or error}.", Place(name))
            return
        if found != self.checksums[name]:
            message = "The file does not have the checksum in the bag's manifest. Ask for the bag again."
            yield violation("file-altered", message, Place(name))

    def _check_oxum(self, listed: list[str]) -> Iterator[Finding]:
        stated = self._read_fields("bag-info.txt").get("payload-oxum")
        sizes = [self.container.size(name) or 0 for name in listed if name.startswith(f"{PAYLOAD}/")]
        if stated and stated != (found := f"{sum(sizes)}.{len(sizes)}"):
            message = f"Payload-Oxum gives {stated[:40]} as bytes and files, but the bag has {found}. Ask for it again."
            yield violation("bag-invalid", message, Place("bag-info.txt"))
