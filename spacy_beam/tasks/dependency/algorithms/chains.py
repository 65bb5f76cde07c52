"""The probabilistic action models of Duan, Zhao and Xu 2007, section 3.

A tree's probability is the product of those of its moves. The chain model compares parses after
each move. The phrase model compares them after each arc, however many shifts led up to it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....checks import check_choice
from ....engine.features import Scorer
from ....engine.jit.compiler import Array
from ....engine.learning.local import NAT
from ....engine.model import Problem
from ....engine.search import Sentences, advance, begin, expand, offer
from ....engine.settings import Settings
from ..combined import Algorithm
from . import yamada
from .greedy import Greedy
from .yamada import IMPOSSIBLE, LEFT, MOVES, ODDS, POLICIES, RIGHT, SHIFT, Yamada
from .yamada_templates import NOTATION

# The model comes to fit its training data, and is then far too sure of itself on new text. This
# corrects it, as Platt scaling does for the paper's SVMs. It was chosen on Hungarian dev data.
TEMPERATURE = 3.0
_MAX_SHIFTS = 32  # In one phrase. It keeps long sentences linear.
_HOPELESS = 8 * NAT  # No more shifts are tried once they are this far behind a shorter phrase.


class ActionPhrases(NamedTuple):
    """A move is `shifts * MOVES + arc`."""

    parse: Yamada


@begin.register(ActionPhrases)
def _begin(task: ActionPhrases, state: Array, sentence: int) -> None:
    begin(task.parse, state, sentence)


@advance.register(ActionPhrases)
def _advance(task: ActionPhrases, states: Array, parent: int, move: int, item: int) -> None:
    advance(task.parse, states, parent, move, item)


@expand.register(ActionPhrases)
def _expand(task: ActionPhrases, scorer: Scorer, state: Array, options: Array) -> int:
    ahead = state[task.parse.slots :]  # A second copy, to try shifts on.
    for slot in range(task.parse.slots):
        ahead[slot] = state[slot]
    count, shifted, best = 0, 0, IMPOSSIBLE
    for shifts in range(_MAX_SHIFTS):
        yamada.judge(task.parse, scorer, ahead)
        for arc in (LEFT, RIGHT):
            if ahead[ODDS + arc] != IMPOSSIBLE:
                gain = shifted + ahead[ODDS + arc]
                signature = yamada.signature(task.parse, ahead, arc)
                count = offer(options, count, shifts * MOVES + arc, gain, 0, 1, signature)
                best = max(best, gain)
        shifted += ahead[ODDS + SHIFT]
        if shifted < best - _HOPELESS:
            break
        yamada.shift(task.parse, ahead, SHIFT, 0)
    return count


class Pacm(Algorithm):
    """The parsing action chain model. Its scores are log probabilities, in NATs."""

    NOTATION = NOTATION
    SETTINGS = replace(Greedy.SETTINGS, beam_width=8)
    LEARNS_LOCALLY = True
    TAKES_CONSTRAINTS = False
    wait_left, temperature = False, TEMPERATURE

    def __init__(self, policy: str = "step_back") -> None:
        check_choice("policy", policy, POLICIES)
        self.policy = POLICIES.index(policy)

    def design(self) -> dict[str, Any]:
        return {"policy": POLICIES[self.policy] if self.policy else None}

    def pose(
        self, tokens: Array, starts: Array, heads: Array | None, settings: Settings
    ) -> Problem:
        temperature = self.temperature if heads is None else 1.0
        return yamada.pose(tokens, starts, heads, self.wait_left, temperature, self.policy)

    def read_heads(self, problem: Problem, moves: Array) -> Array:
        parse = getattr(problem.task, "parse", problem.task)  # Phrases and look-ahead wrap it.
        return yamada.read_heads(parse, problem.sentences.steps, moves)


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
        return Problem(task, tokens, sentences, 2 * chains.slots, 2 * _MAX_SHIFTS, MOVES)
