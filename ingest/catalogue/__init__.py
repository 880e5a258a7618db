"""A catalogue record, cut down to what KB's profiles take of it."""

from .brief import Creator, Record, read_record

__all__ = ["Creator", "Record", "read_record"]
