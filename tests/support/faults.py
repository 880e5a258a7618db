"""Run as a script: the command line, killed for real just before its Nth step that changes the disk."""

import os
import signal
import sys

from metsgraph.cli import main
from metsgraph.store import backup, ledger

left = int(sys.argv.pop(1))


def step(function):
    def counted(*arguments, **options):
        global left
        if not (left := left - 1):
            os.kill(os.getpid(), signal.SIGKILL)
        return function(*arguments, **options)

    return counted


for module, name in (
    (os, "rename"),
    (os, "replace"),
    (os, "rmdir"),
    (os, "utime"),
    (ledger, "_insert"),
    (backup, "_insert"),
):
    setattr(module, name, step(getattr(module, name)))
main()
