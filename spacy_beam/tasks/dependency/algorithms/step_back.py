"""The moves of Yamada and Matsumoto 2003, with a model that gives each its probability.

Two neighbouring phrases are in focus: S0, and N0 to its right. SHIFT moves the focus on. After an
arc the focus steps back, so one pass builds the whole tree (Chang, Do and Roth 2006, lemma 1), and
a parse of n words takes 2n - 1 moves. The papers name an arc for where its head is: LEFT makes N0
a child of S0.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....engine.features import Scorer, score_groups
from ....engine.hashing import mix
from ....engine.jit.compiler import Array, entry, kernel, routine
from ....engine.learning.local import log_total
from ....engine.learning.perceptron import credit
from ....engine.learning.updates import SparseUpdate, note_groups
from ....engine.model import Problem
from ....engine.search import advance, begin, expand, offer
from ....engine.templates import NO_WORD
from ...lexical.labels import UNKNOWN
from .. import arc_eager
from ..arc_eager import band

SHIFT, LEFT, RIGHT, WAIT_LEFT, MOVES = range(5)
IMPOSSIBLE = -(1 << 30)

# A phrase: its head; that word's outermost two children on each side, and their numbers; its first
# word; and the last state of the search from before that word was shifted.
WORD, LC, LC2, RC, RC2, LEFTS, RIGHTS, EDGE, BEFORE, PHRASE = range(10)
N0, S0, S1, S2 = range(0, 4 * PHRASE, PHRASE)  # A state holds four phrases, from right to left.
# The next word to shift; the distance from S0 to N0; the last move; and a hash of the arcs.
N1, DISTANCE, LAST_MOVE, ARCS, START, END, ODDS = range(S2 + PHRASE, S2 + PHRASE + 7)
SLOTS = ODDS + MOVES  # From ODDS on: each move's log probability, once `judge` has seen the state.


class StepBack(NamedTuple):
    starts: Array
    heads: Array
    last_child: Array
    waits: bool  # Whether WAIT_LEFT is a move. It shifts, but says that the arc is only put off.
    temperature: float  # What scores are divided by before they become probabilities.


def pose(
    tokens: Array, starts: Array, heads: Array | None, waits: bool, temperature: float
) -> Problem:
    problem = arc_eager.pose(tokens, starts, heads)
    task = StepBack(starts, problem.task.heads, problem.task.last_child, waits, temperature)
    return Problem(task, tokens, problem.sentences, SLOTS, options=MOVES, columns=MOVES)


@kernel
def _set_bare(phrase: Array, word: int, before: int) -> None:
    phrase[WORD] = phrase[EDGE] = word
    phrase[LC] = phrase[LC2] = phrase[RC] = phrase[RC2] = NO_WORD
    phrase[LEFTS], phrase[RIGHTS], phrase[BEFORE] = 0, 0, before


@begin.register(StepBack)
def _begin(parse: StepBack, state: Array, sentence: int) -> None:
    for phrase in range(N0, N1, PHRASE):
        _set_bare(state[phrase:], NO_WORD, 0)
    state[N1] = state[START] = parse.starts[sentence]
    state[END] = parse.starts[sentence + 1]
    state[DISTANCE] = state[LAST_MOVE] = state[ARCS] = 0


@kernel
def shift(state: Array, move: int, parent: int) -> None:
    for slot in range(N1 - 1, S0 - 1, -1):
        state[slot] = state[slot - PHRASE]
    _set_bare(state, state[N1], parent)
    state[N1] += 1
    state[DISTANCE], state[LAST_MOVE] = band(state[S0], state[N0]), move


@kernel
def _arcs_after(state: Array, move: int) -> Any:
    """The hash of the arcs once `move` is made."""
    if move != LEFT and move != RIGHT:
        return state[ARCS]
    arc = (state[S0] - state[START] << 32) + (state[N0] - state[START] << 2) + move
    return np.int32(state[ARCS] + np.int64(mix(np.uint64(arc))))


@kernel
def signature(state: Array, move: int) -> int:
    """Two orders of moves can build the same arcs, and a beam needs only the likelier."""
    return 2 * _arcs_after(state, move) + 1


@kernel
def attach(states: Array, move: int, item: int) -> None:
    state = states[item]
    state[ARCS] = _arcs_after(state, move)
    left, right = state[S0:], state[N0:]
    if move == LEFT:
        left[RC], left[RC2] = right[WORD], left[RC]
        left[RIGHTS] += 1
    else:
        right[LC], right[LC2] = left[WORD], right[LC]
        right[LEFTS] += 1
        right[EDGE], right[BEFORE] = left[EDGE], left[BEFORE]
    for slot in range(N0 if move == LEFT else S0, S2):
        state[slot] = state[slot + PHRASE]
    if state[S1] != NO_WORD:  # The phrase to its left comes back into view.
        edge, before = state[S1 + EDGE], state[S1 + BEFORE]
        if states[before, N1] == edge:
            for slot in range(PHRASE):
                state[S2 + slot] = states[before, N0 + slot]
        else:  # It was shifted in the same step of the search, and so has no children.
            _set_bare(state[S2:], edge - 1, before)
    state[DISTANCE], state[LAST_MOVE] = band(state[S0], state[N0]), move


@advance.register(StepBack)
def _advance(parse: StepBack, states: Array, parent: int, move: int, item: int) -> None:
    if move == LEFT or move == RIGHT:  # noqa: SIM109
        attach(states, move, item)
    else:
        shift(states[item], move, parent)


@routine
def judge(parse: StepBack, scorer: Scorer, state: Array) -> None:
    """Fill in the state's ODDS."""
    odds, is_pair, has_next = state[ODDS:SLOTS], state[S0] != NO_WORD, state[N1] < state[END]
    if is_pair:
        score_groups(scorer, 0, len(scorer.plan.groups), state, MOVES)
    legal = has_next, is_pair, is_pair, has_next and is_pair and parse.waits
    for move in range(MOVES):
        score = int(scorer.sums[move] / parse.temperature) if is_pair else 0
        odds[move] = score if legal[move] else IMPOSSIBLE
    total = log_total(odds)
    for move in range(MOVES):
        odds[move] -= total * legal[move]


