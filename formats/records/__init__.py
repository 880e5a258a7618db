"""Bibliographic records: MARC, MODS, Dublin Core, EAD, BIBFRAME and Libris, each read into one plain `Record`."""

from .lookup import look_up_record
from .recognition import read_embedded

__all__ = ["look_up_record", "read_embedded"]
