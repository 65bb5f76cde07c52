"""What follows from a batch's tokens alone, and so is the same for every component."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from spacy.vocab import Vocab

from ..engine.jit.compiler import Array
from ..tasks.lexical.attributes import spell
from ..tasks.segmentation.alphabet import Alphabet
from .strings import look_up

_FEW = 48  # So few tokens are sooner spelled than sorted.


class Layout:
    """The latest is kept for the next component. Its arrays are shared, and are never changed."""

    _latest: ClassVar[Layout | None] = None

    def __init__(self, tokens: Array, starts: list[int], vocabs: Sequence[Vocab]) -> None:
        """`tokens` has each token's key, and whether a space follows it."""
        self._key: object = None
        self._columns: dict[Alphabet | None, Array] = {}
        self.tagged: Any = None  # See `Batch.recall_tags`.
        keys, places = tokens[:, 0], np.arange(len(tokens))
        self._types = places
        if len(tokens) > _FEW:
            keys, self._types = np.unique(keys, return_inverse=True)
        self.forms = look_up(vocabs, keys)
        self.doc_starts = np.array(starts)
        self.firsts = np.array([first for first, end in pairwise(starts) if end > first], int)

        is_word = [not form.isspace() for form in self.forms]
        self.has_whitespace = not all(is_word)
        self.is_word = np.array(is_word, bool).take(self._types)
        self.word_tokens, self.word_types, self.spaces = places, self._types, tokens[:, 1] != 0
        self.spaces[self.firsts - 1] = True  # At each Doc's end, whatever Doc comes next.
        if self.has_whitespace:
            self.spaces[:-1] |= ~self.is_word[1:]
            self.word_tokens = np.flatnonzero(self.is_word)
            self.word_types, self.spaces = self._types[self.is_word], self.spaces[self.is_word]

    @classmethod
    def of(cls, tokens: Array, starts: list[int], vocabs: Sequence[Vocab]) -> Layout:
        layout, key = cls._latest, (starts, tokens.tobytes())
        if layout is None or layout._key != key:
            layout = cls(tokens, starts, vocabs)
            layout._key, cls._latest = key, layout
        return layout

    def columns(self, alphabet: Alphabet | None) -> Array:
        """What models read of each distinct token."""
        if alphabet not in self._columns:
            forms = list(map(alphabet.simplify, self.forms)) if alphabet else self.forms
            self._columns[alphabet] = spell(forms)
        return self._columns[alphabet]

    def is_blank_line(self) -> Array:
        blank = [form.isspace() and len((form + ".").splitlines()) > 2 for form in self.forms]
        return np.array(blank)[self._types]
