"""Explains the lemmatizer: a move for each word, with reasons where it had a choice."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.tokens import Doc

from ...engine.replay import Replay
from ...engine.templates import Template
from ...tasks.lemmas.candidates import NEIGHBOURS, SCRIPT, propose
from ...tasks.lemmas.lemmatizer import SAME, TaggedText
from ...tasks.lemmas.ranking import CHOICE
from ...tasks.lemmas.recall import FIRST_WORD, recall
from ...tasks.lexical.labels import tag_name
from ..docs.batch import Batch
from .describer import Describer, State, recording, word_extents
from .report import Derivation, Move

_LABEL_ATOMS = {"t0", "p0", "m0", "label"}


class LemmaDescriber(Describer):
    """The search has a sentence for each choice. It is shown by the sentences of the text."""

    def __init__(self, pipe: Any, text: TaggedText, doc: Doc) -> None:
        recorded, searches = recording(pipe)
        self._lexicon, self._words = pipe.task.lexicon, text
        self._lemmas = pipe.task.predict(text, recorded.settings)
        words = text.encode()
        items = recall(self._lexicon.evidence, words)
        choosing = propose(self._lexicon.evidence, words, items).items
        self._choosers = items.rows[choosing, FIRST_WORD].tolist()
        self._choice_of = np.full(len(items.rows), -1)
        self._choice_of[choosing] = np.arange(len(choosing))
        self._choice_of = self._choice_of[items.ids]
        self.stage, self.text, self.extents = "lemmas", doc.text, word_extents(doc)
        if searches:
            super().__init__(self.stage, searches[0], self.text, self.extents)

    def derivations(self, start: int, end: int) -> Iterator[Derivation]:
        for first, last in pairwise(self._words.starts.tolist()):
            if self.extents[first][0] < end and start < self.extents[last - 1][1]:
                moves = [self._move_of(word, range(first, last)) for word in range(first, last)]
                score = sum((move.score for move in moves), 0.0)
                yield Derivation(self.stage, self.words(first, last), score, moves)

    def move(self, state: State, move: int) -> str:
        form = self._form(self._choosers[state[CHOICE]])
        script = self.problem.tokens[self.problem.sentences.words[state[CHOICE]] + move, SCRIPT]
        return f"{form} as {self._lexicon.apply(script, form)}"

    def _move_of(self, word: int, sentence: range) -> Move:
        if (choice := self._choice_of[word]) >= 0:
            return self._describe(Replay(*(array[0] for array in self.play(choice))), sentence)
        form, (strings, ids) = self._form(word), self._lemmas
        return Move(
            f"{form} as {form if ids[word] == SAME else strings[ids[word]]}", 0, None, 0, []
        )

    def _read(self, template: Template, state: State, sentence: range) -> list[str]:
        word = self._choosers[state[CHOICE]]
        shown = {word: any(atom.name in _LABEL_ATOMS for atom in template)}
        for atom in template:
            if atom.column >= NEIGHBOURS and (other := word + int(atom.name[1:])) in sentence:
                shown[other] = shown.get(other) or atom.name.startswith("t")
        return [self._form(each) + self._tag(each) * shown[each] for each in sorted(shown)]

    def _form(self, word: int) -> str:
        return self._words.forms[self._words.form_ids[word]]

    def _tag(self, word: int) -> str:
        return "/" + tag_name(self._words.labels[self._words.label_ids[word]])


def describe_lemmas(pipe: Any, doc: Doc) -> Iterator[Describer]:
    batch = Batch([doc])
    if len(batch.word_tokens):
        pipe.tagger.supply(batch)
        yield LemmaDescriber(pipe, pipe.read(batch), doc)
