"""What a segmenter knows of a character: its kind, and the plain character that stands for it."""

from __future__ import annotations

import sys
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ...engine.hashing import hash_name
from ...engine.jit.compiler import Array
from ...engine.weights.storage import StoredFields

KIND, NARROW, PLAIN = range(3)  # The columns of `Alphabet.table`.
UNMET, BLANK, LINE_END, MARK, INVISIBLE, LOWER, UPPER, DIGIT, NUMERAL = range(9)
STOP, PUNCTUATION, SYMBOL, EMOJI, FLAG = range(NUMERAL + 1, NUMERAL + 6)
_SCRIPTS = FLAG + 1  # Every script without case is a kind of its own, from here on.

_STOPS = ".!?。｡"
# Corpora and their users seldom agree on these, and a corpus may have too few to learn from.
_TYPOGRAPHY = {
    ".": "。｡!！?？…⋯",
    "「": "“‘『",
    "」": "”’』",
    "-": "—–―─",
    "·": "・‧•",
    "(": "【〔",
    ")": "】〕",
}
_PUNCTUATION = {variant: plain for plain, variants in _TYPOGRAPHY.items() for variant in variants}


class Alphabet:
    """Folds full-width forms, styles of punctuation, and any `variants`, such as another script."""

    def __init__(self, variants: Mapping[str, str]) -> None:
        self.variants = dict(variants)
        self._folds = str.maketrans({**_PUNCTUATION, **self.variants})
        self.simplify = lru_cache(2**14)(self._simplify)
        # Filled in as characters are met. Pages of zeros cost nothing.
        self.table = np.zeros((sys.maxunicode + 1, 3), np.int32)

    def __reduce__(self) -> tuple[Any, ...]:
        return Alphabet, (self.variants,)

    def _simplify(self, word: str) -> str:
        """The word as later models should read it."""
        return word.translate(self._folds) if word.strip("!！?？") else "."

    def meet(self, codes: Array) -> None:
        for code in np.unique(codes[self.table[codes, KIND] == UNMET]).tolist():
            narrow = unicodedata.normalize("NFKC", chr(code))
            narrow = narrow if len(narrow) == 1 else chr(code)
            self.table[code, NARROW:] = ord(narrow), ord(narrow.translate(self._folds))
            self.table[code, KIND] = _kind(chr(code), narrow)  # Last, for other threads' sake.

    def save(self) -> dict[str, str]:
        return {"variants": "".join(self.variants), "plain": "".join(self.variants.values())}

    @classmethod
    def load(cls, record: StoredFields) -> Alphabet:
        variants, plain = record.get("variants", str), record.get("plain", str)
        record.check(len(variants) == len(plain), "some variant characters have no plain form")
        return cls(dict(zip(variants, plain, strict=True)))


def _kind(character: str, narrow: str) -> int:
    code, category = ord(character), unicodedata.category(character)
    if character.isspace():
        return BLANK if character.splitlines() == [character] else LINE_END
    if category == "Cf" or 0xFE00 <= code <= 0xFE0F or 0xE0100 <= code <= 0xE01EF:
        return INVISIBLE
    if category[0] == "M" or 0x1F3FB <= code <= 0x1F3FF:  # The range is that of skin tones.
        return MARK
    if 0x1F1E6 <= code <= 0x1F1FF:
        return FLAG
    if 0x1F000 <= code <= 0x1FAFF or (category == "So" and 0x2600 <= code <= 0x2BFF):
        return EMOJI
    if narrow in _STOPS:
        return STOP
    kinds = {"Ll": LOWER, "Lu": UPPER, "Lt": UPPER, "Nd": DIGIT, "P": PUNCTUATION, "S": SYMBOL}
    if kind := kinds.get(category) or kinds.get(category[0]):
        return kind
    if unicodedata.numeric(character, None) is not None:
        return NUMERAL
    return _SCRIPTS + hash_name(unicodedata.name(narrow, "CJK").split()[0], 24)
