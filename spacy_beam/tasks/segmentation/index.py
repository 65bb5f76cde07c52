"""A hash table from positive integers to integers, which kernels can read."""

from __future__ import annotations

import numpy as np

from ...engine.jit.compiler import Array, entry, kernel
from ...engine.jit.simd import prefetch
from ...engine.weights.storage import StoredFields, pack_array

_KEY, _VALUE = range(2)


def make_index(keys: Array, values: Array, dtype: type = np.int32) -> Array:
    """Keys must be hashes. The values of equal keys are joined bit by bit."""
    index: Array = np.zeros((1 << (3 * len(keys) // 2 + 1).bit_length(), 2), dtype)
    _fill(index, np.asarray(keys, np.int64), np.asarray(values, np.int64))
    return index


@kernel
def _place(index: Array, key: int) -> int:
    last = np.uint64(len(index) - 1)
    place = np.uint64(key) & last
    while index[place, _KEY] != key and index[place, _KEY] != 0:
        place = (place + np.uint64(1)) & last
    return place  # type: ignore[return-value]


@kernel
def look_up(index: Array, key: int) -> int:
    """The key's value, or zero."""
    return index[_place(index, key), _VALUE]


@kernel
def send_for(index: Array, key: int) -> None:
    """Start to fetch what `look_up` will read."""
    prefetch(index, 2 * (key & (len(index) - 1)))


@entry
def _fill(index: Array, keys: Array, values: Array) -> None:
    for number in range(len(keys)):
        place = _place(index, keys[number])
        index[place, _KEY] = keys[number]
        index[place, _VALUE] |= values[number]


def save_index(index: Array) -> dict[str, bytes]:
    rows = index[index[:, _KEY] != 0]
    rows = rows[np.argsort(rows[:, _KEY])]
    steps = np.diff(rows[:, _KEY], prepend=0)
    return {
        "key_steps": pack_array(steps, np.int32),
        "values": pack_array(rows[:, _VALUE], np.int32),
    }


def load_index(record: StoredFields) -> Array:
    keys = np.cumsum(record.array("key_steps", np.int32, 1, 1 << 31), dtype=np.int64)
    record.check(not (keys >> 31).any(), "a word's key is too large")
    return make_index(keys, record.array("values", np.int32, 0, 1 << 31, len(keys)))
