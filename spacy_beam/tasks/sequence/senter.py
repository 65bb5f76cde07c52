"""Sentence splitting: each word is labelled as starting a sentence or not."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...engine.jit.compiler import Array, entry
from ...engine.model import LinearModel
from ...engine.settings import Settings
from ...engine.weights.storage import Record
from ..lexical.attributes import SPACE, SPELLING, Lookup, Words, hide_words, token_matrix
from ..lexical.labels import EVERY, FIELDS, UNKNOWN, Labels, unknown
from .labelling import Items, Labeller, make_notation, window_atoms, word_items

INSIDE, START = range(2)

WORDS = ["bias", "w-2", "w-1", "form0", "w+1", "w-2 w-1", "w-1 form0", "form0 w+1"]
SHAPES = [
    "shape-1 shape0",
    "shape-2 w-1 shape0",
    "w-2 w-1 shape0",
    "w-1 shape0",
    "shape-1 form0",
    "shape-2 shape-1 shape0 shape+1",
    "shape-3 shape-2 shape-1 shape0",
    "shape-1 shape0 shape+1 shape+2",
    "suf2-1 shape0",
]
SPACING = ["space-2 w-1 space-1 shape0 space0", "shape-1 space-1 shape0"]
CLUSTERS = ["c-1 shape0", "c0 shape-1", "c6-1 c6 shape0", "c6 c6+1 shape0", "c6-2 c6-1 shape0"]
HISTORY = ["s-1 s-2 shape-1 shape0", "s-1 w-1", "s-2 w-2 w-1"]

NOTATION = make_notation(
    window_atoms({**SPELLING, "space": SPACE}, reach=4),
    fields="s",
    sets={"default": WORDS + SHAPES + SPACING + CLUSTERS + HISTORY},
    guide="An atom is an attribute and an offset from the word that may start a sentence, such as "
    "w0, shape-1 or space-1; s-1 and s-2 are the last decisions.",
)
_JOINED = 10
_UNTRUE_SPACING = 0.1  # Docs made from lists of words have a space after every one.


class Senter:
    """Finds the sentences in paragraphs."""

    KIND = "sentence splitter"
    SETTINGS = Settings(
        beam_width=1, update_rule="full", margin=8, dropout=0.1, max_weights=100_000
    )

    def __init__(self, labeller: Labeller, clusters: Lookup) -> None:
        self.labeller = labeller
        self.clusters = clusters

    @classmethod
    def untrained(cls, templates: str | Sequence[str], clusters: Lookup) -> Senter:
        labels = Labels("decisions")
        labels.add([("inside", "", ""), ("start", "", "")], lambda label: label[:1])
        return cls(Labeller(labels, LinearModel(NOTATION, templates)), clusters)

    @property
    def templates(self) -> list[str]:
        return self.labeller.model.templates

    def predict(self, paragraphs: Words, known: Array, settings: Settings) -> Array:
        """INSIDE or START for each word. `known` has these or UNKNOWN, and is obeyed."""
        return self.labeller.predict(self._items(paragraphs, known, obeys=True), settings)

    def learn(
        self, paragraphs: Words, known: Array, settings: Settings, random: np.random.Generator
    ) -> int:
        paragraphs = _join_lone_sentences(paragraphs, known)
        untrue = random.random(len(paragraphs.lengths)) < _UNTRUE_SPACING
        spaces = paragraphs.spaces | np.repeat(untrue, paragraphs.lengths)
        items = self._items(paragraphs._replace(spaces=spaces), known, obeys=False)
        hide_words(items.tokens, settings.dropout, random)
        return self.labeller.learn(items, settings, random)

    def save(self) -> dict[str, Any]:
        return {**self.labeller.save(), "clusters": self.clusters.save()}

    @classmethod
    def load(cls, record: Record) -> Senter:
        labeller = Labeller.load("decisions", NOTATION, record)
        record.check(len(labeller.labels) == 2, "a sentence splitter has two labels")
        return cls(labeller, Lookup.load(record.record("clusters")))

    def _items(self, paragraphs: Words, known: Array, obeys: bool) -> Items:
        tokens = token_matrix(paragraphs, self.clusters)
        items = word_items(tokens, paragraphs.starts, unknown(len(known), FIELDS))
        _prepare(items, paragraphs.spaces, known, obeys, self.labeller.labels.only(0))
        return items


@entry
def _prepare(items: Items, spaces: Array, known: Array, obeys: bool, only: int) -> None:
    """A decision that is not to be searched for has the candidate set `only` + that decision."""
    for word, decision in enumerate(known):
        items.tokens[word, SPACE] = spaces[word] + 1
        items.known[word, 0] = decision
        items.candidate_set[word] = only + decision if obeys and decision != UNKNOWN else EVERY
    for first in items.sentences.words[:-1]:
        items.known[first, 0], items.candidate_set[first] = START, only + START


def _join_lone_sentences(paragraphs: Words, known: Array) -> Words:
    """A corpus with one sentence to a Doc shows no boundaries, until its sentences are joined."""
    if len(paragraphs.lengths) < 0.9 * np.count_nonzero(known == START):
        return paragraphs
    spaces = paragraphs.spaces.copy()
    spaces[paragraphs.starts[1:] - 1] = spaces.mean() > 0.3
    starts = np.append(paragraphs.starts[:-1:_JOINED], paragraphs.starts[-1])
    return paragraphs._replace(spaces=spaces, starts=starts)
