"""An embedded ICC profile (ICC.1, 7.2)."""

from functools import lru_cache

from PIL import ImageCms

from ..base.findings import warning
from ..model import Place
from .facts import FileFacts, ImageFacts, header_text

_HEADER_BYTES = 128
_MAJOR_VERSIONS = (2, 3, 4, 5)


def add_profile(file: FileFacts, image: ImageFacts, profile: bytes) -> None:
    """Fill in its name and version, or warn that it is damaged."""
    if found := _read_profile(profile):
        image.icc_name, image.icc_version = found
        return
    message = "The ICC profile in the file is damaged, so its name and version are left out. Embed the profile again."
    finding = warning("icc-damaged", message, Place(file.name))
    if finding not in file.findings:
        file.findings.append(finding)


@lru_cache(maxsize=4)
def _read_profile(profile: bytes) -> tuple[str | None, str] | None:
    stated_size = int.from_bytes(profile[:4])
    if not _HEADER_BYTES < stated_size <= len(profile) or profile[36:40] != b"acsp":
        return None
    if profile[8] not in _MAJOR_VERSIONS or not _tags_fit(profile):
        return None
    version = f"{profile[8]}.{profile[9] >> 4}.{profile[9] & 15}"
    try:
        return header_text(ImageCms.core.profile_frombytes(profile).profile_description), version
    except OSError:  # Little CMS does not read every whole profile
        return None, version


def _tags_fit(profile: bytes) -> bool:
    """Whether all that the tag table (7.3) points at is there."""
    start = _HEADER_BYTES + 4
    end = start + 12 * int.from_bytes(profile[_HEADER_BYTES:start])
    return end <= len(profile) and all(
        int.from_bytes(profile[at + 4 : at + 8]) + int.from_bytes(profile[at + 8 : at + 12]) <= len(profile)
        for at in range(start, end, 12)
    )
