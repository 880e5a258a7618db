"""The ledger of revisions, and the SPARQL index that is derived from it."""

from .holdings import Selection
from .records import Copy, Holding, Revision
from .sparql import QueryLimits
from .store import Store
from .tokens import Role, Token

__all__ = ["Copy", "Holding", "QueryLimits", "Revision", "Role", "Selection", "Store", "Token"]
