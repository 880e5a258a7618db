"""The guard of every output file: none takes the place of something that a package is made of."""

from collections.abc import Iterator
from pathlib import Path

from ...base.text import folded
from ...formats.containers.sources import Sources
from ...ingest.files.listing import DESCRIPTION_NAME
from ...model import InputError
from ...model.comparison import file_states
from ...store import Cause, Store

_HEAD = 8192  # bytes
_OF_A_BAG = ("bagit.txt", "bag-info.txt", "fetch.txt", "manifest-", "tagmanifest-")


def check_output(store: Store, path: Path, *, is_text: bool) -> None:
    """An earlier output may be replaced. With `is_text`, a file that is not text cannot be one."""
    if not path.is_file():
        return
    whole = path.resolve()
    if whole.is_relative_to(store.folder.resolve()) and store.exists:
        raise InputError(f"{path} is part of the store, and is never overwritten. Name another file.")
    if package_id := next(
        (found for each in {whole, path.parent.resolve() / path.name} for found in _find_owners(store, each)), None
    ):
        raise InputError(f"{path} belongs to the package {package_id}, and is never overwritten. Name another file.")
    if is_text and _is_binary(path):
        raise InputError(f"{path} is there, and is not a text file that could be an earlier output. Name another file.")


def _is_binary(path: Path) -> bool:
    with path.open("rb") as stream:
        head = stream.read(_HEAD)
    return head.startswith(b"%PDF") or (b"\0" in head and not head.startswith((b"\xff\xfe", b"\xfe\xff")))


def _find_owners(store: Store, path: Path) -> Iterator[str]:
    """Withdrawn packages and earlier revisions count too."""
    # A bag's own files are beside its payload, which is the copy.
    places = [path, *path.parents, *([path.parent / "data"] if path.name.startswith(_OF_A_BAG) else [])]
    for package_id, place in store.copies.find_at([str(place) for place in places]):
        is_inside = Path(place) in path.parents  # or else it is the archive itself, or a bag's own file
        if not is_inside or folded(path.relative_to(place).as_posix()) in _list_names(store, package_id):
            yield package_id


def _list_names(store: Store, package_id: str) -> set[str]:
    """Its files, and what it was described by. The METS that a build wrote can be written again."""
    names = {DESCRIPTION_NAME}
    for revision in store.ledger.history(package_id):
        if revision.withdrawn or (revision.cause and revision.cause.is_amendment):
            continue
        package = store.package(revision)
        names.update(name for file in file_states(package) for name in (file.name, file.source_name))
        if revision.cause is not Cause.BUILT and (source := store.ledger.source(revision)):
            sources = Sources.unpack(source, revision.source_name or "")
            names.update((sources.name, *sources.linked, *sources.found.values()))
    return set(map(folded, names))
