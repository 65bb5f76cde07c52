"""Explains the searches that label a sequence: of sentence boundaries, and of tags."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.tokens import Doc

from ...engine.templates import ITSELF, Atom
from ...tasks.lexical.attributes import POS, SPACE, TAG
from ...tasks.lexical.labels import FIELDS, UNKNOWN, Labels, tag_name
from ...tasks.sentences.paragraphs import START
from ...tasks.sequence.labelling import LAST, LINKS, MEMORY, OWN_WORD
from .describer import Describer, RecordedSearch, State, recording, word_extents

_TAG_FIELDS: Any = ["TAG", "POS", "MORPH"]


class LabelDescriber(Describer):
    def __init__(self, stage: str, search: RecordedSearch, doc: Doc, labels: Labels) -> None:
        super().__init__(stage, search, doc.text, word_extents(doc))
        self.labels = labels

    def move(self, state: State, move: int) -> str:
        return f"{self.word(state[OWN_WORD])} as {' '.join(filter(None, self.labels.items[move]))}"

    def value(self, atom: Atom, state: State) -> str | None:
        if atom.column != ITSELF or not LAST <= atom.slot < MEMORY:
            return super().value(atom, state)
        names = list(self.labels.values[(atom.slot - LAST) % FIELDS])
        return "none" if state[atom.slot] == UNKNOWN else names[state[atom.slot]] or None


class BoundaryDescriber(LabelDescriber):
    def move(self, state: State, move: int) -> str:
        return f"{self.labels.items[move][0].upper()} {self.word(state[OWN_WORD])}"

    def sections(self, rows: range) -> Iterator[tuple[range, slice]]:
        """The search takes in the whole Doc, and is shown a sentence at a time."""
        words = self.problem.task.links[:, OWN_WORD - LINKS]
        places = slice(*np.searchsorted(words, [rows.start, rows.stop]))
        steps = np.flatnonzero(self.path[places] == START).tolist()
        edges = pairwise([*words[places][steps].tolist(), rows.stop])
        for (first, end), moves in zip(edges, pairwise([*steps, None]), strict=True):
            yield range(first, end), slice(*moves)


def describe_boundaries(pipe: Any, doc: Doc) -> Iterator[Describer]:
    if doc.has_annotation("SENT_START", require_complete=True):
        doc = Doc(doc.vocab, [token.text for token in doc], [bool(t.whitespace_) for t in doc])
    labeller = pipe.task.labeller
    recorded, searches = recording(pipe)
    recorded.predict([doc])
    for search in searches:
        describer = BoundaryDescriber("sentence", search, doc, labeller.labels)
        describer.names[SPACE] = {1: "no space", 2: "space"}
        yield describer


def describe_tags(pipe: Any, doc: Doc) -> Iterator[Describer]:
    if all(token.tag or token.pos for token in doc):
        blank: Any = np.zeros((len(doc), FIELDS), np.uint64)
        doc = doc.copy().from_array(_TAG_FIELDS, blank)
    coarse, fine = pipe.task.coarse, pipe.task.fine
    recorded, searches = recording(pipe)
    recorded.predict([doc])
    for search in searches:
        if search.model is coarse.model:
            yield LabelDescriber("tags", search, doc, coarse.labels)
        elif search.model is fine.model:
            describer = LabelDescriber("morphology", search, doc, fine.labels)
            describer.names[TAG] = dict(enumerate(map(tag_name, coarse.labels.items), 1))
            describer.names[POS] = dict(enumerate(coarse.labels.values[1], 1))
            yield describer
