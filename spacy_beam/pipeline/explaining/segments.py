"""Explains a segmenter's search, a character at a time whatever the decoder."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from spacy.tokens import Doc

from ...engine.model import Analyses
from ...engine.replay import RIVAL, TAKEN, Replay
from ...engine.search import NO_MOVE
from ...engine.templates import ITSELF, Atom
from ...tasks.lexical.labels import UNKNOWN, Labels, tag_name
from ...tasks.segmentation import templates as slots
from ...tasks.segmentation.alternatives import without_penalties
from ...tasks.segmentation.moves import APPEND, PRUNED, SEPARATE
from ...tasks.segmentation.templates import END, FIRST, FIRST_2, HERE, LENGTH
from ...tasks.segmentation.units import FROM, TO, Text
from ...tasks.segmentation.word_moves import SegmentingByWords, by_characters
from ..docs import retokenizing
from .describer import Describer, RecordedSearch, State, recording

_MATCH_LENGTHS = ("sb", "se", "sx", "lb", "le", "lx")


class SegmentDescriber(Describer):
    def __init__(self, search: RecordedSearch, text: str, labels: Labels) -> None:
        super().__init__("words", search, text, search.problem.tokens[:, [FROM, TO]].tolist())
        self._labels = labels
        self._tags = list(map(tag_name, labels.items))

    def play(self, sentence: int) -> Replay:
        """A move that pruning rules out is no runner-up."""
        replay = super().play(sentence)
        is_pruned = replay.gains[:, RIVAL] < replay.gains[:, TAKEN] + PRUNED // 2
        replay.moves[is_pruned, RIVAL] = NO_MOVE
        replay.gains[is_pruned, RIVAL] = replay.shares[is_pruned, RIVAL] = 0
        return replay._replace(gains=without_penalties(replay.gains))

    def move(self, state: State, move: int) -> str:
        last = self.words(state[FIRST], state[HERE]) if state[LENGTH] else ""
        if state[HERE] == state[END]:
            return f"END {last}"
        if move == APPEND:
            return f"APPEND {last}+{self.word(state[HERE])}"
        label = " ".join(filter(None, self._labels.items[move - SEPARATE])).removesuffix(" _")
        name = (f"SEPARATE {last}|" if last else "START ") + self.word(state[HERE])
        return f"{name} as {label}" if label else name

    def value(self, atom: Atom, state: State) -> str | None:
        value = state[atom.slot]
        if atom.column != ITSELF:
            row = value + atom.offset
            is_inside = self._first(state) <= row < state[END]
            is_length = atom.name.startswith(_MATCH_LENGTHS) and is_inside
            return str(self.problem.tokens[row, atom.column]) if is_length else None
        if atom.slot in (slots.WORD, slots.WORD_2):
            first, end = (FIRST, HERE) if atom.slot == slots.WORD else (FIRST_2, FIRST)
            return self.words(state[first], state[end]) if state[first] >= 0 else "none"
        if atom.slot in (slots.LABEL, slots.LABEL_2, slots.POS):
            names = list(self._labels.values[1]) if atom.slot == slots.POS else self._tags
            return "none" if value == UNKNOWN else names[value]
        return None if atom.slot in (slots.APPENDED, slots.NEW_LABEL) else str(value)

    def _first(self, state: State) -> int:
        pieces = self.problem.sentences.words
        return pieces[np.searchsorted(pieces, state[END]) - 1]


def describe_words(pipe: Any, doc: Doc) -> Iterator[Describer]:
    """A Doc of characters may fix some boundaries. Any other stands for its text."""
    if not doc.text.strip():
        return
    text = retokenizing.text_of([doc]) if retokenizing.is_characters(doc) else Text.of([doc.text])
    recorded, searches = recording(pipe)
    recorded.make_docs(text, doc.vocab)
    model, problem, _ = searches[0]
    # With n_best there are two searches, and each piece has the better one's analysis.
    moves, scores = (np.array([s.analyses[field][0] for s in searches]) for field in range(2))
    rows = np.repeat(scores.argmax(axis=0), np.diff(problem.sentences.steps))
    path = by_characters(moves[rows, np.arange(len(rows))])
    task = problem.task.steps if isinstance(problem.task, SegmentingByWords) else problem.task
    problem = problem._replace(task=task.thorough())
    best = Analyses(path[None], scores.max(axis=0)[None])
    yield SegmentDescriber(RecordedSearch(model, problem, best), doc.text, pipe.task.labels)
