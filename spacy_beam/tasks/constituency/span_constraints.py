"""Spans that must be phrases. The words inside each are parsed as a sentence's are.

That is exact. A span is left only as a finished phrase, which the words around it then treat as
they would a shifted word. So the moves reach every tree that has the spans, and no dead end.
"""

from __future__ import annotations

import numpy as np

from ...engine.jit.compiler import Array, kernel
from .moves import N0, S0, START

_FIRST, _END = range(2)
_BEYOND = np.iinfo(np.int32).max
UNCONSTRAINED = np.zeros((0, 2), np.int32)


def make_span_constraints(spans: Array, words: int) -> Array:
    """For the gap before each word, and after the last: the smallest span that runs across it.

    The spans nest, lie within sentences, and are listed with outer ones before inner ones.
    """
    constraints = np.tile(np.array([0, _BEYOND], np.int32), (words + 1, 1))
    for first, end in spans.tolist():
        constraints[first + 1 : end] = first, end
    return constraints


@kernel
def enclosure(constraints: Array, state: Array) -> tuple[int, int]:
    """The smallest span that holds the top node and more; or failing that, the whole batch."""
    first = state[S0 + START]
    if len(constraints) == 0 or first < 0:
        return 0, _BEYOND
    before, after = constraints[first], constraints[state[N0]]
    return max(before[_FIRST], after[_FIRST]), min(before[_END], after[_END])
