"""The HTTP service. Each route reads its request, calls a workflow and answers."""

from .app import create_app, serve

__all__ = ["create_app", "serve"]
