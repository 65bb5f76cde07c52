"""An analysis played again, to find each move's runner-up and each template's share in both.

A feature's key does not depend on the other templates. So `credit`, given a plan of one template,
names just the weights by which that template counted in a move's gain.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .features import Scorer, enter, locate, make_scorer, sum_rows
from .jit.compiler import Array, entry
from .learning.perceptron import credit
from .learning.updates import COLUMN, DELTA, KEY, NOTED, SparseUpdate, make_update, overflowed
from .model import LinearModel, Problem
from .search import COST, GAIN, NO_MOVE, OFFERED, advance, begin, expand, make_beam
from .templates import Notation, Plan, Template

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
        self._plans = [_plan_alone(notation, template) for template in self.templates]
        plan = notation.plan(model.templates)
        self._scorer = make_scorer(
            plan, model.table, problem.tokens, problem.columns, 1, problem.notes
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
        shares = np.zeros((len(self._plans), *moves.shape), np.int64)
        if len(own):
            first, end = problem.sentences.words[sentence : sentence + 2]
            enter(scorer, first, end, sentence)
            _walk(problem.task, scorer, self._options, sentence, states, moves, gains)
            for plan, share in zip(self._plans, shares, strict=True):
                alone = scorer._replace(plan=plan)
                while not _share(
                    problem.task, alone, self._update, problem.columns, states, moves, share
                ):
                    self._update = make_update(2 * len(self._update.entries))
        return Replay(states, moves, gains, shares.transpose(1, 2, 0))


def _plan_alone(notation: Notation, template: Template) -> Plan:
    return replace(notation, atoms={"_": template}, rewrite=lambda own: [own]).plan(["_"])


@entry
def _walk(
    task: Any,
    scorer: Scorer,
    options: Array,
    sentence: int,
    states: Array,
    moves: Array,
    gains: Array,
) -> None:
    """Given the moves that were taken, fill in the states, the rivals and the gains."""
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
    """Sum the weights that the scorer's plan has in each move. False if `update` is too small."""
    for step in range(len(moves)):
        for side in range(1 + (moves[step, RIVAL] != NO_MOVE)):
            update.counts[NOTED] = shares[step, side] = 0
            credit(task, scorer, update, states[step], moves[step, side], 1)
            for weight in update.entries[: update.counts[NOTED]]:
                scorer.keys[0] = weight[KEY]
                locate(scorer.weights, scorer.keys, scorer.rows, 1)
                sum_rows(scorer.weights, scorer.keys, scorer.rows, 0, 1, scorer.sums, columns)
                shares[step, side] += weight[DELTA] * scorer.sums[weight[COLUMN]]
    return not overflowed(update)
