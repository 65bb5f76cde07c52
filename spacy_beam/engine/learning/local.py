"""Local training: a log-linear model of each move, given that all the moves before it were right.

It is the perceptron with a softer update. In each state on the right path, every move's features
are pushed by how far its probability is from what it should be. Weights are averaged as ever.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ..features import Scorer
from ..jit.compiler import Array, kernel
from ..search import COST, GAIN, OFFERED, PARENT, Beam, expand, search
from .perceptron import credit, note_update
from .updates import SparseUpdate

NAT = 1024  # The score that makes a move e times as likely.
_RATE = 32  # The update for a move that was certain and wrong.


@kernel
def log_total(scores: Array) -> int:
    """What to take from each of these scores to make it a log probability."""
    best, total = scores[0], 0.0
    for score in scores:
        best = max(best, score)
    for score in scores:
        total += math.exp((score - best) / NAT)
    return best + int(NAT * math.log(total) + 0.5)


@kernel
def _correct(task: Any, scorer: Scorer, update: SparseUpdate, state: Array, options: Array) -> int:
    """Note the gradient in one state. Returns whether the likeliest move was a wrong one."""
    count = expand(task, scorer, state, options)
    gains, costs = options[:count, GAIN], options[:count, COST]
    right = likeliest = 0
    for move in range(count):
        if (costs[move], -gains[move]) < (costs[right], -gains[right]):
            right = move
        if gains[move] > gains[likeliest]:
            likeliest = move
    total = log_total(gains)
    for move in range(count):
        delta = round(_RATE * ((move == right) - math.exp((gains[move] - total) / NAT)))
        if delta != 0:
            credit(task, scorer, update, state, options[move, OFFERED], delta)
    return costs[likeliest] > costs[right]


class LocalTraining(NamedTuple):
    """Each move is compared with the others of its state."""

    gold: Beam


@note_update.register(LocalTraining)
def _note_gradients(
    training: LocalTraining,
    task: Any,
    scorer: Scorer,
    update: SparseUpdate,
    sentence: int,
    steps: int,
) -> int:
    gold = training.gold
    search(task, scorer, gold, sentence, steps)
    item, mistakes = steps * gold.width, 0
    while item > 0:
        item = gold.items[item, PARENT]
        mistakes += _correct(task, scorer, update, gold.states[item], gold.options)
    return mistakes
