"""A map from hashes to numbers, which kernels can read and files can hold."""

from __future__ import annotations

import hashlib
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from ...engine.jit.compiler import Array, entry, kernel
from ...engine.weights.storage import StoredFields, pack_array

# Read-only arrays by the hash of their bytes, for as long as some component uses them.
_LOADED: WeakValueDictionary[object, Array] = WeakValueDictionary()


class Lookup(NamedTuple):
    """A map from one column's values to numbers."""

    keys: Array  # Sorted.
    values: Array
    starts: Array  # Keys are cut by their high bits into short runs. This has where each starts.

    @classmethod
    def of(cls, keys: Any = (), values: Any = ()) -> Lookup:
        """Where a key comes twice, the first counts."""
        distinct, firsts = np.unique(np.asarray(keys, np.int32), return_index=True)
        return cls(distinct, np.asarray(values, np.int32)[firsts], _find_runs(distinct))

    def get(self, keys: Array, default: int = 0) -> Array:
        found = np.empty(len(keys), np.int32)
        _look_up(self, np.ascontiguousarray(keys, np.int32), default, found)
        return found

    def save(self) -> dict[str, bytes]:
        steps = np.diff(self.keys, prepend=np.int32(0))
        return {
            "key_steps": pack_array(steps, np.int32),
            "values": pack_array(self.values, np.int32),
        }

    @classmethod
    def load(cls, record: StoredFields, high: int = 1 << 31) -> Lookup:
        """Equal lookups, such as the clusters of several components, share their arrays."""
        packed = record.get("key_steps", bytes), record.get("values", bytes)
        digest = high, *(hashlib.sha256(data).digest() for data in packed)
        arrays: list[Any] = [_LOADED.get((digest, field)) for field in cls._fields]
        if any(array is None for array in arrays):
            keys = np.cumsum(record.array("key_steps", np.int32), dtype=np.int32)
            arrays = [keys, record.array("values", np.int32, 0, high, len(keys)), _find_runs(keys)]
            _LOADED.update(
                {(digest, field): array for field, array in zip(cls._fields, arrays, strict=True)}
            )
        return cls._make(arrays)


def _find_runs(keys: Array) -> Array:
    runs = len(keys) // 2 + 1
    sizes = np.bincount(_run(keys.astype(np.int64), runs), minlength=runs)
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.uint32)


@kernel
def _run(key: Any, runs: int) -> Any:
    return (key + (1 << 31)) * runs >> 32


@kernel
def find(lookup: Lookup, key: int, default: int) -> int:
    keys, values, starts = lookup
    run = np.uint64(_run(np.int64(np.int32(key)), len(starts) - 1))
    low = np.int64(starts[run])
    size = np.int64(starts[run + np.uint64(1)]) - low
    while size > 1:
        low += (size >> 1) * (keys[np.uint64(low + (size >> 1))] <= key)
        size -= size >> 1
    return values[np.uint64(low)] if size and keys[np.uint64(low)] == key else default


@entry
def _look_up(lookup: Lookup, wanted: Array, default: int, found: Array) -> None:
    for number in range(len(wanted)):
        found[number] = find(lookup, wanted[number], default)
