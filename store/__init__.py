"""The ledger of revisions, and the SPARQL index that is derived from it."""

from .records import Change, Holding, Revision
from .store import Store

__all__ = ["Change", "Holding", "Revision", "Store"]
