"""Weights in training: a growing table that also keeps what their average needs.

A feature starts with a short list of (weight, column) pairs, and gets a dense row once that is
full. Narrow groups have dense rows from the start. Kernels cannot allocate, so `apply` stops when
room runs out, and Python makes more.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..features import locate, prefetch_key, sum_rows
from ..hashing import LOTS, draw
from ..jit.compiler import Array, entry, kernel, routine
from ..jit.simd import LANES, leading, load, plus, prefetch, store, zeros
from ..learning.updates import (
    APPLIED,
    COLUMN,
    DELTA,
    KEY,
    NOTED,
    WIDTH,
    SparseUpdate,
    home,
    make_update,
    overflowed,
)
from .table import MAX_COLUMNS, MAX_WEIGHT, Rows

# An update is large beside weights that were averaged and saved, and would make them forget. So it
# is divided by this, except in the columns of new labels.
GENTLE = 8
_PAIRS = 8
_SLACK = MAX_COLUMNS + 2 * _PAIRS + LANES  # The most cells that one change takes or one read sees.
# An index entry packs a row as start << 16 | size << 1 | is_sparse. Zero means no row.
_START_SHIFT, _SIZE_MASK, _SPARSE = 16, 0x7FFF, 1

_ROW = KEY + 1
CLOCK, _FEATURES, _CELLS, _OLD_COLUMNS = range(4)


class AveragedWeights(NamedTuple):
    index: Array  # type: ignore[assignment]  # KEY and _ROW, by open addressing.
    cells: Array
    history: Array  # For each weight, the sum of its changes, each times the steps before it.
    counts: Array  # CLOCK, _FEATURES, _CELLS, _OLD_COLUMNS


@kernel
def _find(index: Array, key: int) -> int:
    """The place of a key, or the free place where it belongs."""
    place = home(index, key)
    while index[np.uint64(place), KEY] != key and index[np.uint64(place), _ROW] != 0:
        place = home(index, place + 1)
    return place


@prefetch_key.register(AveragedWeights)
def _prefetch_in_averaged(averaged: AveragedWeights, key: int) -> None:
    prefetch(averaged.index, 2 * home(averaged.index, key))


@locate.register(AveragedWeights)
def _locate_in_averaged(averaged: AveragedWeights, keys: Array, rows: Array, count: int) -> None:
    for feature in range(np.uint64(count)):
        rows[feature] = averaged.index[np.uint64(_find(averaged.index, keys[feature])), _ROW]
        prefetch(averaged.cells, rows[feature] >> _START_SHIFT)


@sum_rows.register(AveragedWeights)
def _sum_averaged_rows(
    averaged: AveragedWeights,
    keys: Array,
    rows: Array,
    first: int,
    end: int,
    sums: Array,
    columns: int,
) -> None:
    cells = averaged.cells
    if columns <= LANES:  # Rows are dense or absent, and the sum stays in a register.
        total = zeros()
        for row in rows[first:end]:
            size = (row >> 1 & _SIZE_MASK) * (1 - (row & _SPARSE))
            total = plus(total, leading(load(cells, row >> _START_SHIFT), size))
        store(sums, 0, total)
        return
    for column in range(0, columns, LANES):
        store(sums, column, zeros())
    for row in rows[first:end]:
        start, size = row >> _START_SHIFT, row >> 1 & _SIZE_MASK
        if row & _SPARSE:
            for cell in range(np.uint64(start), np.uint64(start + size)):
                column = cells[cell + np.uint64(_PAIRS)]
                if column < columns:
                    sums[np.uint64(column)] += cells[cell]
        else:
            for column in range(0, min(size, columns), LANES):
                weights = leading(load(cells, start + column), size - column)
                store(sums, column, plus(load(sums, column), weights))


@kernel
def _cell(averaged: AveragedWeights, key: int, column: int, width: int) -> int:
    """Where a weight is kept. Makes or widens the feature's row if need be."""
    cells, counts = averaged.cells, averaged.counts
    place = _find(averaged.index, key)
    row = averaged.index[place, _ROW]
    start, size, sparse = row >> _START_SHIFT, row >> 1 & _SIZE_MASK, row & _SPARSE
    if row == 0:
        averaged.index[place, KEY] = key
        counts[_FEATURES] += 1
        if width > 2 * _PAIRS:
            start, sparse = counts[_CELLS], _SPARSE
            counts[_CELLS] += 2 * _PAIRS
    if sparse:
        for cell in range(start, start + size):
            if cells[cell + _PAIRS] == column:
                return cell
        if size < _PAIRS:
            cells[start + size + _PAIRS] = column
            averaged.index[place, _ROW] = start << _START_SHIFT | (size + 1) << 1 | _SPARSE
            return start + size
    elif column < size:
        return start + column
    dense = counts[_CELLS]
    for offset in range(size):
        moved = cells[start + offset + _PAIRS] if sparse else offset
        cells[dense + moved] = cells[start + offset]
        averaged.history[dense + moved] = averaged.history[start + offset]
        width = max(width, moved + 1)
    counts[_CELLS] += width
    averaged.index[place, _ROW] = dense << _START_SHIFT | width << 1
    return dense + column


