"""The marks by which our own placeholders are told from scans when a folder is built again."""

import re

from ..model.namespaces import MG
from .facts import PlaceholderMark

ALTO_PAGE_ID = "metsgraph-placeholder"
IMAGE_TAG = f"{{{MG}}}placeholder"

_IMAGE_MARK = re.compile(rf'<placeholder xmlns="{re.escape(str(MG))}" page="([0-9]{{1,9}})"'.encode())


def image_mark(xml_box: bytes) -> PlaceholderMark | None:
    found = _IMAGE_MARK.match(xml_box)
    return PlaceholderMark(int(found[1]), xml_box) if found else None
