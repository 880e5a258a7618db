"""Where the sound of an MP3 or FLAC file lies, between the tags that programs put before and after it."""

from typing import BinaryIO

_ID3_HEADER_BYTES, _ID3V1_BYTES, _APE_FOOTER_BYTES = 10, 128, 32


def find_start(stream: BinaryIO) -> int:
    """After any ID3v2 tags, whose sizes have seven bits a byte."""
    start = 0
    while True:
        stream.seek(start)
        head = stream.read(_ID3_HEADER_BYTES)
        if len(head) < _ID3_HEADER_BYTES or not head.startswith(b"ID3") or head[3] not in (2, 3, 4):
            return start
        footer = _ID3_HEADER_BYTES if head[5] & 0x10 else 0
        start += _ID3_HEADER_BYTES + (head[6] << 21 | head[7] << 14 | head[8] << 7 | head[9]) + footer


def find_end(stream: BinaryIO, size: int) -> int:
    """Before any ID3v1 and APE tags."""
    last = stream.seek(max(0, size - _ID3V1_BYTES))
    end = last if stream.read(3) == b"TAG" else size
    stream.seek(max(0, end - _APE_FOOTER_BYTES))
    footer = stream.read(_APE_FOOTER_BYTES)
    if len(footer) == _APE_FOOTER_BYTES and footer.startswith(b"APETAGEX"):
        header = _APE_FOOTER_BYTES if footer[23] & 0x80 else 0
        end -= int.from_bytes(footer[12:16], "little") + header
    return max(0, end)
