"""The hash functions behind feature keys. Saved weights depend on them: they never change."""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np

from .jit.compiler import kernel

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
STIR = np.uint64(0xD6E8FEB86659FD93)
HALF = np.uint64(32)
KEY_BITS = 48
LOTS = 256


@kernel
def mix(value: Any) -> Any:
    """Spread each bit of a uint64, or of an array of them, over all 64."""
    value = value * GOLDEN
    value = (value ^ (value >> HALF)) * STIR
    return value ^ (value >> HALF)


@kernel
def draw(key: int, occasion: int) -> Any:
    """A number below LOTS that looks random, and is the same for the same arguments."""
    return np.int64(np.uint64(key) * (mix(np.uint64(occasion)) | np.uint64(1)) >> np.uint64(56))


def hash_name(name: str, bits: int = 63) -> int:
    """A number below 2**bits that is the same for a string in every process."""
    digest = hashlib.blake2b(name.encode("utf-8", "surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, "little") >> (64 - bits)
