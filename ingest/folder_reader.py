"""Reading a folder: its description first, and then as the description's profile has it."""

from collections.abc import Collection, Mapping
from pathlib import Path

from ..base.disk import typed_path
from ..base.progress import Progress
from ..model import InputError
from ..model.record import Record
from ..vocab import Vocabulary
from .description.batch_sheet import BatchRow
from .description.keys import Deposit, Digitised, Issue
from .description.toml_file import read_description
from .digitised.folder import read_digitised_folder
from .draft import Draft, SourceFolder
from .files.listing import list_folder
from .graph.description import describe_work
from .graph.levels import describe_levels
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
    defaults_text: str | None = None,
    row: BatchRow | None = None,
    rename: bool = False,
    skip: Collection[Path] = (),
    own_mets: Mapping[str, bool] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Draft:
    """Placeholders are generated into `scratch`. With `rename`, the files get the profile's names.

    `own_mets` names the METS files that metsgraph wrote, each with whether that was in a build of this folder.
    `defaults_text` is the content of `defaults`, if that has been read already.
    """
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the folder that holds the scans and package.toml.")
    reading = read_description(folder, defaults, row and (row.sheet, row.data), defaults_text)
    described = reading.description
    if described is None:
        return Draft(reading.findings)
    has_own_fuller_keys, catalogued = described.has_fuller_keys, Record()
    if described.record:
        from .description.from_record import fill_from_record  # its readers are slow to import

        skip = [*skip, typed_path(described.record, folder)]
        described, catalogued = fill_from_record(described, folder, vocabulary, reading.findings)
    source = SourceFolder(
        folder, list_folder(folder, [*skip, *filter(None, [defaults])]), own_mets or {}, jobs, progress
    )
    if isinstance(described, Issue):
        described = dated_by_names(
            described, source.listing.names or [f"{folder.resolve().name}_1.jp2"], reading.unread
        )
    draft = Draft(reading.findings, unread_keys=reading.unread, timezone=described.timezone)
    draft.is_fuller_by_record = bool(described.record) and not has_own_fuller_keys
    setting = Setting(reading.profile, described, vocabulary)
    if isinstance(described, Deposit):
        read_preserved_folder(draft, setting, described, source, rename)
    elif isinstance(described, Digitised):
        read_digitised_folder(draft, setting, described, source, rename)
    else:
        read_kb_folder(draft, Plan(reading.profile, described, vocabulary), source, scratch, rename)
    draft.findings += list(draft.without_echoes(describe_work(draft.package, setting, catalogued)))
    if isinstance(described, Deposit | Digitised):
        draft.findings += list(
            draft.without_echoes(describe_levels(draft.package, vocabulary, described.preservation_level))
        )
    for number, statement in enumerate(described.rights, 1):
        describe_rights(draft.package, vocabulary, statement, draft.package.below("rights", number), number)
    return draft
