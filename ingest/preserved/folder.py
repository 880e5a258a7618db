"""Reading any folder for the preservation profile: its files, where they belong, and what came with them."""

from collections.abc import Iterable, Iterator, Sequence

from ...base.findings import violation, warning
from ...base.patterns import match_names
from ...base.text import did_you_mean, nfc
from ...formats.audiovisual.dpx_sequences import find_sequences
from ...formats.checksum_lists import SuppliedChecksums
from ...formats.facts import FileFacts, Method
from ...model import Finding, Package, Place
from ...model.profiles import METS_SUFFIX, STORABLE_ID
from ..description.keys import Deposit, File, Representation
from ..draft import Draft, SourceFolder
from ..entry import Entry
from ..files.listing import natural
from ..graph.setting import Setting
from .graph import Members, PreservedGraph

_EVERYTHING = Representation.model_construct(use="archive", files=("*",))


def read_preserved_folder(
    draft: Draft, setting: Setting, deposit: Deposit, source: SourceFolder, is_assembled: bool
) -> None:
    findings = draft.findings
    findings += [*source.listing.findings, *check_id(deposit.id)]
    if deposit.id and STORABLE_ID.fullmatch(deposit.id):
        draft.package = Package(deposit.id)
    lists = sorted(match_patterns(deposit.checksums, source.listing.names, "checksums", findings), key=natural)
    names = list_content(draft.package.id, source, set(lists), is_assembled, findings)
    if not names:
        findings.append(violation("no-files", "The folder has no files to preserve."))
    entries = _find_entries(deposit, names, findings)

    supplied = _read_checksums(source, lists, names, entries)
    files = source.read(names, Method(("sha256", *sorted(supplied.algorithms() - {"sha256"}))))
    films = find_sequences(files)
    findings += (finding for file in files for finding in _findings_of(file, deposit, entries.get(file.name)))
    findings += [*supplied.verify(files), *(finding for film in films for finding in film.check())]
    draft.entries, draft.verified = [Entry(file, "", None, file.name) for file in files], list(supplied.checksums)

    representations = list(_find_representations(deposit, names, findings))
    orders = _number_files(names, representations)
    graph = PreservedGraph(draft.package, setting, deposit)
    graph.describe_package(lists)
    for file in files:
        graph.files.describe_file(
            file, orders[file.name], entries.get(file.name), supplied.checksums.get(file.name, {})
        )
    for name, entry in entries.items():
        main = match_patterns(filter(None, [entry.part_of]), names, f"files.{name}.part_of", findings)
        graph.relate(name, main, match_patterns(entry.derived_from, names, f"files.{name}.derived_from", findings))
    graph.describe_representations(representations, films)


def match_patterns(patterns: Iterable[str], names: Sequence[str], key: str, findings: list[Finding]) -> list[str]:
    """In the order of the patterns."""
    found: list[str] = []
    for pattern in patterns:
        matches = match_names(pattern, names)
        if not matches:
            message = f"The folder has no file '{pattern}'.{did_you_mean(pattern, names[:2000])}"
            findings.append(violation("file-unmatched", message, Place(key=key)))
        found += matches
    return list(dict.fromkeys(found))


def list_content(
    package_id: str, source: SourceFolder, lists: set[str], is_assembled: bool, findings: list[Finding]
) -> list[str]:
    """Every file but the checksum lists and the METS that metsgraph wrote."""
    own_name, mets_names = package_id + METS_SUFFIX, source.listing.mets_names
    others = [name for name in mets_names if nfc(name) != own_name and not source.own_mets.get(name)]
    for name, is_stale in source.own_mets.items():
        if is_stale and nfc(name) != own_name:
            message = "An earlier build wrote this under another id, so it is not in the package. Remove it."
            findings.append(warning("mets-stale", message, Place(name)))
    if is_assembled and own_name in map(nfc, mets_names) and own_name not in map(nfc, source.own_mets):
        message = "metsgraph did not write this file, and the package's own METS needs the name. Rename it."
        findings.append(violation("mets-foreign", message, Place(own_name)))
    return [name for name in (*source.listing.names, *others) if name not in lists]


def _read_checksums(
    source: SourceFolder, lists: list[str], names: list[str], entries: dict[str, File]
) -> SuppliedChecksums:
    supplied = SuppliedChecksums()
    supplied.read_lists(source.folder, lists, names)
    for name, entry in entries.items():
        supplied.add(name, entry.checksum, entry.size, Place(name, key="files"))
    return supplied


def _findings_of(file: FileFacts, deposit: Deposit, entry: File | None) -> list[Finding]:
    """A JP2 that is described as lossy needs no warning that it is."""
    encodings = (entry.encoding if entry else None, deposit.encoding)
    described = next((encoding.compression for encoding in encodings if encoding and encoding.compression), None)
    if described is None or "lossless" in described.lower():
        return file.findings
    return [finding for finding in file.findings if finding.code != "jp2-lossy"]


def _number_files(names: list[str], representations: list[Members]) -> dict[str, int]:
    """In the order of their names, but a representation's files take its places in the order that was given."""
    unplaced = {name: order for order, name in enumerate(names, 1)}
    orders: dict[str, int] = {}
    for representation in representations:
        members = [name for name in representation.names if name in unplaced]
        orders.update(zip(members, sorted(map(unplaced.pop, members)), strict=True))
    return orders


def check_id(package_id: str | None) -> Iterator[Finding]:
    if not package_id:
        yield violation("id-missing", "The package needs an id. Set id.", Place(key="id"))
    elif not STORABLE_ID.fullmatch(package_id):
        message = f"An id is at most 200 characters, with no space or any of / \\ ? # %. Found {package_id[:210]!r}."
        yield violation("id-characters", message, Place(key="id"))


def _find_entries(deposit: Deposit, names: list[str], findings: list[Finding]) -> dict[str, File]:
    """Where two entries under `[files]` speak of one file, the later one's keys win."""
    entries: dict[str, File] = {}
    for pattern, entry in deposit.files.items():
        for name in match_patterns([pattern], names, f"files.{pattern}", findings):
            stated = {key: getattr(entry, key) for key in entry.model_fields_set}
            entries[name] = entries[name].model_copy(update=stated) if name in entries else entry
    return entries


def _find_representations(deposit: Deposit, names: list[str], findings: list[Finding]) -> Iterator[Members]:
    if not (names or deposit.representations):
        return
    left = dict.fromkeys(names)
    for number, described in enumerate(deposit.representations or [_EVERYTHING], 1):
        members = match_patterns(described.files or ["*"], names, f"representations.{number}.files", findings)
        for name in members:
            left.pop(name, None)
        if members:
            yield Members(described.use, members, is_ordered=len(described.files) > 1)
    if left:
        message = "The file is in no representation. Add it to the files of one, or move it away."
        findings.append(violation("representation-coverage", message, *(Place(name) for name in left)))
        yield Members("auxiliary", list(left), is_ordered=False)
