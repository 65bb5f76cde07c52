"""Another parser's tree as columns of the token matrix (McDonald and Nivre 2011, table 5)."""

from __future__ import annotations

import numpy as np

from ....engine.hashing import hash_name
from ....engine.jit.compiler import Array, kernel
from ....engine.templates import NO_WORD
from ...lexical.attributes import COLUMNS

OFFSET, DIRECTION, RELATION, AGREES = range(COLUMNS, COLUMNS + 4)
# The guide's head lies to the left or the right, or there is none; the guide's relation; and, for
# the labeller, whether the guide's head is the one that was chosen.
ATTRIBUTES = {"gd": DIRECTION, "gr": RELATION, "ga": AGREES}


def describe(heads: Array, names: list[str], relations: Array) -> Array:
    """The columns from OFFSET to AGREES."""
    offsets = heads - np.arange(len(heads))
    keys = np.array([hash_name(name, 31) for name in names])[relations]
    return np.column_stack([offsets, np.sign(offsets) + 2, keys, 0 * keys]).astype(np.int32)


@kernel
def link(tokens: Array, left: int, right: int) -> int:
    """1 if the guide has `left` depend on `right`, 2 for the reverse, and otherwise 0."""
    if tokens.shape[1] == COLUMNS or left == NO_WORD or right >= len(tokens):
        return 0
    return (left + tokens[left, OFFSET] == right) + 2 * (right + tokens[right, OFFSET] == left)
