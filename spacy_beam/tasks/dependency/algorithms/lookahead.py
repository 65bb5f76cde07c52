"""The pipeline parser of Chang, Do and Roth 2006, section 3.

Before each move it finds the best sequence of `depth` moves, by the sum of their probabilities,
and makes only the first of them.
"""

from __future__ import annotations

import math
from copy import copy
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
from ....engine.weights.storage import StoredFields
from ....errors import SettingError
from .chains import TEMPERATURE, Pacm
from .yamada import IMPOSSIBLE, MOVES, ODDS, S0, SLOTS, STEP_BACK, Yamada, finishes, judge, stride

MAX_DEPTH = 8
_CERTAIN = 1 << 20
# After a state's own slots: its sentence's first row in the path, and its row from there; the depth
# of the trial moves that led here, and how far short of certain they are in all.
_FIRST_ROW, _ROW, _DEPTH, _DOUBT, _MORE_SLOTS = range(5)


class LookingAhead(NamedTuple):
    parse: Yamada
    path: Array  # Each sentence's states so far, if its policy looks back; then those being tried.
    first_rows: Array  # (sentences,) in `path`.
    depth: int
    counts_forced: bool  # Whether a shift with no pair in focus uses up depth.


@begin.register(LookingAhead)
def _begin(task: LookingAhead, state: Array, sentence: int) -> None:
    begin(task.parse, state, sentence)
    own = state[task.parse.slots :]
    own[_FIRST_ROW], own[_ROW], own[_DEPTH], own[_DOUBT] = task.first_rows[sentence], 0, 0, 0


@advance.register(LookingAhead)
def _advance(task: LookingAhead, states: Array, parent: int, move: int, item: int) -> None:
    advance(task.parse, states, parent, move, item)
    states[item, task.parse.slots + _ROW] += task.parse.policy == STEP_BACK


@kernel
def _copy(state: Array, into: Array) -> None:
    for slot in range(len(state)):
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
    own = task.parse.slots
    path, now = task.path[state[own + _FIRST_ROW] :], np.int64(state[own + _ROW])
    _copy(state, path[now])
    judge(task.parse, scorer, path[now])
    step, first, chosen, least = now, 0, 0, (MAX_DEPTH + 1) * _CERTAIN
    while step >= now:
        here, after = path[step], path[step + 1]
        move, doubt = _take_likeliest(here)
        doubt += here[own + _DOUBT]
        if doubt >= least:
            step -= 1
            continue
        first = move if step == now else first
        depth = here[own + _DEPTH] + (task.counts_forced or here[S0] != NO_WORD)
        if depth in (0, task.depth) or finishes(here, move):  # At 0, the move to make is forced.
            chosen, least = first, doubt
        else:
            _copy(here, after)
            advance(task.parse, path, step, move, step + 1)
            after[own + _DEPTH], after[own + _DOUBT], step = depth, doubt, step + 1
            judge(task.parse, scorer, after)
    return offer(options, 0, chosen, 0, 0, stride(state, chosen), 0)


class Lookahead(Pacm):
    """As in the paper, probabilities are a softmax of the raw scores, and only choices count."""

    SETTINGS = replace(Pacm.SETTINGS, beam_width=1)
    HAS_BEAM = False
    temperature, counts_forced = 1.0, False

    def __init__(self, depth: int = 4, wait_left: bool = True, policy: str = "step_back") -> None:
        super().__init__(policy)
        check_number("depth", depth, 1, MAX_DEPTH)
        if not isinstance(wait_left, bool):
            raise SettingError(f"wait_left is {wait_left!r}. Set it to true or false.")
        self.depth = depth
        self.wait_left = wait_left

    def design(self) -> dict[str, Any]:
        return super().design() | {"wait_left": self.wait_left}

    def save(self) -> dict[str, Any]:
        return {} if self.counts_forced else {"raw_softmax": True}

    def restored(self, record: StoredFields) -> Lookahead:
        """Weights from the first release keep its search, and so their parses."""
        if record.has("raw_softmax"):
            return self
        older = copy(self)
        older.temperature, older.counts_forced = TEMPERATURE, True
        return older

    def pose(
        self, tokens: Array, starts: Array, heads: Array | None, settings: Settings
    ) -> Problem:
        chains = super().pose(tokens, starts, heads, settings)
        if heads is not None:
            return chains
        trials = 2 * (self.depth + 1) * np.arange(len(starts))  # A forced shift may follow each.
        rows = 2 * starts if self.policy == STEP_BACK else trials
        path = np.empty((rows[-1], chains.slots + _MORE_SLOTS), np.int32)
        task = LookingAhead(chains.task, path, rows, self.depth, self.counts_forced)
        return chains._replace(task=task, slots=path.shape[1])
