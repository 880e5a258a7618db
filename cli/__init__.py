"""The command line. Each command parses its arguments, calls a workflow and prints."""

from .app import app, main

__all__ = ["app", "main"]
