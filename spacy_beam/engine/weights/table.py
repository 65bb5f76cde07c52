"""Weights in prediction, and in a file.

A table keeps 16 bits of each feature's key, its *fingerprint*, to tell its weights from those of
other features. It is built from the rows. Where most rows are short, those take the
`narrow` layout; all others take the `overlay`.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..hashing import KEY_BITS
from ..jit.compiler import Array, kernel
from ..jit.simd import LANES, load, plus, store, zeros
from . import narrow
from .overlay import Pilots, find_pilots, lay_over, locate_overlaid, sum_overlaid
from .rows import MAX_COLUMNS, Rows, locate, sum_rows
from .storage import StoredFields, pack_array


class Table(NamedTuple):
    lines: Array  # int32: the narrow layout's, if there is one; or else the buckets again.
    buckets: Array  # int32
    cells: Array  # int32
    has_narrow: bool
    has_overlay: bool


@kernel
def _reads_overlay(table: Table, columns: int) -> bool:
    """A feature that is read for few columns has a short row."""
    return table.has_overlay and (columns > narrow.COLUMNS or not table.has_narrow)


@locate.register(Table)
def _locate(table: Table, keys: Array, rows: Array, first: int, end: int, columns: int) -> None:
    if _reads_overlay(table, columns):
        locate_overlaid(table.buckets, table.cells, keys, rows, first, end, columns)


@sum_rows.register(Table)
def _sum_rows(
    table: Table, keys: Array, rows: Array, first: int, end: int, sums: Array, columns: int
) -> None:
    total = zeros()
    if _reads_overlay(table, columns):
        sum_overlaid(table.cells, keys, rows, first, end, sums, columns)
        total = load(sums, 0)
    else:
        for column in range(LANES, columns, LANES):
            store(sums, column, zeros())
    if table.has_narrow:
        total = plus(total, narrow.sum_narrow(table.lines, keys, first, end, columns))
    store(sums, 0, total)


class FrozenWeights:
    """Rows that no longer change. Their table is built when it is first wanted."""

    def __init__(self, rows: Rows, pilots: Pilots | None = None) -> None:
        self.rows = rows
        self._pilots = pilots

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.rows, self._pilots)  # A copy of a table would not be aligned.

    @cached_property
    def table(self) -> Table:
        """The same rows give the same table on every machine."""
        is_narrow = self._choose_narrow()
        long = self.rows.select(~is_narrow)
        buckets, cells = lay_over(long, self._pilots_for(long))
        has_narrow, has_overlay = bool(is_narrow.any()), len(long.keys) > 0
        lines = narrow.lay_out_narrow(self.rows.select(is_narrow)) if has_narrow else buckets
        return Table(lines, buckets, cells, has_narrow, has_overlay)

    def save(self) -> dict[str, Any]:
        """The rows, so that training can go on; and the pilots, so that loading is quick."""
        pilots = self._pilots_for(self.rows.select(~self._choose_narrow()))
        return {
            "key_steps": pack_array(np.diff(self.rows.keys, prepend=0), np.int64),
            "sizes": pack_array(self.rows.sizes, np.uint16),
            "columns": pack_array(self.rows.columns, np.uint16),
            "weights": pack_array(self.rows.weights, np.int16),
            "pilots": pack_array(pilots.seeds, np.uint16),
            "size": pilots.size,
        }

    @classmethod
    def load(cls, record: StoredFields) -> FrozenWeights:
        keys = record.array("key_steps", np.int64, 0, 1 << KEY_BITS)
        np.cumsum(keys, out=keys)
        record.check(
            keys.min(initial=0) >= 0 and keys.max(initial=0) < 1 << KEY_BITS,
            "a feature's key is too large",
        )
        sizes = record.array("sizes", np.uint16, 1, MAX_COLUMNS + 1, len(keys))
        count = int(sizes.sum())
        columns = record.array("columns", np.uint16, 0, MAX_COLUMNS, count)
        rows = Rows(keys, sizes, columns, record.array("weights", np.int16, length=count))
        pilots = Pilots(record.array("pilots", np.uint16), record.get("size", int))
        record.check(0 < len(pilots.seeds) <= len(keys) // 2 + 1, "the pilots do not fit the rows")
        fits = 0 < pilots.size <= 64 * count + 65536
        record.check(fits, "the table's size does not fit its weights")
        return cls(rows, pilots)

    def _pilots_for(self, long: Rows) -> Pilots:
        if self._pilots is None or len(self._pilots.seeds) > 2 * len(long.keys) + 1:
            self._pilots = find_pilots(long)  # Those of format 1 leave room for the short rows too.
        return self._pilots

    def _choose_narrow(self) -> Array:
        """(features,): which rows take the narrow layout. Stored pilots depend on this."""
        is_short = self.rows.widths() <= narrow.COLUMNS
        return is_short & (2 * np.count_nonzero(is_short) > len(is_short))
