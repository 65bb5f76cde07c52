"""Between strings and the keys that stand for them in a Doc."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from spacy.strings import StringStore, get_string_id  # type: ignore[attr-defined]
from spacy.vocab import Vocab

from ..engine.jit.compiler import Array

_REMEMBERED = 32


class _Names:
    def __init__(self, names: Sequence[Any]) -> None:
        self.names = names  # Holding them keeps their id from being used again.
        table = np.array(names, object)
        self.distinct = set(table.flat)
        self.keys = np.array([*map(get_string_id, table.flat)], np.uint64).reshape(table.shape)
        self.store: StringStore | None = None  # The last that was given them for good.


_known: dict[object, _Names] = {}


def look_up(vocabs: Sequence[Vocab], keys: Array) -> list[str]:
    if len(vocabs) == 1:
        return list(map(vocabs[0].strings.__getitem__, keys.tolist()))
    stores = [vocab.strings for vocab in vocabs]
    return [next(store[key] for store in stores if key in store) for key in keys.tolist()]


def intern(vocabs: Sequence[Vocab], names: Sequence[Any]) -> Array:
    """The keys of a tuple of strings, or of a list of labels that only ever grows.

    They are added to each vocab once. In a memory zone, which may drop them, that is each time.
    """
    identity = names if isinstance(names, tuple) else (id(names), len(names))
    known = _known.get(identity)
    if known is None:
        if len(_known) >= _REMEMBERED:
            _known.clear()
        known = _known[identity] = _Names(names)
    for vocab in vocabs:
        if vocab.strings is not known.store:
            for name in known.distinct:
                vocab.strings.add(name)
            if not vocab.in_memory_zone:  # type: ignore[attr-defined]
                known.store = vocab.strings
    return known.keys
