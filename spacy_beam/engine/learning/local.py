"""Local training: a log-linear model of each move, given that all the moves before it were right.

It is the perceptron with a softer update. In each state on the right path, every move's features
are pushed by how far its probability is from what it should be. Weights are averaged as ever.
"""

from __future__ import annotations

import math
from typing import Any

from ..features import Scorer, enter
from ..jit.compiler import Array, entry, kernel
from ..search import COST, GAIN, OFFERED, PARENT, Beam, Sentences, expand, search
from ..weights.averaged import CLOCK
from .perceptron import DONE, conclude, credit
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


@entry
def learn_locally(
    task: Any,
    scorer: Scorer,
    gold: Beam,
    free: Beam,
    update: SparseUpdate,
    sentences: Sentences,
    order: Array,
    rule: int,
    admitted: int,
    progress: Array,
) -> bool:
    """Stands in for `perceptron.learn`. It has no use for a free search, or for a rule."""
    averaged = scorer.weights
    for sentence in order[progress[DONE] :]:
        steps = sentences.steps[sentence + 1] - sentences.steps[sentence]
        enter(
            scorer, sentences.words[sentence], sentences.words[sentence + 1], averaged.counts[CLOCK]
        )
        search(task, scorer, gold, sentence, steps)
        item, mistakes = steps * gold.width, 0
        while item > 0:
            item = gold.items[item, PARENT]
            mistakes += _correct(task, scorer, update, gold.states[item], gold.options)
        if not conclude(averaged, update, admitted, progress, mistakes):
            return False
    return True
