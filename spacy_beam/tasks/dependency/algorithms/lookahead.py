"""The pipeline parser of Chang, Do and Roth 2006, section 3.

Before each move it finds the best sequence of `depth` moves, by the sum of their probabilities,
and makes only the first of them.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....checks import check_number
from ....engine.features import Scorer
from ....engine.jit.compiler import Array, kernel
from ....engine.learning.local import NAT
from ....engine.model import Problem
from ....engine.search import advance, begin, expand, offer
from ....engine.settings import Settings
from ....engine.templates import NO_WORD
from ....errors import SettingError
from .chains import Pacm
from .step_back import END, IMPOSSIBLE, MOVES, N1, ODDS, S0, SLOTS, START, StepBack, judge

MAX_DEPTH = 8
_CERTAIN = 1 << 20
_STEP, _DOUBT, _STATE_SLOTS = range(SLOTS, SLOTS + 3)  # _DOUBT: of the trial moves that led here.


class LookingAhead(NamedTuple):
    parse: StepBack
    path: Array  # Two rows a word: each sentence's states so far, and then those being tried.
    depth: int


@begin.register(LookingAhead)
def _begin(task: LookingAhead, state: Array, sentence: int) -> None:
    begin(task.parse, state, sentence)
    state[_STEP] = state[_DOUBT] = 0


@advance.register(LookingAhead)
def _advance(task: LookingAhead, states: Array, parent: int, move: int, item: int) -> None:
    advance(task.parse, states, parent, move, item)
    states[item, _STEP] = item  # As the beam has one item a step.


@kernel
def _copy(state: Array, into: Array) -> None:
    for slot in range(_STATE_SLOTS):
        into[slot] = state[slot]


@kernel
def _take_likeliest(state: Array) -> tuple[int, int]:
    """The best move that was not tried yet, and how far short of certain it is."""
    odds, move = state[ODDS:SLOTS], 0
    for other in range(MOVES):
        if odds[other] > odds[move]:
            move = other
    if odds[move] == IMPOSSIBLE:
        return move, (MAX_DEPTH + 1) * _CERTAIN
    doubt = int(_CERTAIN * (1 - math.exp(odds[move] / NAT)))
    odds[move] = IMPOSSIBLE
    return move, doubt


@expand.register(LookingAhead)
def _expand(task: LookingAhead, scorer: Scorer, state: Array, options: Array) -> int:
    """Depth first. Doubt only grows, so a sequence is dropped once it has as much as the best."""
    path, now = task.path[2 * state[START] :], np.int64(state[_STEP])
    _copy(state, path[now])
    judge(task.parse, scorer, path[now])
    step, first, chosen, least = now, 0, 0, (MAX_DEPTH + 1) * _CERTAIN
    while step >= now:
        move, doubt = _take_likeliest(path[step])
        doubt += path[step, _DOUBT]
        if doubt >= least:
            step -= 1
            continue
        first = move if step == now else first
        after = path[step + 1]
        _copy(path[step], after)
        advance(task.parse, path, step, move, step + 1)
        if step + 1 - now == task.depth or (after[N1] == after[END] and after[S0] == NO_WORD):
            chosen, least = first, doubt
        else:
            after[_DOUBT], step = doubt, step + 1
            judge(task.parse, scorer, after)
    return offer(options, 0, chosen, 0, 0, 1, 0)


class Lookahead(Pacm):
    SETTINGS = replace(Pacm.SETTINGS, beam_width=1)
    HAS_BEAM = False

    def __init__(self, depth: int = 4, wait_left: bool = True) -> None:
        check_number("depth", depth, 1, MAX_DEPTH)
        if not isinstance(wait_left, bool):
            raise SettingError(f"wait_left is {wait_left!r}. Set it to true or false.")
        self.depth = depth
        self.wait_left = wait_left

    def design(self) -> dict[str, Any]:
        return {"wait_left": self.wait_left}

    def pose(
        self, tokens: Array, starts: Array, heads: Array | None, settings: Settings
    ) -> Problem:
        chains = super().pose(tokens, starts, heads, settings)
        if heads is not None:
            return chains
        path = np.empty((2 * len(tokens), _STATE_SLOTS), np.int32)
        return chains._replace(task=LookingAhead(chains.task, path, self.depth), slots=_STATE_SLOTS)
