"""OAI-PMH 2.0: the store as a repository that portals harvest."""

from .protocol import Harvesting
from .repository import Repository

__all__ = ["Harvesting", "Repository"]
