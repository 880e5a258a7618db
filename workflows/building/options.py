"""What the user has said of a build, or of every build in a batch."""

from dataclasses import dataclass
from pathlib import Path

from ...base.text import folded
from ...model import InputError
from ...store import Store
from ..storing.proposals import Options


@dataclass(frozen=True, kw_only=True)
class BuildOptions(Options):
    out: Path | None
    defaults: Path | None
    status: str | None
    since: int | None
    jobs: int | None
    forget: bool  # the row and the defaults that the folder was last built with
    sheet: Path | None = None

    def __post_init__(self) -> None:
        if folded(self.status or "") not in ("", "replacement", "supplement"):
            raise InputError(f"The status is replacement or supplement. Found '{self.status}'.")
        if self.since is not None and folded(self.status or "") != "supplement":
            raise InputError("--since is the revision that a supplement adds to. Add --status supplement.")

    def skipped(self, store: Store) -> list[Path]:
        """What may lie in the folder without being part of it."""
        return [store.folder, *filter(None, [self.sheet, self.out])]
