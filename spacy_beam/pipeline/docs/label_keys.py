"""From a model's labels to the keys that stand for their strings in a Doc."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from spacy.strings import StringStore
from spacy.vocab import Vocab

from ...engine.jit.compiler import Array


class LabelKeys:
    """A component's own. It adds the labels' strings to a vocab once, and remembers their keys."""

    def __init__(self) -> None:
        self._known: tuple[list[Any], StringStore | None, Any] = [], None, None

    def of(self, labels: list[Any], vocabs: Sequence[Vocab]) -> Array:
        """(labels,) keys for strings, or (labels, fields) for tuples of strings."""
        known, store, keys = self._known
        for vocab in vocabs:
            if vocab.strings is not store or labels != known:
                table, store = np.array(labels, object), vocab.strings
                keys = np.array([*map(store.add, table.flat)], np.uint64).reshape(table.shape)
                if not vocab.in_memory_zone:  # type: ignore[attr-defined]  # It may drop them.
                    self._known = labels.copy(), store, keys
        return keys
