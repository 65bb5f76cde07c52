"""The probabilistic action models of Duan, Zhao and Xu 2007, section 3.

A tree's probability is the product of those of its moves. The chain model compares parses after
each move. The phrase model compares them after each arc, however many shifts led up to it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....engine.features import Scorer
from ....engine.jit.compiler import Array
from ....engine.learning.local import NAT, learn_locally
from ....engine.model import Problem
from ....engine.search import Sentences, advance, begin, expand, offer
from ....engine.settings import Settings
from ..combined import Algorithm
from . import step_back
from .greedy import Greedy
from .step_back import IMPOSSIBLE, LEFT, MOVES, ODDS, RIGHT, SHIFT, SLOTS, StepBack
from .step_back_templates import NOTATION

# The model comes to fit its training data, and is then far too sure of itself on new text. This
# corrects it, as Platt scaling does for the paper's SVMs. It was chosen on Hungarian dev data.
TEMPERATURE = 3.0
_MAX_SHIFTS = 32  # In one phrase. It keeps long sentences linear.
_HOPELESS = 8 * NAT  # No more shifts are tried once they are this far behind a shorter phrase.


class ActionPhrases(NamedTuple):
    """A move is `shifts * MOVES + arc`."""

    parse: StepBack


@begin.register(ActionPhrases)
def _begin(task: ActionPhrases, state: Array, sentence: int) -> None:
    begin(task.parse, state, sentence)


@advance.register(ActionPhrases)
def _advance(task: ActionPhrases, states: Array, parent: int, move: int, item: int) -> None:
    for _ in range(move // MOVES):
        step_back.shift(states[item], SHIFT, parent)
    step_back.attach(states, move % MOVES, item)


@expand.register(ActionPhrases)
def _expand(task: ActionPhrases, scorer: Scorer, state: Array, options: Array) -> int:
    ahead = state[SLOTS:]  # A second copy, to try shifts on.
    for slot in range(SLOTS):
        ahead[slot] = state[slot]
    count, shifted, best = 0, 0, IMPOSSIBLE
    for shifts in range(_MAX_SHIFTS):
        step_back.judge(task.parse, scorer, ahead)
        for arc in (LEFT, RIGHT):
            if ahead[ODDS + arc] != IMPOSSIBLE:
                gain = shifted + ahead[ODDS + arc]
                signature = step_back.signature(ahead, arc)
                count = offer(options, count, shifts * MOVES + arc, gain, 0, 1, signature)
                best = max(best, gain)
        shifted += ahead[ODDS + SHIFT]
        if shifted < best - _HOPELESS:
            break
        step_back.shift(ahead, SHIFT, 0)
    return count


class Pacm(Algorithm):
    """The parsing action chain model. Its scores are log probabilities, in NATs."""

    NOTATION = NOTATION
    SETTINGS = replace(Greedy.SETTINGS, beam_width=8)
    LEARNER = learn_locally
    TAKES_CONSTRAINTS = False
    wait_left = False

    def pose(
        self, tokens: Array, starts: Array, heads: Array | None, settings: Settings
    ) -> Problem:
        temperature = TEMPERATURE if heads is None else 1.0
        return step_back.pose(tokens, starts, heads, self.wait_left, temperature)

    def read_heads(self, problem: Problem, moves: Array) -> Array:
        return step_back.read_heads(problem, moves)


class Papm(Pacm):
    """The parsing action phrase model. It learns as the chain model does."""

    def pose(
        self, tokens: Array, starts: Array, heads: Array | None, settings: Settings
    ) -> Problem:
        chains = super().pose(tokens, starts, heads, settings)
        if heads is not None:
            return chains
        sentences = Sentences(starts, starts - np.arange(len(starts)))
        task = ActionPhrases(chains.task)
        return Problem(task, tokens, sentences, 2 * SLOTS, 2 * _MAX_SHIFTS, MOVES)
