"""The command line. Each command parses its arguments, calls a workflow and prints."""

import sys

# `python -m` puts the current folder, which may be a supplier's delivery, first in the path of imports.
if sys.argv[:1] == ["-m"] and __name__ in sys.orig_argv and not sys.flags.safe_path:
    del sys.path[0]

from .app import app, main

__all__ = ["app", "main"]