@kernel
def _is_full(averaged: AveragedWeights) -> bool:
    crowded = 2 * averaged.counts[_FEATURES] >= len(averaged.index)
    return crowded or averaged.counts[_CELLS] + _SLACK > len(averaged.cells)


@kernel
def _is_admitted(averaged: AveragedWeights, key: int, admitted: int) -> bool:
    """A new feature gets in by lot (McMahan and others 2013), so rare ones seldom take up room."""
    known = averaged.index[_find(averaged.index, key), _ROW] != 0
    return known or draw(key, -1 - averaged.counts[CLOCK]) < admitted


@routine
def apply(averaged: AveragedWeights, update: SparseUpdate, admitted: int) -> bool:
    """Make the noted changes and forget them. False if the weights filled up first: call again."""
    entries, _, counts = update
    while counts[APPLIED] < counts[NOTED]:
        change = entries[counts[APPLIED]]
        ahead = entries[min(counts[APPLIED] + 8, counts[NOTED] - 1), KEY]
        prefetch(averaged.index, 2 * home(averaged.index, ahead))
        is_old = change[COLUMN] < averaged.counts[_OLD_COLUMNS]
        delta = int(change[DELTA] / GENTLE) if is_old else change[DELTA]
        if delta != 0 and _is_admitted(averaged, change[KEY], admitted):
            if _is_full(averaged):
                return False
            cell = _cell(averaged, change[KEY], change[COLUMN], change[WIDTH])
            averaged.cells[cell] += delta
            averaged.history[cell] += delta * max(averaged.counts[CLOCK] - 1, 0)
        counts[APPLIED] += 1
    counts[NOTED] = counts[APPLIED] = 0
    return True


@entry
def _apply_noted(update: SparseUpdate, averaged: AveragedWeights, admitted: int) -> bool:
    return apply(averaged, update, admitted)


@entry
def _reindex(old: Array, new: Array) -> None:
    for place in range(len(old)):
        if old[place, _ROW] != 0:
            moved = _find(new, old[place, KEY])
            new[moved, KEY], new[moved, _ROW] = old[place, KEY], old[place, _ROW]


def make_room(
    averaged: AveragedWeights, update: SparseUpdate, admitted: int = LOTS
) -> tuple[AveragedWeights, SparseUpdate]:
    """Enlarge whichever was too small, and finish the update that was under way."""
    if overflowed(update):
        return averaged, make_update(2 * len(update.entries))
    while not _apply_noted(update, averaged, admitted):
        index, cells, history, counts = averaged
        if 2 * counts[_FEATURES] >= len(index):
            index = np.zeros((2 * len(index), 2), np.int64)
            _reindex(averaged.index, index)
        else:
            size = 2 * len(cells)  # Pages of zeros cost nothing until they are written.
            cells, history = np.zeros(size, np.int32), np.zeros(size, np.int64)
            cells[: len(averaged.cells)], history[: len(averaged.cells)] = (
                averaged.cells,
                averaged.history,
            )
        averaged = AveragedWeights(index, cells, history, counts)
    return averaged, update


def make_averaged(rows: Rows | None = None) -> AveragedWeights:
    """All zeros; or weights that were frozen, which then learn gently."""
    size = 4 * _SLACK
    cells, history = np.zeros(size, np.int32), np.zeros(size, np.int64)
    averaged = AveragedWeights(np.zeros((1024, 2), np.int64), cells, history, np.zeros(4, np.int64))
    if rows is None or not len(rows.keys):
        return averaged
    firsts = np.cumsum(rows.sizes, dtype=np.int64) - rows.sizes
    widths = np.maximum.reduceat(rows.columns, firsts).astype(np.int64) + 1
    entries = np.zeros((len(rows.weights), 5), np.int64)
    entries[:, KEY] = np.repeat(rows.keys, rows.sizes)
    entries[:, WIDTH] = np.repeat(widths, rows.sizes)
    entries[:, COLUMN], entries[:, DELTA] = rows.columns, rows.weights
    everything = SparseUpdate(
        entries, np.zeros(0, np.int32), np.array([len(entries), 0, 0], np.int64)
    )
    averaged = make_room(averaged, everything)[0]
    averaged.counts[_OLD_COLUMNS] = widths.max()
    return averaged


