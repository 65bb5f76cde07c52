"""One update to the weights, gathered before it is made."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..features import Scorer, extract
from ..hashing import GOLDEN, HALF, LOTS, draw
from ..jit.compiler import Array, entry, kernel, routine
from ..weights.averaged import (
    CLOCK,
    OLD_COLUMNS,
    AveragedWeights,
    add,
    enlarge,
    has_key,
    is_full,
    prefetch_key,
    prefetch_row,
)

# An update is large beside weights that were averaged and saved, and would make them forget. So it
# is divided by this, except in the columns of new labels.
GENTLE = 8
_AHEAD = 8  # How many changes ahead their weights are sent for.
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
        place = np.int64(np.uint64(key + column) * GOLDEN >> HALF) & len(lookup) - 1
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
            place = place + 1 & len(lookup) - 1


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


@kernel
def _is_admitted(averaged: AveragedWeights, key: int, admitted: int) -> bool:
    """A new feature gets in by lot (McMahan and others 2013), so rare ones seldom take up room."""
    return draw(key, -1 - averaged.counts[CLOCK]) < admitted or has_key(averaged, key)


@kernel
def _drop_zeros(update: SparseUpdate) -> None:
    """Most changes of the two analyses cancel out."""
    entries, kept = update.entries, 0
    for number in range(np.uint64(update.counts[NOTED])):
        for field in range(_PLACE):
            entries[np.uint64(kept), field] = entries[number, field]
        kept += entries[number, DELTA] != 0
    update.counts[NOTED] = kept


@routine
def apply(averaged: AveragedWeights, update: SparseUpdate, admitted: int) -> bool:
    """Make the noted changes and forget them. False if the table filled up first: call again."""
    entries, _, counts = update
    if counts[APPLIED] == 0:
        _drop_zeros(update)
    while counts[APPLIED] < counts[NOTED]:
        change = entries[counts[APPLIED]]
        prefetch_key(averaged, entries[min(counts[APPLIED] + 2 * _AHEAD, counts[NOTED] - 1), KEY])
        prefetch_row(averaged, entries[min(counts[APPLIED] + _AHEAD, counts[NOTED] - 1), KEY])
        is_old = change[COLUMN] < averaged.counts[OLD_COLUMNS]
        delta = int(change[DELTA] / GENTLE) if is_old else change[DELTA]
        if delta != 0 and _is_admitted(averaged, change[KEY], admitted):
            if is_full(averaged):
                return False
            add(averaged, change[KEY], change[COLUMN], change[WIDTH], delta)
        counts[APPLIED] += 1
    counts[NOTED] = counts[APPLIED] = 0
    return True


@entry
def _apply_noted(update: SparseUpdate, averaged: AveragedWeights, admitted: int) -> bool:
    return apply(averaged, update, admitted)


def make_room(
    averaged: AveragedWeights, update: SparseUpdate, admitted: int = LOTS
) -> tuple[AveragedWeights, SparseUpdate]:
    """Enlarge whichever was too small, and finish the update that was under way."""
    if overflowed(update):
        return averaged, make_update(2 * len(update.entries))
    while not _apply_noted(update, averaged, admitted):
        averaged = enlarge(averaged)
    return averaged, update
