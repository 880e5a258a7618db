"""Reading each file once, in parallel: checksum, format, and what its kind has to tell."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import BinaryIO

from lxml import etree

from ...base.disk import checksums
from ...base.findings import info, violation
from ...base.limits import MAX_XML_BYTES, MIB
from ...base.processes import cores, process_pool
from ...base.xml import BadXmlError, parse_xml
from ...formats.alto import read_alto
from ...formats.facts import FileFacts, Method
from ...formats.identification import JP2, XML, identify
from ...formats.jp2 import read_jp2
from ...model import MetsgraphError, Place

Progress = Callable[[int, int], None]  # files read, files in all

CONTENT_SUFFIXES = (".jp2", ".xml", ".pdf")

_WORTH_A_PROCESS = 100 * MIB  # a worker takes about as long to start as this takes to read
_FILE_OVERHEAD = MIB  # the fixed work on a file, as bytes of hashing
_one_parser = threading.Lock()  # MediaInfo's options, and the hush on glymur and jpylyzer, are the whole process's


def inspect_files(
    folder: Path, names: Sequence[str], method: Method, jobs: int | None = None, progress: Progress | None = None
) -> list[FileFacts]:
    files: dict[str, FileFacts] = {}
    for file in _inspect_in_turn(folder, names, method, jobs):
        files[file.name] = file
        if progress:
            progress(len(files), len(names))
    return [files[name] for name in names]


def _inspect_in_turn(folder: Path, names: Sequence[str], method: Method, jobs: int | None) -> Iterator[FileFacts]:
    work = sum(_size(folder / name) + _FILE_OVERHEAD for name in names) // _WORTH_A_PROCESS
    if min(jobs or work, len(names)) < 2:
        yield from (inspect_file(folder, name, method) for name in names)
        return
    workers = min(jobs or min(work, cores()), len(names))
    yield inspect_file(folder, names[0], method)  # which loads the parsers, for forked workers to inherit
    names, pool = names[1:], process_pool(max(1, workers - 1), may_fork=True)
    size = max(1, min(8, len(names) // (8 * workers)))
    batches = [names[start : start + size] for start in range(0, len(names), size)]
    try:
        futures = [pool.submit(_inspect_all, folder, batch, method) for batch in batches]
        # This process is a worker too, and takes its batches from the far end.
        while futures and futures[-1].cancel():
            futures.pop()
            yield from _inspect_all(folder, batches.pop(), method)
            while futures and futures[0].done():
                yield from futures.pop(0).result()
        for future in futures:
            yield from future.result()
    except BrokenExecutor as error:
        raise MetsgraphError(f"A process reading {folder} was killed. Try again with --jobs 1.") from error
    finally:
        pool.shutdown(kill_workers=True)


def _inspect_all(folder: Path, names: Sequence[str], method: Method) -> list[FileFacts]:
    return [inspect_file(folder, name, method) for name in names]


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0  # reading it will say why


def inspect_file(folder: Path, name: str, method: Method) -> FileFacts:
    file = FileFacts(name, folder / name)
    try:
        with file.path.open("rb") as stream:
            before = os.fstat(stream.fileno())
            file.size, file.modified_ns = before.st_size, before.st_mtime_ns
            if file.size or method.any_format:
                file.checksums = checksums(stream, method.algorithms)
                with _one_parser:
                    file.readable = _read(stream, file, method)
            else:
                file.findings.append(violation("file-empty", "The file is empty. Copy it again.", Place(name)))
        if has_changed(file):
            message = "The file changed while it was read. Wait until it is written, and build again."
            file.findings = [violation("file-changed", message, Place(name))]
            file.readable = False
    except OSError as error:
        message = f"The file cannot be read: {error.strerror or error}."
        file.findings.append(violation("file-unreadable", message, Place(name)))
        file.readable = False
    return file


def has_changed(file: FileFacts) -> bool:
    try:
        now = file.path.stat()
    except FileNotFoundError:
        return True
    return (now.st_size, now.st_mtime_ns) != (file.size, file.modified_ns)


def _read(stream: BinaryIO, file: FileFacts, method: Method) -> bool:
    file.format = identify(stream, file.path)
    if method.any_format:
        from ...formats.any_format import read_any

        read_any(stream, file)
        return True
    key, media_type = (file.format.key, file.format.media_type) if file.format else ("", "")
    if file.suffix == ".jp2" and key == JP2.key:
        file.format = JP2
        return read_jp2(stream, file)
    if file.suffix == ".xml" and (not key or "xml" in media_type or media_type.startswith("text/")):
        return _read_xml(stream, file)
    if file.suffix == ".pdf" and media_type == "application/pdf":
        return True
    found = f"{file.format.name} ({key})" if file.format else "of no known format"
    message = (
        f"The name ends in {file.suffix}, but the content is {found}. Convert the file, or put the right one here."
    )
    file.findings.append(violation("file-format", message, Place(file.name)))
    return False


def _read_xml(stream: BinaryIO, file: FileFacts) -> bool:
    if file.size > MAX_XML_BYTES:
        message = f"The file is larger than the limit of {MAX_XML_BYTES // MIB} MiB for XML. Is it the right one?"
        file.findings.append(violation("xml-malformed", message, Place(file.name)))
        return False
    stream.seek(0)
    try:
        root = parse_xml(stream.read(), bare=True)
    except BadXmlError as error:
        message = f"This is not well-formed XML: {error}. Have the program that wrote it write it again."
        file.findings.append(violation("xml-malformed", message, Place(file.name, line=error.line)))
        return False
    if not file.format:
        message = (
            "PRONOM knows XML by a declaration in UTF-8, which this file lacks. It parses, so it is listed as XML 1.0."
        )
        file.findings.append(info("xml-signature", message, Place(file.name)))
    file.format = (file.format or XML)._replace(media_type=XML.media_type)
    return read_alto(root, file) if etree.QName(root).localname == "alto" else True
