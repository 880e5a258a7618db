"""Bibliographic records: MARC, MODS, BIBFRAME and Libris, each read into one plain `Record`."""

from .lookup import read_record
from .record import Creator, Record

__all__ = ["Creator", "Record", "read_record"]
