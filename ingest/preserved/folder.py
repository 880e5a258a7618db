"""Reading any folder for the preservation profile: its files, where they belong, and what came with them."""

from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatchcase

from ...base.findings import violation, warning
from ...base.text import did_you_mean, nfc
from ...formats.checksum_lists import SuppliedChecksums
from ...formats.dpx_sequences import sequences
from ...formats.facts import Method
from ...model import Finding, Package, Place
from ...model.profiles import METS_SUFFIX, STORABLE_ID
from ..description.keys import Deposit, File, Representation
from ..draft import Draft, SourceFolder
from ..entry import Entry
from ..graph.setting import Setting
from .graph import PreservedGraph

_EVERYTHING = Representation.model_construct(use="archive", files=("*",))


def matching(patterns: Iterable[str], names: Sequence[str], key: str, findings: list[Finding]) -> list[str]:
    """A pattern is a file's name, a folder, or has `*`, which also reaches into subfolders."""
    found: set[str] = set()
    for pattern in patterns:
        path = pattern.replace("\\", "/").removeprefix("./").rstrip("/")
        exact = [name for name in names if f"{nfc(name)}/".startswith(f"{path}/")]
        if not (matches := exact or [name for name in names if fnmatchcase(nfc(name).lower(), path.lower())]):
            message = f"The folder has no file '{pattern}'.{did_you_mean(path, names[:2000])}"
            findings.append(violation("file-unmatched", message, Place(key=key)))
        found.update(matches)
    return [name for name in names if name in found]


def read_preserved_folder(
    draft: Draft, setting: Setting, deposit: Deposit, source: SourceFolder, is_assembled: bool
) -> None:
    findings = draft.findings
    findings += [*source.listing.findings, *_check_id(deposit.id)]
    if deposit.id and STORABLE_ID.fullmatch(deposit.id):
        draft.package = Package(deposit.id)
    lists = matching(deposit.checksums, source.listing.names, "checksums", findings)
    own_name = draft.package.id + METS_SUFFIX
    others = [name for name in source.listing.mets_names if nfc(name) != own_name and not source.own_mets.get(name)]
    message = "An earlier build wrote this under another id, so it is not in the package. Remove it."
    findings += (
        warning("mets-stale", message, Place(name))
        for name, is_stale in source.own_mets.items()
        if is_stale and nfc(name) != own_name
    )
    if is_assembled and own_name in map(nfc, source.listing.mets_names) and own_name not in map(nfc, source.own_mets):
        message = "metsgraph did not write this file, and the package's own METS needs the name. Rename it."
        findings.append(violation("mets-foreign", message, Place(own_name)))
    everything = (*source.listing.names, *others)
    names = [name for name in everything if name not in lists]
    if not names:
        findings.append(violation("no-files", "The folder has no files to preserve."))

    entries = _entries(deposit, names, findings)
    supplied = SuppliedChecksums()
    for list_name in lists:
        supplied.read_list(source.folder, list_name, names)
    for name, entry in entries.items():
        supplied.add(name, entry.checksum, entry.size, Place(name, key="files"))
    files = source.read(names, Method(("sha256", *supplied.algorithms() - {"sha256"}), any_format=True))
    films = sequences(files)
    findings += (finding for file in files for finding in file.findings)
    findings += [*supplied.verify(files), *(finding for film in films for finding in film.check())]
    draft.entries, draft.verified = [Entry(file, "", None, file.name) for file in files], list(supplied.checksums)

    graph = PreservedGraph(draft.package, setting, deposit)
    graph.describe_package(lists)
    for order, file in enumerate(files, 1):
        graph.describe_file(file, order, entries.get(file.name), supplied.checksums.get(file.name, {}))
    for name, entry in entries.items():
        main = matching(filter(None, [entry.part_of]), names, f"files.{name}.part_of", findings)
        graph.relate(name, main, matching(entry.derived_from, names, f"files.{name}.derived_from", findings))
    graph.describe_representations(list(_representations(deposit, names, findings)), films)


def _check_id(package_id: str | None) -> Iterator[Finding]:
    if not package_id:
        yield violation("id-missing", "The package needs an id. Set id.", Place(key="id"))
    elif not STORABLE_ID.fullmatch(package_id):
        message = f"An id is at most 200 characters, with no space or any of / \\ ? # %. Found {package_id[:210]!r}."
        yield violation("id-characters", message, Place(key="id"))


def _entries(deposit: Deposit, names: list[str], findings: list[Finding]) -> dict[str, File]:
    """Where two entries under `[files]` speak of one file, the later one's keys win."""
    entries: dict[str, File] = {}
    for pattern, entry in deposit.files.items():
        for name in matching([nfc(pattern)], names, f"files.{pattern}", findings):
            stated = {key: getattr(entry, key) for key in entry.model_fields_set}
            entries[name] = entries[name].model_copy(update=stated) if name in entries else entry
    return entries


def _representations(
    deposit: Deposit, names: list[str], findings: list[Finding]
) -> Iterator[tuple[str | None, list[str]]]:
    left = dict.fromkeys(names)
    for number, described in enumerate(deposit.representations or [_EVERYTHING] * bool(names), 1):
        members = matching(described.files or ["*"], names, f"representations.{number}.files", findings)
        for name in members:
            left.pop(name, None)
        if members:
            yield described.use, members
    if left:
        message = "The file is in no representation. Add it to the files of one, or move it away."
        findings.append(violation("representation-coverage", message, *(Place(name) for name in left)))
        yield "auxiliary", list(left)