@kernel
def _oracle(parse: StepBack, state: Array) -> int:
    left, right = state[S0], state[N0]
    if left != NO_WORD and parse.heads[left] == right:
        return RIGHT
    if left == NO_WORD or parse.heads[right] != left:
        return SHIFT
    if parse.last_child[right] < state[N1]:
        return LEFT
    return WAIT_LEFT if parse.waits else SHIFT


@expand.register(StepBack)
def _expand(parse: StepBack, scorer: Scorer, state: Array, options: Array) -> int:
    judge(parse, scorer, state)
    count, right = 0, _oracle(parse, state)
    for move in range(MOVES):
        if state[ODDS + move] != IMPOSSIBLE:
            cost = move != right and parse.heads[state[START]] != UNKNOWN
            count = offer(options, count, move, state[ODDS + move], cost, 1, signature(state, move))
    return count


@credit.register(StepBack)
def _credit(
    parse: StepBack, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    note_groups(update, scorer, 0, len(scorer.plan.groups), state, move, MOVES, delta)


def read_heads(problem: Problem, moves: Array) -> Array:
    """Each move is `shifts * MOVES + move`: so many shifts, and then that move."""
    words = len(problem.tokens)
    heads = np.arange(words, dtype=np.int32)
    _replay(moves, *problem.sentences, np.empty(words, np.int32), heads)
    return heads


@entry
def _replay(moves: Array, starts: Array, steps: Array, stack: Array, heads: Array) -> None:
    for sentence in range(len(starts) - 1):
        depth, word = 0, starts[sentence]
        for code in moves[steps[sentence] : steps[sentence + 1]]:
            shifts, move = divmod(code, MOVES)
            attaches = move == LEFT or move == RIGHT  # noqa: SIM109
            for _ in range(shifts + (not attaches)):
                stack[depth] = word
                depth, word = depth + 1, word + 1
            if attaches:
                depth -= 1
                left, right = stack[depth - 1], stack[depth]
                head, child = (left, right) if move == LEFT else (right, left)
                heads[child] = stack[depth - 1] = head
