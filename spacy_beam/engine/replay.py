"""An analysis played again, to find each move's runner-up and each template's share in both.

A feature's key does not depend on the other templates. So `credit`, with a scorer for one template,
names just the weights by which that template counted in a move's gain.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .features import Scorer, enter, make_scorer
from .jit.compiler import Array, entry
from .learning.perceptron import credit
from .learning.updates import COLUMN, DELTA, KEY, NOTED, SparseUpdate, make_update, overflowed
from .model import LinearModel, Problem
from .search import COST, GAIN, NO_MOVE, OFFERED, advance, begin, expand, make_beam
from .templates import Template
from .weights.rows import locate, sum_rows

TAKEN, RIVAL = range(2)


class Replay(NamedTuple):
    """A row for each move of one sentence's analysis."""

    states: Array  # Before the move.
    moves: Array  # TAKEN and RIVAL, which is NO_MOVE where nothing else was allowed.
    gains: Array  # Likewise.
    shares: Array  # Likewise, for each template.


class Replayer:
    def __init__(self, model: LinearModel, problem: Problem) -> None:
        self._problem = problem
        notation = model.notation
        # Each template as states see it, and the first of the config's that stands for it.
        self.templates: dict[Template, str] = {}
        for text in model.templates:
            for template in notation.rewrite(notation.parse(text)):
                self.templates.setdefault(tuple(sorted(set(template))), text)
        compiled = [each for group in notation.group(model.templates) for each in group.templates]
        self._numbers = [compiled.index(template) for template in self.templates]
        self._scorer = make_scorer(
            model.plan, model.table, problem.tokens, problem.columns, 1, problem.notes
        )
        self._options = make_beam(0, problem.slots, problem.options, 1, guided=True).options
        self._update = make_update()

    def play(self, sentence: int, path: Array) -> Replay:
        """`path` has the moves of the whole batch, as `decode` gives them."""
        problem, scorer = self._problem, self._scorer
        own = path[slice(*problem.sentences.steps[sentence : sentence + 2])]
        own = own[own != NO_MOVE]
        moves = np.stack([own, np.full_like(own, NO_MOVE)], axis=1).astype(np.int64)
        states, gains = np.empty((len(own), problem.slots), np.int32), np.zeros_like(moves)
        shares = np.zeros((len(self._numbers), *moves.shape), np.int64)
        if len(own):
            first, end = problem.sentences.words[sentence : sentence + 2]
            _walk(problem.task, scorer, self._options, sentence, first, end, states, moves, gains)
            for number, share in zip(self._numbers, shares, strict=True):
                alone = scorer._replace(only=number)
                while not _share(
                    problem.task, alone, self._update, problem.columns, states, moves, share
                ):
                    self._update = make_update(2 * len(self._update.entries))
        return Replay(states, moves, gains, shares.transpose(1, 2, 0))


@entry
def _walk(
    task: Any,
    scorer: Scorer,
    options: Array,
    sentence: int,
    first: int,
    end: int,
    states: Array,
    moves: Array,
    gains: Array,
) -> None:
    """Given the moves that were taken, fill in the states, the rivals and the gains."""
    enter(scorer, first, end, sentence)
    begin(task, states[0], sentence)
    for step in range(len(moves)):
        if step > 0:
            for slot in range(states.shape[1]):
                states[step, slot] = states[step - 1, slot]
            advance(task, states, step - 1, moves[step - 1, TAKEN], step)
        count, allowed = expand(task, scorer, states[step], options), 0
        move, gain = moves[step], gains[step]
        for option in options[:count]:
            if option[OFFERED] == move[TAKEN]:
                gain[TAKEN], allowed = option[GAIN], option[COST]
        for option in options[:count]:
            is_rival = option[OFFERED] != move[TAKEN] and option[COST] <= allowed
            if is_rival and (move[RIVAL] == NO_MOVE or option[GAIN] > gain[RIVAL]):
                move[RIVAL], gain[RIVAL] = option[OFFERED], option[GAIN]


@entry
def _share(
    task: Any,
    scorer: Scorer,
    update: SparseUpdate,
    columns: int,
    states: Array,
    moves: Array,
    shares: Array,
) -> bool:
    """Sum one template's weights in each move. False if `update` is too small."""
    for step in range(len(moves)):
        for side in range(1 + (moves[step, RIVAL] != NO_MOVE)):
            update.counts[NOTED] = shares[step, side] = 0
            credit(task, scorer, update, states[step], moves[step, side], 1)
            for weight in update.entries[: update.counts[NOTED]]:
                scorer.keys[0] = weight[KEY]
                locate(scorer.weights, scorer.keys, scorer.rows, 0, 1, columns)
                sum_rows(scorer.weights, scorer.keys, scorer.rows, 0, 1, scorer.sums, columns)
                shares[step, side] += weight[DELTA] * scorer.sums[weight[COLUMN]]
    return not overflowed(update)
