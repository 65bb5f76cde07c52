"""A layout for long rows, which is compact and loses no weight.

Rows are sparse, so they are laid over one another in a flat array. A cell holds a 16-bit weight
and 16 bits of its feature's key, by which a reader tells that row's cells from the rest. Features
fall into small buckets, and each bucket has a *pilot*: the first seed with which all its rows
landed on free cells.

Many of the features that are looked up have no weights, and the cells that they would read are the
ones least likely to be in the cache. So a bucket also has a small Bloom filter, which sends most of
them to one row of zeros.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..hashing import GOLDEN, HALF, STIR
from ..jit.compiler import Array, entry, kernel
from ..jit.simd import LANES, load, matching, plus, prefetch, store, zeros
from .rows import LINE, MAX_COLUMNS, Rows, home

_FINGERPRINT = 0xFFFF
_PILOTS = 65536
_TAKEN = -1
_LINE = LINE // 4
_FETCHED = 5  # Lines of a row. The processor foresees the rest of a longer one.
# Rows start below the table's size. MAX_COLUMNS more cells follow, and then the row of zeros.
_TAIL = 2 * MAX_COLUMNS


class Pilots(NamedTuple):
    seeds: Array  # (buckets,)
    size: int


@kernel
def _start(key: Any, pilot: Any, size: int) -> Any:
    return ((((key ^ (pilot * GOLDEN)) * STIR) >> HALF) * np.uint64(size)) >> HALF


@kernel
def _filter_bits(key: int) -> int:
    return 1 << (key & 15) | 1 << (key >> 4 & 15)


@kernel
def locate_overlaid(
    buckets: Array, cells: Array, keys: Array, rows: Array, first: int, end: int, columns: int
) -> None:
    """A bucket has the pilot in its high half, and the filter in its low one."""
    size = len(cells) - _TAIL
    for feature in range(np.uint64(first), np.uint64(end)):
        key = keys[feature]
        bucket = np.uint32(buckets[np.uint64(home(key, len(buckets)))])
        start = np.int64(_start(np.uint64(key), np.uint64(bucket >> 16), size))
        is_absent = _filter_bits(key) & ~bucket != 0
        rows[feature] = row = max(start, is_absent * (size + MAX_COLUMNS))
        for line in range(_FETCHED):
            prefetch(cells, row + min(line * _LINE, columns - 1))


@kernel
def sum_overlaid(
    cells: Array, keys: Array, rows: Array, first: int, end: int, sums: Array, columns: int
) -> None:
    """Three vectors at a time while there are so many, which reads each key less often."""
    column = 0
    while column + 2 * LANES < columns:
        one = two = three = zeros()
        for feature in range(np.uint64(first), np.uint64(end)):
            start, fingerprint = rows[feature] + column, keys[feature] & _FINGERPRINT
            one = plus(one, matching(load(cells, start), fingerprint))
            two = plus(two, matching(load(cells, start + LANES), fingerprint))
            three = plus(three, matching(load(cells, start + 2 * LANES), fingerprint))
        for total in one, two, three:
            store(sums, column, total)
            column += LANES
    while column < columns:
        total = zeros()
        for feature in range(np.uint64(first), np.uint64(end)):
            found = load(cells, rows[feature] + column)
            total = plus(total, matching(found, keys[feature] & _FINGERPRINT))
        store(sums, column, total)
        column += LANES


def find_pilots(rows: Rows) -> Pilots:
    """Find a place for every row, in as small a table as is quick to find."""
    keys = rows.keys.view(np.uint64)
    pilots = np.zeros(len(keys) // 2 + 1, np.uint16)
    buckets = home(keys, len(pilots))
    bucket_rows = np.searchsorted(buckets, np.arange(len(pilots) + 1))
    row_cells = np.concatenate([[0], np.cumsum(rows.sizes, dtype=np.int64)])
    # Large buckets go first, while there is most room.
    order = np.argsort(-np.diff(row_cells[bucket_rows]), kind="stable")
    size = len(rows.weights) + 64
    while True:
        size += size // 2
        marks = np.zeros(size + MAX_COLUMNS, np.int32)
        if _find_pilots(keys, rows.columns, row_cells, bucket_rows, order, marks, size, pilots):
            return Pilots(pilots, size)


@entry
def _find_pilots(
    keys: Array,
    columns: Array,
    row_cells: Array,
    bucket_rows: Array,
    order: Array,
    marks: Array,
    size: int,
    pilots: Array,
) -> bool:
    for bucket in order:
        first, end = bucket_rows[bucket], bucket_rows[bucket + 1]
        pilot = 0
        while not _mark(keys, columns, row_cells, first, end, pilot, size, marks, pilot + 1):
            pilot += 1
            if pilot == _PILOTS:
                return False
        _mark(keys, columns, row_cells, first, end, pilot, size, marks, _TAKEN)
        pilots[bucket] = pilot
    return True


@kernel
def _mark(
    keys: Array,
    columns: Array,
    row_cells: Array,
    first: int,
    end: int,
    pilot: int,
    size: int,
    marks: Array,
    mark: int,
) -> bool:
    """Claim the cells of some rows. Fails at one that is taken, or that bears this mark already."""
    for row in range(first, end):
        start = _start(keys[row], np.uint64(pilot), size)
        for cell in range(row_cells[row], row_cells[row + 1]):
            place = start + columns[cell]
            if marks[place] == _TAKEN or marks[place] == mark:
                return False
            marks[place] = mark
    return True


def lay_over(rows: Rows, pilots: Pilots) -> tuple[Array, Array]:
    """The buckets and the cells."""
    buckets = (pilots.seeds.astype(np.uint32) << 16).view(np.int32)
    cells = np.zeros(pilots.size + _TAIL, np.int32)
    _fill(buckets, cells, pilots, rows)
    return buckets, cells


@entry
def _fill(buckets: Array, cells: Array, pilots: Pilots, rows: Rows) -> None:
    end = 0
    for row, key in enumerate(rows.keys):
        bucket = home(key, len(buckets))
        buckets[bucket] |= _filter_bits(key)
        start = _start(np.uint64(key), np.uint64(pilots.seeds[bucket]), pilots.size)
        first, end = end, end + rows.sizes[row]
        for cell in range(first, end):
            cells[start + rows.columns[cell]] = rows.weights[cell] << 16 | key & _FINGERPRINT
