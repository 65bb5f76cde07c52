"""The learned tokenizer: cuts text into tokens, and expands those that are several words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...engine.jit.compiler import Array
from ...engine.settings import Settings
from ...engine.weights.storage import StoredFields
from ..segmentation.tokens import WHITESPACE, Tokens
from ..segmentation.units import Text
from .cutter import NOTATION, Cutter
from .expander import Expander, Written


class Tokenized(NamedTuple):
    """Paragraphs whose tokens and words are known."""

    tokens: Written
    spaces: Array  # (tokens,): whether white space follows.
    words: dict[int, list[str]]  # Those of each multiword token, by its position.

    @property
    def text(self) -> Text:
        forms, ids, starts = self.tokens
        pairs = zip(ids.tolist(), self.spaces.tolist(), strict=True)
        return Text.of_words([forms[form] + " " * space for form, space in pairs], starts)


class LearnedTokenizer:
    """Finds a treebank's tokens and words in raw text."""

    KIND = "tokenizer"
    NOTATION = NOTATION
    SETTINGS = Settings(
        beam_width=4, gap=80, margin=40, dropout=0.2, feature_dropout=0.1, max_weights=600_000
    )

    def __init__(self, cutter: Cutter, expander: Expander) -> None:
        self.cutter = cutter
        self.expander = expander

    @classmethod
    def untrained(
        cls, templates: str | Sequence[str], corpus: Tokenized, tagged: Iterable[tuple[str, int]]
    ) -> LearnedTokenizer:
        """tagged: The corpus's words, each with a number for its part of speech."""
        expander = Expander.untrained(corpus.tokens, corpus.words, tagged)
        return cls(Cutter.untrained(templates, corpus.text), expander)

    @property
    def templates(self) -> list[str]:
        return self.cutter.segmenter.templates

    def predict(self, text: Text, settings: Settings) -> tuple[Tokens, dict[int, list[str]]]:
        """The tokens, and the words of each multiword token by its position among them."""
        tokens = self.cutter.predict(text, settings)
        if not self.expander.readings.counts:
            return tokens, {}
        kept = (tokens.labels != WHITESPACE).nonzero()[0]
        _, firsts, ids = np.unique(tokens.keys[kept], return_index=True, return_inverse=True)
        written = Written(tokens.forms(text, kept[firsts]), ids, kept.searchsorted(tokens.lines))
        return tokens, {kept.item(n): own for n, own in self.expander.predict(written).items()}

    def learn(self, corpus: Tokenized, settings: Settings, random: np.random.Generator) -> int:
        mistakes = self.cutter.learn(corpus.text, settings, random)
        return mistakes + self.expander.learn(corpus.tokens, corpus.words, random)

    def save(self) -> dict[str, Any]:
        return {"cutter": self.cutter.save(), "expander": self.expander.save()}

    @classmethod
    def load(cls, record: StoredFields) -> LearnedTokenizer:
        return cls(Cutter.load(record.record("cutter")), Expander.load(record.record("expander")))
