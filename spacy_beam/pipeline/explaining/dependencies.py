"""Explains the dependency parser's two searches: for arcs, and for their relations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from spacy.tokens import Doc

from ...engine.replay import Replay
from ...engine.templates import Atom
from ...errors import SettingError
from ...tasks.dependency import graph_model, labelled
from ...tasks.dependency.arc_eager import LEFT, MOVES, N0, RIGHT, S0, SHIFT
from ...tasks.dependency.relations import CHILD, PARENT
from ...tasks.lexical.attributes import MORPH, POS, TAG
from ...tasks.lexical.labels import tag_name
from .describer import Describer, State, recording, word_extents
from .labels import LabelDescriber

_ALGORITHMS = ("combined", "transition", "greedy")


class ArcDescriber(Describer):
    relations: Sequence[str] = ()  # Only if the moves are labelled.

    def move(self, state: State, move: int) -> str:
        relation, move = divmod(move, MOVES)
        top, label = state[S0], f" as {self.relations[relation]}" if self.relations else ""
        if move == SHIFT:
            return f"SHIFT {self.word(state[N0])}"
        if move == LEFT:
            return f"LEFT {self.word(top)} <- {self.word(state[N0])}{label}"
        if move == RIGHT:
            return f"RIGHT {self.word(top)} -> {self.word(state[N0])}{label}"
        return f"REDUCE {self.word(top)}"

    def value(self, atom: Atom, state: State) -> str | None:
        if atom.name.endswith("rel"):
            return ["none", *self.relations][state[atom.slot]]
        return None if atom.slot == labelled.LABEL else super().value(atom, state)

    def play(self, sentence: int) -> Replay:
        """A graph model's reasons show the move's own arc, or after a shift that of its rival."""
        replay = super().play(sentence)
        if self.problem.slots == graph_model.SLOTS:
            for state, (taken, rival) in zip(replay.states, replay.moves % MOVES, strict=True):
                graph_model.set_arc(state, rival if taken == SHIFT else taken)
        return replay


class RelationDescriber(LabelDescriber):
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
        arcs = ArcDescriber("arcs", first[id(parser.model)], doc.text, word_extents(doc))
        relations = RelationDescriber("relations", first[id(labeller.model)], doc, labeller.labels)
        arcs.names = relations.names = names
        if isinstance(arcs.problem.task, labelled.LabelledMoves):
            arcs.relations = parser.names
        yield from (arcs, relations)
