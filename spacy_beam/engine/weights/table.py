"""Frozen weights: a compact table that gives a feature's whole row in one probe.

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

from ..features import locate, prefetch_key, sum_rows
from ..hashing import GOLDEN, HALF, KEY_BITS, STIR
from ..jit.compiler import Array, entry, kernel
from ..jit.simd import LANES, load, load_half, matching, plus, prefetch, store, zeros
from .storage import Record, pack_array

MAX_COLUMNS = 4096
MAX_WEIGHT = 32767
_FINGERPRINT_BITS = np.uint64(16)
_FINGERPRINT = 0xFFFF
_PILOTS = 65536
_TAKEN = -1
_LINE = 16  # Cells in a line of the cache.


class Rows(NamedTuple):
    """Weights as a sparse matrix, with features in the order of their keys."""

    keys: Array
    sizes: Array
    columns: Array
    weights: Array


class Table(NamedTuple):
    buckets: Array  # The pilot in the high half, the filter in the low.
    cells: Array
    size: int  # Rows start below this. MAX_COLUMNS more cells follow, and then the row of zeros.


@kernel
def _bucket(key: Any, buckets: int) -> Any:
    return ((key >> _FINGERPRINT_BITS) * np.uint64(buckets)) >> HALF


@kernel
def _start(key: Any, pilot: Any, size: int) -> Any:
    return ((((key ^ (pilot * GOLDEN)) * STIR) >> HALF) * np.uint64(size)) >> HALF


@kernel
def _filter_bits(key: int) -> int:
    return 1 << (key & 15) | 1 << (key >> 4 & 15)


@prefetch_key.register(Table)
def _prefetch_in_table(table: Table, key: int) -> None:
    prefetch(table.buckets, _bucket(np.uint64(key), len(table.buckets)))


@locate.register(Table)
def _locate_in_table(table: Table, keys: Array, rows: Array, count: int) -> None:
    for feature in range(np.uint64(count)):
        key = keys[feature]
        bucket = table.buckets[_bucket(np.uint64(key), len(table.buckets))]
        start = np.int64(_start(np.uint64(key), np.uint64(bucket >> 16), table.size))
        is_absent = _filter_bits(key) & ~bucket != 0
        rows[feature] = max(start, is_absent * (table.size + MAX_COLUMNS))
        prefetch(table.cells, rows[feature])
        prefetch(table.cells, rows[feature] + LANES // 2 - 1)


@sum_rows.register(Table)
def _sum_table_rows(
    table: Table, keys: Array, rows: Array, first: int, end: int, sums: Array, columns: int
) -> None:
    if columns <= LANES // 2:
        total = zeros()
        for feature in range(np.uint64(first), np.uint64(end)):
            cells = load_half(table.cells, rows[feature])
            total = plus(total, matching(cells, keys[feature] & _FINGERPRINT))
        store(sums, 0, total)
        return
    if columns > LANES:  # Long rows are worth the trouble of leaving out the absent ones.
        present = np.uint64(first)
        for feature in range(np.uint64(first), np.uint64(end)):
            rows[present], keys[present] = rows[feature], keys[feature]
            present += np.uint64(rows[feature] < table.size)
        end = np.int64(present)  # type: ignore[assignment]
        for column in range(_LINE, columns + _LINE, _LINE):
            for feature in range(np.uint64(first), present):
                prefetch(table.cells, rows[feature] + min(column, columns - 1))
    for column in range(0, columns, LANES):
        total = zeros()
        for feature in range(np.uint64(first), np.uint64(end)):
            cells = load(table.cells, rows[feature] + column)
            total = plus(total, matching(cells, keys[feature] & _FINGERPRINT))
        store(sums, column, total)


def build_table(rows: Rows) -> Table:
    """Find a place for every row, in as small a table as is quick to find."""
    keys = rows.keys.view(np.uint64)
    pilots = np.zeros(len(keys) // 2 + 1, np.uint16)
    buckets = _bucket(keys, len(pilots)).view(np.int64)
    bucket_rows = np.searchsorted(buckets, np.arange(len(pilots) + 1))
    row_cells = np.concatenate([[0], np.cumsum(rows.sizes, dtype=np.int64)])
    # Large buckets go first, while there is most room.
    order = np.argsort(-np.diff(row_cells[bucket_rows]), kind="stable")
    size = len(rows.weights) + 64
    spare = 6 if rows.columns.max(initial=0) < LANES // 2 else 2  # Short rows pack more tightly.
    while True:
        size += size // spare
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
    cells = np.zeros(size + 2 * MAX_COLUMNS, np.int32)
    table = Table(pilots.astype(np.uint32) << 16, cells, size)
    _fill(table, rows)
    return table


@entry
def _fill(table: Table, rows: Rows) -> None:
    end = 0
    for row, key in enumerate(rows.keys):
        bucket = _bucket(np.uint64(key), len(table.buckets))
        table.buckets[bucket] |= _filter_bits(key)
        start = _start(np.uint64(key), np.uint64(table.buckets[bucket] >> 16), table.size)
        first, end = end, end + rows.sizes[row]
        for cell in range(first, end):
            weight = rows.weights[cell]
            table.cells[start + rows.columns[cell]] = weight << 16 | key & _FINGERPRINT


def save_table(rows: Rows, table: Table) -> dict[str, Any]:
    """The rows themselves, so that training can go on, and the pilots, so that loading is quick."""
    return {
        "key_steps": pack_array(np.diff(rows.keys, prepend=0), np.int64),
        "sizes": pack_array(rows.sizes, np.uint16),
        "columns": pack_array(rows.columns, np.uint16),
        "weights": pack_array(rows.weights, np.int16),
        "pilots": pack_array(table.buckets >> 16, np.uint16),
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
