"""Reading a folder: its description first, and then as the description's profile has it."""

from collections.abc import Collection, Mapping
from pathlib import Path

from ..model import InputError
from ..model.disk import typed_path
from ..vocab import Vocabulary
from .batch_sheet import BatchRow
from .delivery_folder import read_delivery
from .deposit_folder import read_deposit
from .description import Deposit, Issue
from .description_file import read_description
from .draft import Draft, Scan
from .folder import list_folder
from .inspection import Progress
from .pagination import dated_by_names
from .plan import Plan, Setting
from .rights import describe_rights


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
        from .catalogued import with_record  # its readers are slow to import

        skip = [*skip, typed_path(described.record, folder)]
        described = with_record(described, folder, vocabulary, reading.findings)
    scan = Scan(folder, list_folder(folder, [*skip, *filter(None, [defaults])]), own_mets or {}, jobs, progress)
    if isinstance(described, Issue):
        described = dated_by_names(described, scan.listing.names or [f"{folder.resolve().name}_1.jp2"], reading.unread)
    draft = Draft(reading.findings, unread_keys=reading.unread, timezone=described.timezone)
    if isinstance(described, Deposit):
        read_deposit(draft, Setting(reading.profile, described, vocabulary), described, scan, rename)
    else:
        read_delivery(draft, Plan(reading.profile, described, vocabulary), scan, scratch, rename)
    for number, statement in enumerate(described.rights, 1):
        describe_rights(draft.package, vocabulary, statement, draft.package.below("rights", number), number)
    return draft