@entry
def _rate_features(averaged: AveragedWeights, strengths: Array) -> None:
    """The latest weights count beside the averages, or no newcomer would stand a chance."""
    clock = max(averaged.counts[CLOCK], 1)
    for place in range(len(averaged.index)):
        row = averaged.index[place, _ROW]
        start = row >> _START_SHIFT
        for cell in range(start, start + (row >> 1 & _SIZE_MASK)):
            mean = averaged.cells[cell] - averaged.history[cell] // clock
            strengths[place] = max(strengths[place], abs(averaged.cells[cell]) + abs(mean))


@entry
def _copy_features(old: AveragedWeights, new: AveragedWeights, chosen: Array) -> None:
    for place in chosen:
        key, row = old.index[place, KEY], old.index[place, _ROW]
        start, moved = row >> _START_SHIFT, new.counts[_CELLS]
        size = 2 * _PAIRS if row & _SPARSE else row >> 1 & _SIZE_MASK
        for cell in range(size):
            new.cells[moved + cell] = old.cells[start + cell]
            new.history[moved + cell] = old.history[start + cell]
        found = _find(new.index, key)
        new.index[found, KEY], new.index[found, _ROW] = key, row + (moved - start << _START_SHIFT)
        new.counts[_CELLS] += size


def count_bytes(averaged: AveragedWeights) -> int:
    return averaged.index.nbytes + 12 * int(averaged.counts[_CELLS])


def thin(averaged: AveragedWeights) -> AveragedWeights:
    """The stronger half of the features, with their histories. The rest may get in again."""
    strengths = np.zeros(len(averaged.index), np.int32)
    _rate_features(averaged, strengths)
    half = averaged.counts[_FEATURES] // 2
    chosen = np.flatnonzero(strengths > np.partition(strengths, -half - 1)[-half - 1])
    counts = averaged.counts.copy()
    counts[_FEATURES], counts[_CELLS] = len(chosen), 0
    index = np.zeros((max(len(averaged.index) // 2, 2), 2), np.int64)
    size = len(averaged.cells)
    thinned = AveragedWeights(index, np.zeros(size, np.int32), np.zeros(size, np.int64), counts)
    _copy_features(averaged, thinned, chosen)
    return thinned


@entry
def _list_averages(averaged: AveragedWeights, keys: Array, columns: Array, weights: Array) -> int:
    found, clock = 0, max(averaged.counts[CLOCK], 1)
    for place in range(len(averaged.index)):
        row = averaged.index[place, _ROW]
        start = row >> _START_SHIFT
        for cell in range(start, start + (row >> 1 & _SIZE_MASK)):
            keys[found] = averaged.index[place, KEY]
            columns[found] = averaged.cells[cell + _PAIRS] if row & _SPARSE else cell - start
            weights[found] = averaged.cells[cell] - (2 * averaged.history[cell] + clock) // (
                2 * clock
            )
            found += weights[found] != 0
    return found


def average(averaged: AveragedWeights, max_weights: int) -> Rows:
    """Each weight's mean over all training steps. Only the largest are kept."""
    room = averaged.counts[_CELLS] + 1
    keys, columns = np.empty(room, np.int64), np.empty(room, np.uint16)
    weights = np.empty(room, np.int32)
    weights = weights[: _list_averages(averaged, keys, columns, weights)]
    strength = np.abs(weights)
    shrink = int(strength.max(initial=0)) // (MAX_WEIGHT + 1) + 1
    if len(weights) > max_weights:
        bar = np.partition(strength, -max_weights - 1)[-max_weights - 1]
        strength[strength <= bar] = 0
    kept = np.flatnonzero(strength >= shrink)
    kept = kept[np.argsort(keys[kept], kind="stable")]
    distinct, sizes = np.unique(keys[kept], return_counts=True)
    scaled = (weights[kept] / shrink).astype(np.int16)
    return Rows(distinct, sizes.astype(np.uint16), columns[kept], scaled)
