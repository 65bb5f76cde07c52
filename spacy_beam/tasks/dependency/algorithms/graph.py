"""The graph-based beam parser (Zhang and Clark 2008, section 2).

It follows Covington's projective algorithm: a step takes in one word, with all the arcs between
that word and those before it. So the items of an agenda cover the same words, and are compared by
the score of their partial graphs alone.

The words that a new word can link to are just those on an arc-eager stack. A move is therefore a
number of pops and a push, played on arc-eager states. As `expand` must see the whole stack, those
states are kept in the scorer's notes, and the search's own states only point to them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....engine.features import Scorer, score_groups
from ....engine.jit.compiler import Array, entry, kernel, routine
from ....engine.learning.perceptron import credit
from ....engine.learning.updates import SparseUpdate, note_groups
from ....engine.model import LinearModel, Problem
from ....engine.search import NO_MOVE, Sentences, advance, begin, expand, offer
from ....engine.settings import Settings
from ....errors import SettingError
from .. import arc_eager, graph_model, templates
from ..arc_eager import END, LEFT, MOVES, N0, REDUCE, RIGHT, SHIFT, ArcEager, cost, is_legal
from ..combined import Algorithm
from ..graph_model import SLOTS
from ..labelled import Relations
from .arc_templates import ARCS, PHRASES, SIBLINGS

_OPTIONS = 64  # A word looks only so far down the stack, which keeps long sentences linear.
_SENTENCE, _ROW, _PENDING, _STATE_SLOTS = range(4)  # _PENDING: a move that is yet to be played.
_SCRATCH = 2  # So many rows of the notes are for pops. The rest are written once a sentence.
_FINISHED_PHRASE = 1  # The template group that reads the top of the stack alone.


class Covington(NamedTuple):
    """Move 2k pops k words and leaves the new word without a head; 2k + 1 attaches it."""

    parse: ArcEager


@begin.register(Covington)
def _begin(task: Covington, state: Array, sentence: int) -> None:
    state[_SENTENCE], state[_PENDING] = sentence, NO_MOVE


@advance.register(Covington)
def _advance(task: Covington, states: Array, parent: int, move: int, item: int) -> None:
    states[item, _PENDING] = move


@kernel
def _copy(rows: Array, row: Any, into: int) -> None:
    for slot in range(arc_eager.SLOTS):
        rows[into, slot] = rows[row, slot]


@kernel
def _way_off(state: Array) -> int:
    """A word that has a head is passed over. One that has none becomes the new word's child."""
    return REDUCE if is_legal(state, REDUCE) else LEFT


@kernel
def _pop(parse: ArcEager, rows: Array, row: Any) -> Any:
    into = 1 if row == 0 else 0
    _copy(rows, row, into)
    advance(parse, rows, row, _way_off(rows[row]), into)
    return into


@kernel
def _settle(parse: ArcEager, notes: Array, rows: Array, state: Array) -> int:
    """Play the state's move, and return the row of the result."""
    kept = _SCRATCH + notes[0]
    notes[0] += 2
    if state[_PENDING] == NO_MOVE:
        begin(parse, rows[kept + 1], state[_SENTENCE])
    else:
        row = np.int64(state[_ROW])
        for _ in range(state[_PENDING] >> 1):
            row = _pop(parse, rows, row)
        _copy(rows, row, kept)
        _copy(rows, row, kept + 1)
        advance(parse, rows, kept, RIGHT if state[_PENDING] & 1 else SHIFT, kept + 1)
    state[_ROW] = kept + 1
    return kept + 1


@kernel
def _groups(scorer: Scorer, move: int) -> tuple[int, int]:
    """REDUCE adds no arc. It shows that a phrase is finished, and is scored by that alone."""
    if move == REDUCE:
        return _FINISHED_PHRASE, _FINISHED_PHRASE + 1
    return 0, arc_eager.transition_groups(scorer)


@routine
def _weigh(scorer: Scorer, state: Array, move: Any) -> int:
    first, end = _groups(scorer, move)
    score_groups(scorer, first, end, state, MOVES)
    return scorer.sums[move]


