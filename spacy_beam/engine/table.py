"""Frozen weights: a compact table that gives a feature's whole row in one probe.

Rows are sparse, so they are laid over one another in a flat array. A cell holds a 16-bit weight
and 16 bits of its feature's key, by which a reader tells that row's cells from the rest. Features
fall into small buckets, and each bucket has a *pilot*: the first seed with which all its rows
landed on free cells.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .compiler import Array, entry, kernel
from .features import locate, sum_rows
from .hashing import GOLDEN, HALF, KEY_BITS, STIR
from .lanes import LANES, load, matching, plus, prefetch, store, zeros
from .storage import Record, pack_array

MAX_COLUMNS = 4096
MAX_WEIGHT = 32767
_FINGERPRINT_BITS = np.uint64(16)
_FINGERPRINT = 0xFFFF
_PILOTS = 65536
_TAKEN = -1


class Rows(NamedTuple):
    """Weights as a sparse matrix, with features in the order of their keys."""

    keys: Array
    sizes: Array
    columns: Array
    weights: Array


class Table(NamedTuple):
    pilots: Array
    cells: Array
    size: int  # Rows start below this. MAX_COLUMNS more cells follow.


@kernel
def _bucket(key: Any, buckets: int) -> Any:
    return ((key >> _FINGERPRINT_BITS) * np.uint64(buckets)) >> HALF


@kernel
def _start(key: Any, pilot: Any, size: int) -> Any:
    return ((((key ^ (pilot * GOLDEN)) * STIR) >> HALF) * np.uint64(size)) >> HALF


@locate.register(Table)
def _locate_in_table(table: Table, keys: Array, rows: Array, count: int) -> None:
    for feature in range(np.uint64(count)):
        key = np.uint64(keys[feature])
        rows[feature] = _start(key, table.pilots[_bucket(key, len(table.pilots))], table.size)
        prefetch(table.cells, rows[feature])


@sum_rows.register(Table)
def _sum_table_rows(
    table: Table, keys: Array, rows: Array, first: int, end: int, sums: Array, columns: int
) -> None:
    for column in range(0, columns, LANES):
        total = zeros()
        for feature in range(np.uint64(first), np.uint64(end)):
            cells = load(table.cells, rows[feature] + column)
            total = plus(total, matching(cells, keys[feature] & _FINGERPRINT))
        store(sums, column, total)


def build_table(rows: Rows) -> Table:
    """Find a place for every row, in a table that is at most two thirds full."""
    keys = rows.keys.view(np.uint64)
    pilots = np.zeros(len(keys) // 2 + 1, np.uint16)
    buckets = _bucket(keys, len(pilots)).view(np.int64)
    bucket_rows = np.searchsorted(buckets, np.arange(len(pilots) + 1))
    row_cells = np.concatenate([[0], np.cumsum(rows.sizes, dtype=np.int64)])
    # Large buckets go first, while there is most room.
    order = np.argsort(-np.diff(row_cells[bucket_rows]), kind="stable")
    size = len(rows.weights) + 64
    while True:
        size += size // 2
        marks = np.zeros(size + MAX_COLUMNS, np.int32)
        if _find_pilots(keys, rows.columns, row_cells, bucket_rows, order, marks, size, pilots):
            return _lay_out(rows, pilots, size)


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


def _lay_out(rows: Rows, pilots: Array, size: int) -> Table:
    keys = rows.keys.view(np.uint64)
    starts = _start(keys, pilots[_bucket(keys, len(pilots))], size).astype(np.uint32)
    fingerprints = np.repeat((rows.keys & _FINGERPRINT).astype(np.int32), rows.sizes)
    cells = np.zeros(size + MAX_COLUMNS, np.int32)
    places = np.repeat(starts, rows.sizes) + rows.columns
    cells[places] = rows.weights.astype(np.int32) << 16 | fingerprints
    return Table(pilots, cells, size)


def save_table(rows: Rows, table: Table) -> dict[str, Any]:
    """The rows themselves, so that training can go on, and the pilots, so that loading is quick."""
    return {
        "key_steps": pack_array(np.diff(rows.keys, prepend=0), np.int64),
        "sizes": pack_array(rows.sizes, np.uint16),
        "columns": pack_array(rows.columns, np.uint16),
        "weights": pack_array(rows.weights, np.int16),
        "pilots": pack_array(table.pilots, np.uint16),
        "size": table.size,
    }


def load_table(record: Record) -> tuple[Rows, Table]:
    keys = np.cumsum(record.array("key_steps", np.int64, 0, 1 << KEY_BITS))
    sizes = record.array("sizes", np.uint16, 1, MAX_COLUMNS + 1, len(keys))
    count = int(sizes.sum())
    columns = record.array("columns", np.uint16, 0, MAX_COLUMNS, count)
    weights = record.array("weights", np.int16, length=count)
    pilots = record.array("pilots", np.uint16, length=len(keys) // 2 + 1)
    size = record.get("size", int)
    record.check(not (keys >> KEY_BITS).any(), "a feature's key is too large")
    record.check(0 < size <= 64 * count + 65536, "the table's size does not fit its weights")
    rows = Rows(keys, sizes, columns, weights)
    return rows, _lay_out(rows, pilots, size)
