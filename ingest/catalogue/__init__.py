"""Released names of what now lives in `formats/records`."""

from ...formats.records import Creator, Record, read_record

__all__ = ["Creator", "Record", "read_record"]
