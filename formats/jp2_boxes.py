"""The box structure of a JP2 file (ISO/IEC 15444-1, I.4), and its validity by jpylyzer."""

import contextlib
import io
import struct
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec, module_from_spec
from typing import Any, BinaryIO, NamedTuple

from ..base.limits import MAX_JP2_BOX_BYTES, MIB

_SUPERBOXES = (b"jp2h", b"res ", b"uinf", b"asoc")
_MAX_DEPTH = 16
_JPYLYZER_OPTIONS = {"validationFormat": "jp2", "verboseFlag": False, "nullxmlFlag": False, "packetmarkersFlag": False}


class Box(NamedTuple):
    type: bytes
    start: int  # of the contents
    end: int

    def read(self, stream: BinaryIO) -> bytes:
        stream.seek(self.start)
        return stream.read(self.end - self.start)


class BrokenBoxError(ValueError):
    pass


def boxes(stream: BinaryIO, start: int, end: int, depth: int = 0) -> Iterator[Box]:
    """Every box, nested ones too. glymur trusts the lengths, so they are checked here first."""
    while start < end:
        stream.seek(start)
        header = stream.read(16).ljust(16, b"\0")
        length, kind, long_length = struct.unpack(">I4sQ", header)
        size, length = (16, long_length) if length == 1 else (8, length or end - start)
        name = kind.decode("latin-1").strip()
        if start + max(length, size) > end:
            raise BrokenBoxError(f"it is cut short: the box {name!a} at byte {start} runs past the end")
        if length < size or depth > _MAX_DEPTH:
            raise BrokenBoxError(f"the box {name!a} at byte {start} has an impossible length")
        if length > MAX_JP2_BOX_BYTES and kind != b"jp2c":
            raise BrokenBoxError(f"the box {name!a} is larger than the limit of {MAX_JP2_BOX_BYTES // MIB} MiB")
        yield Box(kind, start + size, start + length)
        if kind in _SUPERBOXES:
            yield from boxes(stream, start + size, start + length, depth + 1)
        start += length


class _Window:
    """Slices like bytes but reads on demand. Given bytes or an mmap, jpylyzer copies the whole codestream."""

    def __init__(self, stream: BinaryIO, start: int, end: int, codestreams: frozenset[tuple[int, int]]) -> None:
        self._stream, self._start, self._end, self._codestreams = stream, start, end, codestreams

    def __len__(self) -> int:
        return self._end - self._start

    def __getitem__(self, wanted: slice) -> "bytes | _Window":
        first, last, _ = wanted.indices(self._end - self._start)
        first, last = self._start + first, self._start + max(first, last)
        if (first, last) in self._codestreams:
            return _Window(self._stream, first, last, frozenset())
        self._stream.seek(first)
        return self._stream.read(last - first)


@cache
def _load_validator() -> Any:
    """A copy of our own, which does not spell out the length of each packet for a report. No test reads them."""
    spec = find_spec("jpylyzer.boxvalidator")
    assert spec and spec.loader
    module: Any = module_from_spec(spec)
    spec.loader.exec_module(module)

    def skip_lengths(*_: object) -> str:
        return ""

    module.BoxValidator._parse_ipl = skip_lengths
    return module.BoxValidator


def failed_tests(stream: BinaryIO, size: int, found: list[Box]) -> list[str]:
    """The names of the jpylyzer tests that the file fails."""
    window = _Window(stream, 0, size, frozenset((box.start, box.end) for box in found if box.type == b"jp2c"))
    validator: Any = _load_validator()(_JPYLYZER_OPTIONS, "JP2", window)
    with contextlib.redirect_stderr(io.StringIO()):  # it prints a line for each box that it does not know
        validator.validate()
    return list(dict.fromkeys(test.tag for test in validator.tests.iter() if test.text is False))
