"""Writing a folder's first description."""

import os
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ...base.text import did_you_mean, folded
from ...ingest.description.keys import MODELS
from ...ingest.files.listing import DESCRIPTION_NAME
from ...ingest.first_description import write_first_description
from ...ingest.survey import Survey
from ...model import InputError


@dataclass(frozen=True)
class DescribeResult:
    path: Path
    profile: str
    files: int
    pages: int

    def as_json(self) -> dict[str, Any]:
        return {"path": str(self.path), "profile": self.profile, "files": self.files, "pages": self.pages}


def describe(folder: str | PathLike[str], *, profile: str | None = None) -> DescribeResult:
    """Write a commented `package.toml` from what the files and their names tell. One that is there is never touched."""
    path = Path(folder) / DESCRIPTION_NAME
    if profile and folded(profile) not in MODELS:
        known = ", ".join(MODELS)
        raise InputError(f"The profile is one of {known}. Found '{profile}'.{did_you_mean(profile, MODELS)}")
    if not path.parent.is_dir():
        raise InputError(f"{folder} is not a folder. Name the folder that holds the scans.")
    taken = f"{path} is there already, and is never overwritten. Edit it, or move it away first."
    if os.path.lexists(path):
        raise InputError(taken)
    survey = Survey(path.parent)
    if inner := next((name for name in survey.names if name.endswith(f"/{DESCRIPTION_NAME}")), None):
        raise InputError(f"{folder} holds other packages, such as {Path(inner).parent}. Name one package's folder.")
    chosen = folded(profile) if profile else survey.guess_profile()
    try:
        _write_new(path, write_first_description(survey, chosen).encode())
    except FileExistsError:
        raise InputError(taken) from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    return DescribeResult(path, chosen, len(survey.names), 0 if chosen == "preservation" else len(survey.masters))


def _write_new(path: Path, data: bytes) -> None:
    stream = path.open("xb")
    try:
        with stream:
            stream.write(data)
    except OSError:
        path.unlink()
        raise