@expand.register(Covington)
def _expand(task: Covington, scorer: Scorer, state: Array, options: Array) -> int:
    parse, rows = task.parse, scorer.notes[1:].view(np.int32).reshape(-1, SLOTS)
    row = _settle(parse, scorer.notes, rows, state)
    count = pops = gain = loss = 0
    last = LEFT
    while count + 2 <= _OPTIONS:
        here = rows[row]
        # After a REDUCE, a shift would give the same graph as it did before.
        if last == LEFT and is_legal(here, SHIFT):
            count = offer(options, count, 2 * pops, gain, loss + cost(parse, here, SHIFT), 1, 0)
        last = _way_off(here)
        left_gain = 0
        if is_legal(here, RIGHT):
            total = gain + _weigh(scorer, here, np.int64(RIGHT))
            left_gain = scorer.sums[LEFT]
            total += graph_model.gain(scorer, here, np.int64(RIGHT))
            count = offer(
                options, count, 2 * pops + 1, total, loss + cost(parse, here, RIGHT), 1, 0
            )
        if not is_legal(here, last):
            break
        is_weighed = last == LEFT and is_legal(here, RIGHT)
        gain += left_gain if is_weighed else _weigh(scorer, here, last)
        gain += graph_model.gain(scorer, here, last)
        loss += cost(parse, here, last)
        row, pops = _pop(parse, rows, row), pops + 1
    if rows[row, N0] == rows[row, END]:  # A last step finishes the phrases that are still open.
        return offer(options, 0, 2 * pops, gain, 0, 1, 0)
    return count


@credit.register(Covington)
def _credit(
    task: Covington, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    rows, row, pops = (
        scorer.notes[1:].view(np.int32).reshape(-1, SLOTS),
        np.int64(state[_ROW]),
        move >> 1,
    )
    for done in range(pops + (move & 1)):
        column = _way_off(rows[row]) if done < pops else RIGHT
        first, end = _groups(scorer, column)
        note_groups(update, scorer, first, end, rows[row], column, MOVES, delta)
        graph_model.note_gain(scorer, update, rows[row], column, delta)
        if done < pops:
            row = _pop(task.parse, rows, row)


@entry
def _replay(moves: Array, starts: Array, stack: Array, heads: Array) -> None:
    for sentence in range(len(starts) - 1):
        depth = 0
        for word in range(starts[sentence], starts[sentence + 1]):
            move = moves[word + sentence]
            for _ in range(move >> 1):
                depth -= 1
                if heads[stack[depth]] == stack[depth]:
                    heads[stack[depth]] = word
            heads[word] = stack[depth - 1] if move & 1 else word
            stack[depth] = word
            depth += 1


class Graph(Algorithm):
    NOTATION = replace(
        templates.NOTATION,
        sets={
            "default": ARCS + SIBLINGS + PHRASES,
            "paper": templates.M + templates.A,
            **{name: templates.NOTATION.sets[name] for name in "MA"},
        },
    )
    SETTINGS = replace(Algorithm.SETTINGS, gap=0, max_weights=1_200_000)
    TAKES_CONSTRAINTS = False

    def resolve(self, setting: str | Sequence[str]) -> list[str]:
        texts = super().resolve(setting)
        for text in texts:
            if not templates.is_graph(self.NOTATION.parse(text)):
                raise SettingError(
                    f"The template {text!r} reads the stack or the queue, and the graph parser "
                    'has neither. Use graph atoms such as Pt and Cw, or algorithm = "combined".'
                )
        return texts

    def pose(
        self, tokens: Array, starts: Array, heads: Array | None, settings: Settings
    ) -> Problem:
        task = Covington(arc_eager.pose(tokens, starts, heads).task)
        sentences = Sentences(starts, starts + np.arange(len(starts)))
        # Training expands the items of the right path beside those of the beam.
        items = (int(np.diff(starts).max(initial=0)) + 1) * (settings.beam_width + 1)
        notes = (_SCRATCH + 2 * items) * SLOTS
        return Problem(task, tokens, sentences, _STATE_SLOTS, _OPTIONS, MOVES, notes)

    def extend(self, problem: Problem, model: LinearModel, relations: Relations) -> Problem:
        return problem  # Its moves consult the graph model themselves.

    def read_heads(self, problem: Problem, moves: Array) -> Array:
        stack, heads = np.empty((2, len(problem.tokens)), np.int32)
        _replay(moves, problem.sentences.words, stack, heads)
        return heads
