"""A long list, one stretch at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

_Item = TypeVar("_Item")
_Other = TypeVar("_Other")


@dataclass(frozen=True)
class Slice(Generic[_Item]):
    items: Sequence[_Item]
    number: int  # from 1
    last: int
    skipped: int
    total: int

    def mapped(self, change: Callable[[_Item], _Other]) -> "Slice[_Other]":
        return Slice(list(map(change, self.items)), self.number, self.last, self.skipped, self.total)


def fetch_slice(total: int, number: int, size: int, fetch: Callable[[int], Sequence[_Item]]) -> Slice[_Item]:
    """`fetch` is told how many to skip. A number past the end gives the last stretch, since lists shrink."""
    last = max(1, -(-total // size))
    number = min(max(number, 1), last)
    skipped = (number - 1) * size
    return Slice(fetch(skipped), number, last, skipped, total)


def sliced(items: Sequence[_Item], number: int, size: int) -> Slice[_Item]:
    return fetch_slice(len(items), number, size, lambda skipped: items[skipped : skipped + size])
