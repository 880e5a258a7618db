"""Reading a folder: its description first, and then as the description's profile has it."""

from collections.abc import Collection, Mapping
from pathlib import Path

from ..base.disk import typed_path
from ..model import InputError
from ..vocab import Vocabulary
from .description.batch_sheet import BatchRow
from .description.keys import Deposit, Issue
from .description.toml_file import read_description
from .draft import Draft, SourceFolder
from .files.inspection import Progress
from .files.listing import list_folder
from .graph.rights import describe_rights
from .graph.setting import Setting
from .kb.folder import read_kb_folder
from .kb.pagination import dated_by_names
from .kb.plan import Plan
from .preserved.folder import read_preserved_folder


def read_folder(
    folder: Path,
    vocabulary: Vocabulary,
    scratch: Path,
    *,
    defaults: Path | None = None,
    row: BatchRow | None = None,
    rename: bool = False,
    skip: Collection[Path] = (),
    own_mets: Mapping[str, bool] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Draft:
    """Placeholders are generated into `scratch`. With `rename`, the files get the profile's names.

    `own_mets` names the METS files that metsgraph wrote, each with whether that was in a build of this folder.
    """
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the folder that holds the scans and package.toml.")
    reading = read_description(folder, defaults, row and (row.sheet, row.data))
    described = reading.description
    if described is None:
        return Draft(reading.findings)
    if not isinstance(described, Deposit) and described.record:
        from .description.from_record import with_record  # its readers are slow to import

        skip = [*skip, typed_path(described.record, folder)]
        described = with_record(described, folder, vocabulary, reading.findings)
    source = SourceFolder(
        folder, list_folder(folder, [*skip, *filter(None, [defaults])]), own_mets or {}, jobs, progress
    )
    if isinstance(described, Issue):
        described = dated_by_names(
            described, source.listing.names or [f"{folder.resolve().name}_1.jp2"], reading.unread
        )
    draft = Draft(reading.findings, unread_keys=reading.unread, timezone=described.timezone)
    if isinstance(described, Deposit):
        read_preserved_folder(draft, Setting(reading.profile, described, vocabulary), described, source, rename)
    else:
        read_kb_folder(draft, Plan(reading.profile, described, vocabulary), source, scratch, rename)
    for number, statement in enumerate(described.rights, 1):
        describe_rights(draft.package, vocabulary, statement, draft.package.below("rights", number), number)
    return draft
