"""The spreadsheet's row and the defaults that a folder was built with, which a later build uses again."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from ...base.disk import checksums
from ...base.findings import Remedy, info, some, warning
from ...base.text import read_text
from ...ingest import BatchRow
from ...ingest.description.batch_sheet import row_from_values
from ...ingest.description.toml_file import read_stated_id
from ...model import Finding, InputError
from ...store import Store
from ...store.records import FileTime
from .options import BuildOptions

_SAMPLE = 5  # files
_FORGET = Remedy("--forget", "To build without it, add --forget.")


@dataclass(frozen=True)
class Recipe:
    """A path is relative if it is inside the folder, so that the folder can be moved."""

    defaults: str | None = None  # the file
    defaults_text: str = ""
    sheet: str | None = None
    row: int = 0
    cells: dict[str, str] = field(default_factory=dict[str, str])

    def as_text(self) -> str | None:
        return json.dumps(asdict(self)) if self.defaults or self.cells else None

    def list_paths(self, folder: Path) -> list[Path]:
        return [folder / path for path in (self.defaults, self.sheet) if path]

    def as_row(self, folder: Path) -> BatchRow | None:
        return (
            row_from_values(Path(self.sheet).name, self.row, folder, self.cells) if self.sheet and self.cells else None
        )


def choose_recipe(
    store: Store, folder: Path, options: BuildOptions, row: BatchRow | None
) -> tuple[Recipe, list[Finding]]:
    """What is given now, and for the rest what is remembered. The findings say what that is."""
    is_given = options.forget or (row and options.defaults)
    recipe = remembered = Recipe() if is_given else _recall(store, folder, row and row.values.get("id"))
    findings: list[Finding] = []
    if options.defaults:
        remembered, (text, findings) = replace(remembered, defaults=None), read_text(options.defaults)
        recipe = replace(recipe, defaults=_locate(options.defaults, folder), defaults_text=text)
    if row and options.sheet:
        remembered = replace(remembered, cells={})
        recipe = replace(recipe, sheet=_locate(options.sheet, folder), row=row.number, cells=dict(row.values))
    return recipe, [*findings, *_tell_use(remembered, folder)]


def _locate(path: Path, folder: Path) -> str:
    whole, above = path.resolve(), folder.resolve()
    return str(whole.relative_to(above) if whole.is_relative_to(above) else whole)


def _recall(store: Store, folder: Path, id_in_row: str | None) -> Recipe:
    """A folder that now holds another work must not get the description or the rights of the last one."""
    stated = id_in_row or read_stated_id(folder)
    for package_id, text in store.recipes.find(str(folder.resolve()), stated):
        if package_id == stated or _holds_files_of(store, package_id, folder):
            return Recipe(**json.loads(text))
    return Recipe()


def _holds_files_of(store: Store, package_id: str, folder: Path) -> bool:
    """Whether it has the same content as a build read, in at least half of a sample of the files."""
    newest = list({file.name: file for file in reversed(store.file_times.of(package_id))}.values())
    sample = newest[:: max(1, len(newest) // _SAMPLE)]
    contents = {file.checksum for file in newest}
    return bool(sample) and 2 * sum(_is_among(folder / file.name, file, contents) for file in sample) >= len(sample)


def _is_among(path: Path, seen: FileTime, contents: set[str]) -> bool:
    """An inserted page renames the later ones, so any of the package's contents will do."""
    try:
        found = path.stat()
        if (found.st_size, found.st_mtime_ns) == (seen.size, seen.modified_ns):
            return True
        with path.open("rb") as stream:
            return not contents.isdisjoint(
                checksums(stream, ["md5" if len(seen.checksum) == 32 else "sha256"]).values()
            )
    except OSError:
        return False


def _tell_use(recipe: Recipe, folder: Path) -> Iterator[Finding]:
    if recipe.cells:
        message = (
            f"The folder was last built with row {recipe.row} of {Path(recipe.sheet or '').name}. That row is used "
            f"again, as it was then, and wins over package.toml for {some(recipe.cells, 8)}."
        )
        yield info("row-remembered", message, remedy=_FORGET)
    if recipe.defaults:
        name = Path(recipe.defaults).name
        message = f"The folder was last built with the defaults {name}. They are used again, as they were then."
        yield info(
            "defaults-remembered",
            message,
            remedy=Remedy("--defaults", "Give --defaults to use others, or --forget to build without any."),
        )
        with suppress(InputError):
            if (path := folder / recipe.defaults).is_file() and read_text(path)[0] != recipe.defaults_text:
                remedy = Remedy("--defaults", "To use it as it is now, name it with --defaults.")
                yield warning("defaults-changed", f"{name} has been changed since.", remedy=remedy)
