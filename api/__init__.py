"""The HTTP service. Each route reads its request, calls a workflow and answers."""

from ..workflows.repository.harvesting import Repository
from .app import create_app, serve

__all__ = ["Repository", "create_app", "serve"]
