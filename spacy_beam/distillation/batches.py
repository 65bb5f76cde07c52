"""How work is cut up for an encoder: windows that fit it, and batches with little padding."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, TypeVar

_Item = TypeVar("_Item")


class Window(NamedTuple):
    """Stands for the positions from `start` to `end`, and sees those from `left` to `right`."""

    left: int
    start: int
    end: int
    right: int

    @property
    def width(self) -> int:
        return self.right - self.left


def even_parts(start: int, end: int, limit: int) -> Iterator[tuple[int, int]]:
    """The fewest stretches of at most `limit` positions, all about as long."""
    size = end - start
    count = -(-size // limit) or 1
    return pairwise(start + size * number // count for number in range(count + 1))


def windows(start: int, end: int, width: int) -> list[Window]:
    """One window if that is wide enough; or else several, with some context on either side."""
    margin = width // 8 if end - start > width else 0
    return [
        Window(max(low - margin, start), low, high, min(high + margin, end))
        for low, high in even_parts(start, end, width - 2 * margin)
    ]


def by_length(
    items: Iterable[_Item], length: Callable[[_Item], int], budget: int
) -> list[list[_Item]]:
    """Batches of like items, which fit the budget when padded. A longer item goes alone."""
    batches: list[list[_Item]] = []
    for size, item in sorted(((length(item), item) for item in items), key=lambda pair: pair[0]):
        if not batches or size * (len(batches[-1]) + 1) > budget:
            batches.append([])
        batches[-1].append(item)
    return batches
