"""How long work tells of its progress."""

from collections.abc import Callable

Progress = Callable[[int, int], None]  # how many are done, and how many there are
