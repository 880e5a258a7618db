"""Where a packed package goes. Nothing that is there is overwritten, and a failure leaves nothing."""

import os
from collections.abc import Generator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ...formats.containers.bag_reader import DECLARATION
from ...formats.containers.writer import Writer, kind_by_name, write_container
from ...model import InputError
from ...store import Copy

_ID = "{id}"
_NOT_WRITTEN = (".7z", ".rar", ".bz2", ".xz", ".zst", ".gz")


def choose_path(output: Path, package_id: str, format: str, *, is_alone: bool) -> Path:
    is_folder = kind_by_name(output) == "folder"
    if is_folder and output.suffix.lower() in _NOT_WRITTEN:
        raise InputError(f"An archive's name ends in .zip, .tar, .tar.gz or .tgz. Found '{output.name}'.")
    path = Path(str(output).replace(_ID, package_id))
    if _ID not in str(output) and not is_alone:
        if not is_folder:
            example = output.with_name(_ID + "".join(output.suffixes))
            raise InputError(f"An archive holds one package. To make one for each, write -o '{example}'.")
        path = _choose_below(output, package_id)
    elif is_folder and format == "eark" and path.resolve().name != package_id:  # CSIP1: it is named as its OBJID
        path = _choose_below(path, package_id)
    _require_free(path)
    return path


def _choose_below(folder: Path, package_id: str) -> Path:
    if folder.is_file() or any((folder / name).exists() for name in (DECLARATION, "METS.xml")):
        raise InputError(f"{folder} exists already, as a file or a package, and nothing is overwritten. Name another.")
    return folder / package_id


def _require_free(path: Path) -> None:
    is_empty_folder = kind_by_name(path) == "folder" and path.is_dir() and not any(path.iterdir())
    if os.path.lexists(path) and not is_empty_folder:
        raise InputError(f"{path} exists already, and nothing is overwritten. Remove it, or name another.")


@contextmanager
def write_package(path: Path, package_id: str, copies: Sequence[Copy]) -> Generator[Writer]:
    whole = path.resolve()
    for folder in (folder for copy in copies for folder in copy.folders):
        if whole.is_relative_to(folder):
            raise InputError(f"{path} is inside {folder}, where the package's own files are. Name another place.")
    made = [parent for parent in whole.parents if not parent.exists()]
    whole.parent.mkdir(parents=True, exist_ok=True)
    try:
        with write_container(path, kind_by_name(path), package_id) as writer:
            yield writer
            _require_free(path)  # copying may have taken hours
    except BaseException:
        for parent in made:
            with suppress(OSError):
                parent.rmdir()
        raise
