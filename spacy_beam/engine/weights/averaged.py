"""Weights in training: a growing table that also keeps what their average needs.

A feature starts with a short list of (weight, column) pairs, and gets a dense row once that is
full. Narrow groups have dense rows from the start. Kernels cannot allocate, so learning stops when
room runs out, and Python makes more.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..jit.compiler import Array, entry, kernel
from ..jit.simd import LANES, leading, load, plus, prefetch, store, zeros
from .rows import LINE, MAX_COLUMNS, MAX_WEIGHT, Rows, aligned_zeros, home, locate, sum_rows

_PAIRS = 8
_SLACK = MAX_COLUMNS + 2 * _PAIRS + LANES  # The most cells that one change takes or one read sees.
# An index entry packs a row as start << 16 | size << 1 | is_sparse. Zero means no row.
_START_SHIFT, _SIZE_MASK, _SPARSE = 16, 0x7FFF, 1

_KEY, _ROW = range(2)
_PLACES = LINE // 16
CLOCK, _FEATURES, _CELLS, OLD_COLUMNS = range(4)


class AveragedWeights(NamedTuple):
    lines: Array  # (places, 2): _KEY and _ROW, by open addressing.
    cells: Array
    history: Array  # For each weight, the sum of its changes, each times the steps before it.
    counts: Array  # CLOCK, _FEATURES, _CELLS, OLD_COLUMNS


@kernel
def _find(lines: Array, key: int) -> int:
    """The place of a key, or the free place where it belongs.

    A line of the cache fills from its start, and is searched at once, with no branch to foretell.
    """
    line = home(key, len(lines) // _PLACES) * _PLACES
    while True:
        place, is_open = line, True
        for way in range(_PLACES):
            own = lines[np.uint64(line + way)]
            is_open &= (own[_KEY] != key) & (own[_ROW] != 0)
            place += is_open
        if not is_open:
            return place
        line = line + _PLACES & len(lines) - 1


@kernel
def prefetch_key(averaged: AveragedWeights, key: int) -> None:
    prefetch(averaged.lines, 2 * home(key, len(averaged.lines)))


@kernel
def prefetch_row(averaged: AveragedWeights, key: int) -> None:
    """For a key that was prefetched a while ago."""
    start = averaged.lines[np.uint64(_find(averaged.lines, key)), _ROW] >> _START_SHIFT
    prefetch(averaged.cells, start)
    prefetch(averaged.history, start)


@locate.register(AveragedWeights)
def _locate_in_averaged(
    averaged: AveragedWeights, keys: Array, rows: Array, first: int, end: int, columns: int
) -> None:
    for feature in range(np.uint64(first), np.uint64(end)):
        rows[feature] = averaged.lines[np.uint64(_find(averaged.lines, keys[feature])), _ROW]
        start, size = rows[feature] >> _START_SHIFT, rows[feature] >> 1 & _SIZE_MASK
        prefetch(averaged.cells, start)
        if columns > LANES:
            for part in range(1, 5):  # All of a row of up to 64 columns.
                prefetch(averaged.cells, start + max(size, _PAIRS) * part // 4)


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
    place = _find(averaged.lines, key)
    row = averaged.lines[place, _ROW]
    start, size, sparse = row >> _START_SHIFT, row >> 1 & _SIZE_MASK, row & _SPARSE
    if row == 0:
        averaged.lines[place, _KEY] = key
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
            averaged.lines[place, _ROW] = start << _START_SHIFT | (size + 1) << 1 | _SPARSE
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
    averaged.lines[place, _ROW] = dense << _START_SHIFT | width << 1
    return dense + column


@kernel
def is_full(averaged: AveragedWeights) -> bool:
    crowded = 2 * averaged.counts[_FEATURES] >= len(averaged.lines)
    return crowded or averaged.counts[_CELLS] + _SLACK > len(averaged.cells)


@kernel
def has_key(averaged: AveragedWeights, key: int) -> bool:
    return averaged.lines[_find(averaged.lines, key), _ROW] != 0


@kernel
def add(averaged: AveragedWeights, key: int, column: int, width: int, delta: int) -> None:
    """Change one of a feature's `width` weights. The table must not be full."""
    cell = _cell(averaged, key, column, width)
    averaged.cells[cell] += delta
    averaged.history[cell] += delta * max(averaged.counts[CLOCK] - 1, 0)


@entry
def _reindex(old: Array, new: Array) -> None:
    for place in range(len(old)):
        if old[place, _ROW] != 0:
            moved = _find(new, old[place, _KEY])
            new[moved, _KEY], new[moved, _ROW] = old[place, _KEY], old[place, _ROW]


def _make_lines(places: int) -> Array:
    return aligned_zeros(2 * places, np.int64).reshape(places, 2)


def enlarge(averaged: AveragedWeights) -> AveragedWeights:
    """Double whichever array is full."""
    lines, cells, history, counts = averaged
    if 2 * counts[_FEATURES] >= len(lines):
        lines = _make_lines(2 * len(lines))
        _reindex(averaged.lines, lines)
    else:
        size = 2 * len(cells)  # Pages of zeros cost nothing until they are written.
        cells, history = np.zeros(size, np.int32), np.zeros(size, np.int64)
        cells[: len(averaged.cells)] = averaged.cells
        history[: len(averaged.cells)] = averaged.history
    return AveragedWeights(lines, cells, history, counts)


