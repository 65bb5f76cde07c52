"""Explains the dependency parser's two searches: for arcs, and for their relations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from spacy.tokens import Doc

from ...errors import SettingError
from ...tasks.dependency.arc_eager import LEFT, N0, RIGHT, S0, SHIFT
from ...tasks.dependency.relations import CHILD, PARENT
from ...tasks.lexical.attributes import MORPH, POS, TAG
from ...tasks.lexical.labels import tag_name
from .describer import Describer, State, recording, word_extents
from .labels import Labelling

_ALGORITHMS = ("combined", "transition", "greedy")


class Arcs(Describer):
    def move(self, state: State, move: int) -> str:
        if move == SHIFT:
            return f"SHIFT {self.word(state[N0])}"
        if move == LEFT:
            return f"LEFT {self.word(state[S0])} <- {self.word(state[N0])}"
        if move == RIGHT:
            return f"RIGHT {self.word(state[S0])} -> {self.word(state[N0])}"
        return f"REDUCE {self.word(state[S0])}"


class Relations(Labelling):
    def move(self, state: State, move: int) -> str:
        relation, lifted_from, _ = self.labels.items[move]
        arc = f"{relation}({self.word(state[PARENT])}, {self.word(state[CHILD])})"
        return f"{arc} lifted from {lifted_from}" if lifted_from else arc


def describe_dependencies(pipe: Any, doc: Doc) -> Iterator[Describer]:
    if pipe.algorithm not in _ALGORITHMS:
        raise SettingError(
            f"{pipe.name} has algorithm = {pipe.algorithm!r}, which cannot explain its parses. "
            f"These can: {', '.join(_ALGORITHMS)}."
        )
    parser, tagger = pipe.task, pipe.tagger.task
    recorded, searches = recording(pipe)
    recorded.predict([doc])
    labels = tagger.labels.items
    fields = (
        list(map(tag_name, labels)),
        [pos or tag for tag, pos, _ in labels],
        [m for _, _, m in labels],
    )
    hashes = tagger.grammar(np.arange(len(labels))).T.tolist()
    names: dict[int, Mapping[int, str]] = {
        column: dict(zip(hashes[column - TAG], own, strict=True))
        for column, own in zip((TAG, POS, MORPH), fields, strict=True)
    }
    first = {id(search.model): search for search in reversed(searches)}
    if id(parser.model) in first:
        labeller = parser.labeller
        arcs = Arcs("arcs", first[id(parser.model)], doc.text, word_extents(doc))
        relations = Relations("relations", first[id(labeller.model)], doc, labeller.labels)
        arcs.names = relations.names = names
        yield from (arcs, relations)
