"""What a catalogue record says about a book or a serial: Libris, MARC, BIBFRAME or MODS, from a file or a URL."""

from .reading import read_record
from .record import Creator, Record

__all__ = ["Creator", "Record", "read_record"]
