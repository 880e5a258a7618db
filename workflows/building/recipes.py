"""The spreadsheet's row and the defaults that a folder was built with, which a later build uses again."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from ...base.findings import Remedy, info, some
from ...base.text import read_text
from ...ingest import BatchRow
from ...ingest.description.batch_sheet import row_from_values
from ...ingest.description.toml_file import read_stated_id
from ...ingest.files.listing import DESCRIPTION_NAME
from ...model import Finding
from ...store import Store
from .options import BuildOptions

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

    def write_defaults(self, scratch: Path) -> Path | None:
        """As they were then, whatever has become of the file."""
        if not self.defaults:
            return None
        (scratch / "defaults").mkdir()
        (path := scratch / "defaults" / Path(self.defaults).name).write_text(self.defaults_text, "utf-8")
        return path

    def as_row(self, folder: Path) -> BatchRow | None:
        return (
            row_from_values(Path(self.sheet).name, self.row, folder, self.cells) if self.sheet and self.cells else None
        )


def choose_recipe(
    store: Store, folder: Path, options: BuildOptions, row: BatchRow | None
) -> tuple[Recipe, list[Finding]]:
    """What is given now, and for the rest what is remembered. The findings say what that is."""
    remembered = Recipe() if options.forget or (row and options.defaults) else _recall(store, folder)
    recipe = remembered
    if options.defaults:
        remembered = replace(remembered, defaults=None)
        recipe = replace(
            recipe, defaults=_locate(options.defaults, folder), defaults_text=read_text(options.defaults)[0]
        )
    if row:
        remembered = replace(remembered, cells={})
        recipe = replace(recipe, sheet=_locate(options.skip[0], folder), row=row.number, cells=dict(row.values))
    return recipe, list(_tell_use(remembered))


def _locate(path: Path, folder: Path) -> str:
    whole, above = path.resolve(), folder.resolve()
    return str(whole.relative_to(above) if whole.is_relative_to(above) else whole)


def _recall(store: Store, folder: Path) -> Recipe:
    """A folder that now holds another work must not get the description of the last one."""
    stated = read_stated_id(folder)
    for package_id, text in store.recipes.find(str(folder.resolve()), stated):
        if (
            package_id == stated
            or not (folder / DESCRIPTION_NAME).exists()
            or _has_a_file_of(store, package_id, folder)
        ):
            return Recipe(**json.loads(text))
    return Recipe()


def _has_a_file_of(store: Store, package_id: str, folder: Path) -> bool:
    """With the size and the time that a build saw. The time may have been copied to the second."""
    for name, size, modified_ns, _ in store.file_times.of(package_id):
        with suppress(OSError):
            found = (folder / name).stat()
            if (found.st_size, found.st_mtime_ns) in ((size, modified_ns), (size, modified_ns - modified_ns % 10**9)):
                return True
    return False


def _tell_use(recipe: Recipe) -> Iterator[Finding]:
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
