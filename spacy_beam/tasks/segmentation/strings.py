"""spaCy's key for a string: MurmurHash64A of its UTF-8, with seed 1.

A Doc is made much sooner from keys than from strings, which must be cut out, encoded and hashed.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.jit.compiler import Array, kernel

_SEED = np.uint64(1)
_FACTOR = np.uint64(0xC6A4A7935BD1E995)
_SHIFT = np.uint64(47)


@kernel
def _size(code: int) -> int:
    return 1 + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000)


@kernel
def _byte(code: int, size: int, place: int) -> int:
    bits = code >> 6 * (size - 1 - place)
    if place > 0:
        return 0x80 | bits & 0x3F
    return bits if size == 1 else (0xF00 >> size) & 0xFF | bits


@kernel
def _stir(value: Any) -> Any:
    return value ^ value >> _SHIFT


@kernel
def hash_string(codes: Array) -> Any:
    length = 0
    for code in codes:
        length += _size(code)
    digest, block, filled = _SEED ^ np.uint64(length) * _FACTOR, np.uint64(0), 0
    for code in codes:
        size = _size(code)
        for place in range(size):
            block |= np.uint64(_byte(code, size, place)) << np.uint64(filled)
            filled += 8
            if filled == 64:
                digest = (digest ^ _stir(block * _FACTOR) * _FACTOR) * _FACTOR
                block, filled = np.uint64(0), 0
    if filled:
        digest = (digest ^ block) * _FACTOR
    return _stir(_stir(digest) * _FACTOR)
