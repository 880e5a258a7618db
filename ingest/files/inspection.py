"""Reading each file once, in parallel: checksum, format, and what its kind has to tell."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import BinaryIO

from ...base.disk import checksums
from ...base.findings import violation
from ...base.limits import MIB
from ...base.processes import cores, process_pool
from ...base.progress import Progress
from ...formats.alto_schemas import validate_if_alto
from ...formats.facts import FileFacts, Method
from ...formats.identification import identify
from ...model import MetsgraphError, Place

# Fills in the facts of an identified file, and says whether it could. Workers are sent it, so it is no closure.
Reader = Callable[[BinaryIO, FileFacts], bool]

_WORTH_A_PROCESS = 100 * MIB  # a worker takes about as long to start as this takes to read
_FILE_OVERHEAD = MIB  # the fixed work on a file, as bytes of hashing
_one_parser = threading.Lock()  # MediaInfo's options, and the hush on glymur and jpylyzer, are the whole process's


def read_any_format(stream: BinaryIO, file: FileFacts) -> bool:
    from ...formats.any_format import read_any

    read_any(stream, file)
    validate_if_alto(stream, file)
    return True


def inspect_files(
    folder: Path,
    names: Sequence[str],
    method: Method,
    jobs: int | None = None,
    progress: Progress | None = None,
    read: Reader = read_any_format,
) -> list[FileFacts]:
    files: dict[str, FileFacts] = {}
    for file in _inspect_in_turn(folder, names, method, read, jobs):
        files[file.name] = file
        if progress:
            progress(len(files), len(names))
    return [files[name] for name in names]


def _inspect_in_turn(
    folder: Path, names: Sequence[str], method: Method, read: Reader, jobs: int | None
) -> Iterator[FileFacts]:
    work = sum(_size(folder / name) + _FILE_OVERHEAD for name in names) // _WORTH_A_PROCESS
    if min(jobs or work, len(names)) < 2:
        yield from (inspect_file(folder, name, method, read) for name in names)
        return
    workers = min(jobs or min(work, cores()), len(names))
    yield inspect_file(folder, names[0], method, read)  # which loads the parsers, for forked workers to inherit
    names, pool = names[1:], process_pool(max(1, workers - 1), may_fork=True)
    size = max(1, min(8, len(names) // (8 * workers)))
    batches = [names[start : start + size] for start in range(0, len(names), size)]
    try:
        futures = [pool.submit(_inspect_all, folder, batch, method, read) for batch in batches]
        # This process is a worker too, and takes its batches from the far end.
        while futures and futures[-1].cancel():
            futures.pop()
            yield from _inspect_all(folder, batches.pop(), method, read)
            while futures and futures[0].done():
                yield from futures.pop(0).result()
        for future in futures:
            yield from future.result()
    except BrokenExecutor as error:
        raise MetsgraphError(f"A process reading {folder} was killed. Try again with --jobs 1.") from error
    finally:
        pool.shutdown(kill_workers=True)


def _inspect_all(folder: Path, names: Sequence[str], method: Method, read: Reader) -> list[FileFacts]:
    return [inspect_file(folder, name, method, read) for name in names]


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0  # reading it will say why


def inspect_file(folder: Path, name: str, method: Method, read: Reader = read_any_format) -> FileFacts:
    file = FileFacts(name, folder / name)
    try:
        with file.path.open("rb") as stream:
            before = os.fstat(stream.fileno())
            file.size, file.modified_ns = before.st_size, before.st_mtime_ns
            file.checksums = checksums(stream, method.algorithms)
            with _one_parser:
                file.format = identify(stream, file.path)
                file.readable = read(stream, file)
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
