"""A layout for short rows, in which a feature takes one line of the cache.

A line holds sixteen fingerprints and then their sixteen weights, all of 16 bits. Each of the first
four columns has four of the places, so one vector comparison finds them all. The next four share
those places, under another fingerprint. Where five weights want the same four places, the weakest
is left out. That befalls one weight in 100 of a large model. A small one gets more lines instead.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..jit.compiler import Array, entry, kernel
from ..jit.simd import LANES, fold, matching_pairs, plus, zeros
from .rows import LINE, Rows, aligned_zeros, home

COLUMNS = LANES
_HALF = _WAYS = 4
_INTS, _PLACES = LINE // 4, _HALF * _WAYS
_LOAD = 1.5  # How many weights want the most crowded four places, on average.
_ROOMY = 1 << 15  # A table grows to so many lines rather than lose a weight.


@kernel
def sum_narrow(lines: Array, keys: Array, first: int, end: int, columns: int) -> Any:
    """A vector of the summed weights of `keys[first:end]`."""
    low = high = zeros()
    size = len(lines) // _INTS
    features = range(np.uint64(first), np.uint64(end))
    if columns <= _HALF:
        for feature in features:
            key = keys[feature]
            low = plus(low, matching_pairs(lines, home(key, size) * _INTS, key))
    else:
        for feature in features:
            key = keys[feature]
            low = plus(low, matching_pairs(lines, home(key, size) * _INTS, key))
            high = plus(high, matching_pairs(lines, home(key, size) * _INTS, ~key))
    return fold(low, high)


def lay_out_narrow(rows: Rows) -> Array:
    """The lines, as a flat int32 array."""
    size = int(max(np.count_nonzero(rows.columns % _HALF == n) for n in range(_HALF)) / _LOAD) + 1
    while True:
        lines = aligned_zeros(size * _INTS, np.int32)
        if _fill(lines.view(np.int16).reshape(size, -1), rows) or size >= _ROOMY:
            return lines
        size *= 2


@entry
def _fill(lines: Array, rows: Rows) -> bool:
    """Returns whether every weight found a place."""
    end, is_whole = 0, True
    for row in range(len(rows.keys)):
        line, first, end = lines[home(rows.keys[row], len(lines))], end, end + rows.sizes[row]
        for weight in range(first, end):
            column, key = rows.columns[weight], rows.keys[row]
            weakest, least = -1, abs(np.int64(rows.weights[weight]))
            for way in range(_WAYS):  # Two neighbours in each half of the sixteen.
                place = 2 * (column % _HALF) + way % 2 + way // 2 * LANES
                if abs(np.int64(line[_PLACES + place])) < least:
                    weakest, least = place, abs(np.int64(line[_PLACES + place]))
            is_whole &= least == 0
            if weakest >= 0:
                line[weakest] = key if column < _HALF else ~key
                line[_PLACES + weakest] = rows.weights[weight]
    return is_whole
