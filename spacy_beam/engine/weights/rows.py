"""The seam between a feature's key and its weights, which both kinds of table fill in.

A table has an array `lines`, in which the search for a key starts at `home`. Compiled templates
fetch that place as soon as they have the key.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..hashing import HALF, KEY_BITS
from ..jit.compiler import Array, entry, hook, kernel

MAX_COLUMNS = 4096
MAX_WEIGHT = 32767
LINE = 64  # Bytes in a line of the cache.
_LOW_BITS = np.uint64(KEY_BITS - 32)


class Rows(NamedTuple):
    """Weights as a sparse matrix, with features in the order of their keys."""

    keys: Array  # (features,)
    sizes: Array  # (features,): how many weights each has.
    columns: Array  # (weights,)
    weights: Array  # (weights,)

    def widths(self) -> Array:
        """(features,): one more than each row's last column."""
        widths = np.zeros(len(self.keys), np.uint16)
        _find_widths(self.sizes, self.columns, widths)
        return widths

    def select(self, chosen: Array) -> Rows:
        """The rows for which the mask is true."""
        if chosen.all():
            return self
        own = np.repeat(chosen, self.sizes)
        return Rows(self.keys[chosen], self.sizes[chosen], self.columns[own], self.weights[own])


@entry
def _find_widths(sizes: Array, columns: Array, widths: Array) -> None:
    end = 0
    for row in range(len(sizes)):
        first, end = end, end + sizes[row]
        for weight in range(first, end):
            widths[row] = max(widths[row], columns[weight] + 1)


@kernel
def home(key: Any, places: int) -> Any:
    """Which of so many places a key belongs in. It keeps the order of keys."""
    return np.int64(((np.uint64(key) >> _LOW_BITS) * np.uint64(places)) >> HALF)


def aligned_zeros(size: int, dtype: type) -> Array:
    """A flat array that starts where a line of the cache does."""
    memory = np.zeros(size * np.dtype(dtype).itemsize + LINE, np.uint8)
    start = -memory.ctypes.data % LINE
    return memory[start : start - LINE].view(dtype)


@hook
def locate(weights: Any, keys: Array, rows: Array, first: int, end: int, columns: int) -> None:
    """Start to fetch what `keys[first:end]` need beyond their homes, and note where in `rows`."""


@hook
def sum_rows(
    weights: Any, keys: Array, rows: Array, first: int, end: int, sums: Array, columns: int
) -> None:
    """Set `sums[:columns]` to the summed weights of `keys[first:end]`, which were located."""
