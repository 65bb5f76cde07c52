"""Cuts text into a treebank's written tokens: the word segmenter, over runs of characters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...engine.jit.compiler import Array
from ...engine.settings import Settings
from ...engine.templates import Atom
from ...engine.weights.storage import StoredFields
from ..segmentation import lexicon, templates
from ..segmentation.index import load_index, save_index
from ..segmentation.moves import SEPARATE
from ..segmentation.segmenter import Search, Segmenter
from ..segmentation.tokens import Tokens, read_tokens
from ..segmentation.units import Text, find_pieces
from . import runs

# c0 is a run, in lower case; k0 its shape; g0 the white space before it; a0 and z0 its first and
# last characters; n0 the kind of the next; and o0 the odds of a cut before it.
RUNS = ["c-2", "c-1 g0", "c0 g0", "c+1", "c-2 c-1", "c-1 g0 c0", "c0 c+1"]
RUNS += ["c-2 c-1 c0", "c-1 c0 c+1", "c0 c+1 c+2"]
SHAPES = ["k-1 g0 k0", "k-2 g-1 k-1 g0 k0 n0", "k-1 g0 c0 n0", "k-2 g-1 c-1 g0 k0"]
SHAPES += ["o0", "o0 g0", "o0 n0", "o-1 o0 o+1", "o0 sx0"]
SHAPES += ["c-1 c0 n0", "z-1 g0 a0", "z-1 c0 a+1", "z-2 c-1 a0"]
SEEN = ["se-1 sx0 sb0 g0", "c-1 se-1 sx0", "c0 sb0 sx0", "sb-1 sb0 sb+1", "k-1 k0 se-1 sx0 sb0"]
SEEN += ["st-1 sb-1 st0 sb0 c0", "st-1 sb-1 st0 sb0 k0"]
WORDS = ["w-1", "w-1 w-2", "w-1 c0", "end(w-2) w-1", "start(w-1) len(w-1)", "end(w-1) len(w-1)"]
WORDS += ["seen(w-1) len(w-1) k-1", "seen(w-1) len(w-1) c0", "w0 c0 appended"]

_COLUMNS = {"k": runs.SHAPE, "g": runs.SPACE, "a": runs.INITIAL, "z": runs.FINAL, "n": runs.NEXT}
_COLUMNS["o"] = runs.ODDS
NOTATION = replace(
    templates.SEGMENTER,
    atoms={
        **templates.SEGMENTER.atoms,
        **{
            name: (Atom(name, templates.HERE, offset, column),)
            for letter, column in _COLUMNS.items()
            for offset in range(-2, 3)
            for name in [f"{letter}{offset:+}" if offset else f"{letter}0"]
        },
    },
    sets={"default": RUNS + SHAPES + SEEN + WORDS},
)


class _RunSegmenter(Segmenter):
    NOTATION = NOTATION


class Cutter:
    """Searches only around the places that the treebank leaves open."""

    def __init__(self, segmenter: Segmenter, contexts: Array) -> None:
        self.segmenter = segmenter
        self.contexts = contexts

    @classmethod
    def untrained(cls, texts: str | Sequence[str], corpus: Text) -> Cutter:
        letters = runs.folding_alphabet()
        contexts = runs.learn_contexts(corpus, letters)
        units = runs.find_runs(corpus, letters, contexts)
        return cls(_RunSegmenter.of_units(texts, units, letters), contexts)

    def predict(self, text: Text, settings: Settings) -> Tokens:
        units = runs.find_runs(text, self.segmenter.alphabet, self.contexts)
        path = np.full(len(units) + 1, SEPARATE, np.int32)
        positions, near = runs.near_open_places(units)
        if len(near):
            pieces = find_pieces(near)
            posed = self.segmenter.pose(near, pieces, (), settings, Search())
            moves = self.segmenter.model.decode(*posed).moves[0]
            # Each piece took one more step, to end its last word.
            path[positions] = np.delete(moves, pieces[1:] + np.arange(len(pieces) - 1))
        return read_tokens(text, units, np.array([0, len(units)]), path)

    def learn(self, corpus: Text, settings: Settings, random: np.random.Generator) -> int:
        units = runs.find_runs(corpus, self.segmenter.alphabet, self.contexts)
        lexicon.assign_folds(units, find_pieces(units))
        _, near = runs.near_open_places(units)
        return self.segmenter.learn_units(near, (), settings, Search(), random) if len(near) else 0

    def save(self) -> dict[str, Any]:
        return {**self.segmenter.save(), "contexts": save_index(self.contexts)}

    @classmethod
    def load(cls, record: StoredFields) -> Cutter:
        segmenter = _RunSegmenter.load(record)
        record.check(len(segmenter.labels) == 1, "a tokenizer has no tags")
        return cls(segmenter, load_index(record.record("contexts")))
