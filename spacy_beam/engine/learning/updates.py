"""One update to the weights, gathered before it is made."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..features import Scorer, extract
from ..hashing import GOLDEN, HALF
from ..jit.compiler import Array, kernel, routine

KEY, COLUMN, WIDTH, DELTA, _PLACE = range(5)
NOTED, APPLIED, _LOST = range(3)


class SparseUpdate(NamedTuple):
    """One update, netted, so that features which both analyses have never enter the weights."""

    entries: Array  # KEY, COLUMN, WIDTH, DELTA, _PLACE
    lookup: Array  # Holds an entry's number at its _PLACE. Anything else in it is stale.
    counts: Array  # NOTED, APPLIED, _LOST


def make_update(size: int = 1 << 14) -> SparseUpdate:
    return SparseUpdate(
        np.zeros((size, 5), np.int64), np.zeros(2 * size, np.int32), np.zeros(3, np.int64)
    )


@kernel
def home(index: Array, key: Any) -> int:
    return key & (len(index) - 1)


@routine
def note(
    update: SparseUpdate, scorer: Scorer, count: int, column: int, width: int, delta: int
) -> None:
    """Add `delta` to one of the `width` columns of each feature that was just extracted."""
    entries, lookup, counts = update
    for key in scorer.keys[:count]:
        if counts[NOTED] == len(entries):
            counts[_LOST] = 1
            return
        place = home(lookup, np.int64(np.uint64(key + column) * GOLDEN >> HALF))
        while True:
            number = lookup[place]
            if number >= counts[NOTED] or entries[number, _PLACE] != place:
                number = lookup[place] = counts[NOTED]
                counts[NOTED] += 1
                change = entries[number]
                change[KEY], change[COLUMN], change[WIDTH] = key, column, width
                change[DELTA], change[_PLACE] = 0, place
            if entries[number, KEY] == key and entries[number, COLUMN] == column:
                entries[number, DELTA] += delta
                break
            place = home(lookup, place + 1)


@kernel
def note_groups(
    update: SparseUpdate,
    scorer: Scorer,
    first_group: int,
    end_group: int,
    state: Array,
    column: int,
    width: int,
    delta: int,
) -> None:
    """`note` the features that `score_groups` sums for a state."""
    for group in range(first_group, end_group):
        note(update, scorer, extract(scorer, group, state), column, width, delta)


@kernel
def overflowed(update: SparseUpdate) -> bool:
    """Whether the update was too large to note. It must then be made again, with more room."""
    return update.counts[_LOST] != 0
