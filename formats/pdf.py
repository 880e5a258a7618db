"""A PDF's number of pages, and whether it has its end."""

import logging
import re
import warnings
from importlib import import_module
from typing import Any, BinaryIO

from ..base.findings import info
from ..base.limits import MIB
from ..model import Place
from ..model.namespaces import MG
from .facts import CUT_SHORT, DamageError, FileFacts, MediaFacts

_OBJECT = re.compile(rb"[0-9]\s+[0-9]{1,5}\s+obj\b")


def has_end(stream: BinaryIO, size: int) -> bool:
    stream.seek(max(0, size - MIB))
    _, marker, rest = stream.read().rpartition(b"%%EOF")
    return bool(marker) and not _OBJECT.search(rest)  # a file that was updated or linearised has earlier markers too


def read_pdf(stream: BinaryIO, file: FileFacts) -> None:
    if not has_end(stream, file.size):
        raise DamageError(CUT_SHORT)
    if pages := _count_pages(stream):
        file.media = MediaFacts("PDF", {MG.pageCount: pages}, {"pages": str(pages)})
    else:
        message = "The PDF's pages cannot be counted: it needs a password, or its page tree cannot be read."
        file.findings.append(info("pdf-pages", message, Place(file.name)))


def _count_pages(stream: BinaryIO) -> int | None:
    pypdf: Any = import_module("pypdf")
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            return len(pypdf.PdfReader(stream).pages)
    except OSError:
        raise
    except Exception:  # pypdf raises whatever a broken file leads it to
        return None
