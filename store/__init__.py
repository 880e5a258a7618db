"""The ledger of revisions, and the SPARQL index that is derived from it."""

from .indexes.sparql import QueryLimits
from .lists.holdings import Selection
from .lists.tokens import Role, Token
from .records import Cause, Copy, Holding, Revision
from .store import Store

__all__ = ["Cause", "Copy", "Holding", "QueryLimits", "Revision", "Role", "Selection", "Store", "Token"]