def make_averaged(rows: Rows | None = None) -> AveragedWeights:
    """All zeros; or weights that were frozen, which then learn gently."""
    places, size = max(1 << (2 * len(rows.keys) if rows else 0).bit_length(), 1024), 4 * _SLACK
    cells, history = np.zeros(size, np.int32), np.zeros(size, np.int64)
    averaged = AveragedWeights(_make_lines(places), cells, history, np.zeros(4, np.int64))
    if rows and len(rows.keys):
        widths, done = rows.widths().astype(np.int64), np.zeros(2, np.int64)
        while not _thaw(averaged, rows, widths, done):
            averaged = enlarge(averaged)
        averaged.counts[OLD_COLUMNS] = widths.max()
    return averaged


@entry
def _thaw(averaged: AveragedWeights, rows: Rows, widths: Array, done: Array) -> bool:
    """Add the rows. `done` counts rows and weights. False if the table filled up: call again."""
    for row in range(done[0], len(rows.keys)):
        if is_full(averaged):
            return False
        first, end, width = done[1], done[1] + rows.sizes[row], widths[row]
        for weight in range(first, end):
            column: Any = np.int64(rows.columns[weight])
            add(averaged, rows.keys[row], column, width, rows.weights[weight])
        done[0], done[1] = row + 1, end
    return True


@entry
def _rate_features(averaged: AveragedWeights, strengths: Array) -> None:
    """The latest weights count beside the averages, or no newcomer would stand a chance."""
    clock = max(averaged.counts[CLOCK], 1)
    for place in range(len(averaged.lines)):
        row = averaged.lines[place, _ROW]
        start = row >> _START_SHIFT
        for cell in range(start, start + (row >> 1 & _SIZE_MASK)):
            mean = averaged.cells[cell] - averaged.history[cell] // clock
            strengths[place] = max(strengths[place], abs(averaged.cells[cell]) + abs(mean))


@entry
def _copy_features(old: AveragedWeights, new: AveragedWeights, chosen: Array) -> None:
    for place in chosen:
        key, row = old.lines[place, _KEY], old.lines[place, _ROW]
        start, moved = row >> _START_SHIFT, new.counts[_CELLS]
        size = 2 * _PAIRS if row & _SPARSE else row >> 1 & _SIZE_MASK
        for cell in range(size):
            new.cells[moved + cell] = old.cells[start + cell]
            new.history[moved + cell] = old.history[start + cell]
        found = _find(new.lines, key)
        new.lines[found, _KEY], new.lines[found, _ROW] = key, row + (moved - start << _START_SHIFT)
        new.counts[_CELLS] += size


def count_bytes(averaged: AveragedWeights) -> int:
    return averaged.lines.nbytes + 12 * int(averaged.counts[_CELLS])


def thin(averaged: AveragedWeights) -> AveragedWeights:
    """The stronger half of the features, with their histories. The rest may get in again."""
    strengths = np.zeros(len(averaged.lines), np.int32)
    _rate_features(averaged, strengths)
    half = averaged.counts[_FEATURES] // 2
    chosen = np.flatnonzero(strengths > np.partition(strengths, -half - 1)[-half - 1])
    counts = averaged.counts.copy()
    counts[_FEATURES], counts[_CELLS] = len(chosen), 0
    index = _make_lines(max(len(averaged.lines) // 2, _PLACES))
    size = len(averaged.cells)
    thinned = AveragedWeights(index, np.zeros(size, np.int32), np.zeros(size, np.int64), counts)
    _copy_features(averaged, thinned, chosen)
    return thinned


@entry
def _list_averages(averaged: AveragedWeights, keys: Array, columns: Array, weights: Array) -> int:
    found, clock = 0, max(averaged.counts[CLOCK], 1)
    for place in range(len(averaged.lines)):
        row = averaged.lines[place, _ROW]
        start = row >> _START_SHIFT
        for cell in range(start, start + (row >> 1 & _SIZE_MASK)):
            keys[found] = averaged.lines[place, _KEY]
            columns[found] = averaged.cells[cell + _PAIRS] if row & _SPARSE else cell - start
            weights[found] = averaged.cells[cell] - (2 * averaged.history[cell] + clock) // (
                2 * clock
            )
            found += weights[found] != 0
    return found


class Source(NamedTuple):
    """The weights that training began from, and their share in the result."""

    rows: Rows
    share: float

    def mix(self, keys: Array, columns: Array, weights: Array) -> Array:
        """The weights of new labels' columns stay as they were learned."""
        rows = self.rows
        places = np.repeat(rows.keys, rows.sizes) * MAX_COLUMNS + rows.columns
        order, wanted = np.argsort(places, kind="stable"), keys * MAX_COLUMNS + columns
        found = order.take(np.searchsorted(places[order], wanted), mode="clip")
        old = np.where(places[found] == wanted, rows.weights[found], 0)
        shares = self.share * (columns <= rows.columns.max())
        return np.rint(weights + shares * (old - weights)).astype(np.int32)


def average(averaged: AveragedWeights, max_weights: int, source: Source | None = None) -> Rows:
    """Each weight's mean over all training steps. Only the largest are kept."""
    room = averaged.counts[_CELLS] + 1
    keys, columns = np.empty(room, np.int64), np.empty(room, np.uint16)
    weights = np.empty(room, np.int32)
    count = _list_averages(averaged, keys, columns, weights)
    keys, columns, weights = keys[:count], columns[:count], weights[:count]
    if source and len(source.rows.keys):
        weights = source.mix(keys, columns, weights)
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
