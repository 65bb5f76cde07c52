"""From a table of scores to the best tree: dependencies, or brackets."""

import numpy as np

from ..engine.jit.compiler import Array, entry
from ..tasks.dependency.algorithms import exact

# The kernels add whole numbers: so many to one unit of a score, and none beyond the limit.
_SCALE, _LIMIT = 2**12, 2**20


def best_heads(scores: Array, projective: bool) -> list[int]:
    """Each word's head, given `scores[head, child]`. The one root is its own head."""
    return exact.best_tree(_whole(scores), projective).tolist()


def best_spans(gains: Array) -> list[tuple[int, int]]:
    """The nested spans that gain most in all, in pre-order, given `gains[first, last]`."""
    best = _whole(gains).clip(0)
    is_worthy, splits = best > 0, np.zeros_like(best)
    _cky(best, splits)
    spans, waiting = [], [(0, len(best) - 1)]
    while waiting:
        first, last = waiting.pop()
        if is_worthy[first, last]:
            spans.append((first, last))
        if first < last:
            split = int(splits[first, last])
            waiting += (split + 1, last), (first, split)
    return spans


@entry
def _cky(best: Array, splits: Array) -> None:
    """Add to each span's gain that of its best two halves, and note where the first one ends."""
    for width in range(1, len(best)):
        for first in range(len(best) - width):
            last, most = first + width, -1
            for split in range(first, last):
                gain = best[first, split] + best[split + 1, last]
                if gain > most:
                    most, splits[first, last] = gain, split
            best[first, last] += most


def _whole(scores: Array) -> Array:
    bounded = np.nan_to_num(scores).clip(-_LIMIT, _LIMIT)
    return np.ascontiguousarray(bounded * _SCALE, np.int64)
