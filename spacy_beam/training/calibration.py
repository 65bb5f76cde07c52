"""The dev data of a training run, on which a parser's confidence is calibrated.

spaCy shows a component its dev data only by having it scored, so `score` hands the Docs to this.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise

from spacy.attrs import ORTH
from spacy.tokens import Doc

from ..corpus.word_rows import read_rows
from ..engine.jit.compiler import Array

_ENOUGH_TOKENS = 30_000


class HeldOut:
    """The Docs of the first evaluation after the latest update, less those that were learned."""

    def __init__(self) -> None:
        self.docs: list[Doc] = []
        self._learned: set[int] = set()
        self._is_due = False

    def learned_from(self, forms: Array, doc_starts: Array) -> None:
        """forms: (tokens,) each one's ORTH. doc_starts: (docs + 1,) where each Doc's start."""
        docs = pairwise(doc_starts.tolist())
        self._learned.update(hash(forms[first:end].tobytes()) for first, end in docs)
        self._is_due = True

    def scored_on(self, references: Iterable[Doc]) -> None:
        if self._is_due:
            docs = [
                d for d in references if hash(read_rows(d, [ORTH]).tobytes()) not in self._learned
            ]
            self.docs = docs[:: max(sum(map(len, docs)) // _ENOUGH_TOKENS, 1)]
            self._is_due = False
