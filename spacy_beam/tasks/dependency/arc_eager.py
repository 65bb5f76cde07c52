"""The arc-eager transition system (Zhang and Clark 2011, section 5.1).

Every parse of n words takes 2n - 1 moves, and leaves one word on the stack: the root. A state
holds the top of the stack and the front of the queue, and points to the state that had the word
below on top. So a move copies one row, however deep the stack is.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from ...engine.features import Scorer, request, score_groups
from ...engine.jit.compiler import Array, entry, kernel
from ...engine.learning.perceptron import credit
from ...engine.learning.updates import SparseUpdate, note_groups
from ...engine.model import Problem
from ...engine.search import Sentences, advance, begin, expand, foresee, offer
from ...engine.templates import NO_WORD
from ..lexical.labels import UNKNOWN, unknown

SHIFT, LEFT, RIGHT, REDUCE, MOVES = range(5)
_SHORT = 128  # Words.

# The top of the stack: its word, head and head's head; its outermost two children on each side,
# their numbers, and its phrase's first word; the word below; and the state that had that on top.
(S0, S0P, S0PP, S0LC, S0LC2, S0RC, S0RC2, S0_LEFTS, S0_RIGHTS, S0_EDGE, S1, BELOW) = range(12)
# The front of the queue, likewise.
N0, N0LC, N0LC2, N0_LEFTS, N0_EDGE = range(BELOW + 1, BELOW + 6)
# From S0 to N0; and from a new left or right child to its sibling.
DISTANCE, LEFT_GAP, RIGHT_GAP = range(N0_EDGE + 1, N0_EDGE + 4)
HEADLESS, END, BETWEEN, SLOTS = range(RIGHT_GAP + 1, RIGHT_GAP + 5)


class ArcEager(NamedTuple):
    starts: Array
    heads: Array  # Each word's known head, itself for a root, or UNKNOWN.
    first_child: Array  # By the known heads; the word itself if it has none on that side.
    last_child: Array


def pose(tokens: Array, starts: Array, heads: Array | None = None) -> Problem:
    """The problem of parsing these sentences, whose projective trees may be known."""
    if heads is None and len(starts) == 2 and len(tokens) <= _SHORT:
        task, sentences = _lone_sentence(len(tokens))
    else:
        task, sentences = _task(starts, unknown(len(tokens)) if heads is None else heads)
    return Problem(task, tokens, sentences, SLOTS, MOVES, MOVES)


def _task(starts: Array, heads: Array) -> tuple[ArcEager, Sentences]:
    task = ArcEager(starts, heads, np.empty_like(heads), np.empty_like(heads))
    sentences = Sentences(starts, np.empty_like(starts))
    _prepare(task, sentences.steps)
    return task, sentences


@functools.cache
def _lone_sentence(words: int) -> tuple[ArcEager, Sentences]:
    """One short sentence a call is common, and a search only reads its task."""
    return _task(np.array([0, words]), unknown(words))


@entry
def _prepare(parse: ArcEager, steps: Array) -> None:
    for sentence, start in enumerate(parse.starts):
        steps[sentence] = 2 * start - sentence
    for word in range(len(parse.heads)):
        parse.first_child[word] = parse.last_child[word] = word
    for child, head in enumerate(parse.heads):
        if head != UNKNOWN:
            parse.first_child[head] = min(parse.first_child[head], child)
            parse.last_child[head] = max(parse.last_child[head], child)


@kernel
def band(left: int, right: int) -> int:
    """How far apart two words are: 1 to 5, 6 for up to ten, 7 for more; 0 for no word."""
    if left == NO_WORD or right == NO_WORD:
        return 0
    distance = right - left
    return min(distance, 6) + (distance > 10)


@kernel
def _turn_to(state: Array, word: int) -> None:
    state[N0] = state[N0_EDGE] = word
    state[N0LC] = state[N0LC2] = NO_WORD
    state[N0_LEFTS] = 0


@begin.register(ArcEager)
def _begin(parse: ArcEager, state: Array, sentence: int) -> None:
    for slot in range(SLOTS):
        state[slot] = NO_WORD
    state[S0_LEFTS] = state[S0_RIGHTS] = state[HEADLESS] = 0
    state[DISTANCE] = state[LEFT_GAP] = state[RIGHT_GAP] = 0
    state[END] = parse.starts[sentence + 1]
    _turn_to(state, parse.starts[sentence])


@kernel
def is_legal(state: Array, move: int) -> bool:
    """The last word may leave the queue only if that leaves one word without a head."""
    queued = state[END] - state[N0]
    if move == SHIFT:
        return queued > 1 or (queued == 1 and state[S0] == NO_WORD)
    if move == LEFT:
        return queued > 0 and state[S0] != NO_WORD and state[S0P] == NO_WORD
    if move == RIGHT:
        return state[S0] != NO_WORD and (queued > 1 or (queued == 1 and state[HEADLESS] == 1))
    return state[S0P] != NO_WORD


@advance.register(ArcEager)
def _advance(parse: ArcEager, states: Array, parent: int, move: int, item: int) -> None:
    old, new = states[parent], states[item]
    if move == SHIFT or move == RIGHT:  # noqa: SIM109
        new[S0], new[S1], new[BELOW] = old[N0], old[S0], parent
        new[S0P] = old[S0] if move == RIGHT else NO_WORD
        new[S0PP] = old[S0P] if move == RIGHT else NO_WORD
        new[S0LC], new[S0LC2] = old[N0LC], old[N0LC2]
        new[S0_LEFTS], new[S0_EDGE] = old[N0_LEFTS], old[N0_EDGE]
        new[S0RC], new[S0RC2], new[S0_RIGHTS] = NO_WORD, NO_WORD, 0
        new[HEADLESS] += move == SHIFT
        _turn_to(new, old[N0] + 1)
    else:
        for slot in range(BELOW + 1):
            new[slot] = states[old[BELOW], slot]
        if move == LEFT:
            new[N0LC], new[N0LC2], new[N0_EDGE] = old[S0], old[N0LC], old[S0_EDGE]
            new[N0_LEFTS] += 1
            new[HEADLESS] -= 1
        else:  # A head learns of its right child only now, when it is back on top.
            new[S0RC], new[S0RC2] = old[S0], new[S0RC]
            new[S0_RIGHTS] += 1
    new[DISTANCE] = band(new[S0], new[N0])
    new[LEFT_GAP] = band(new[S0], new[N0LC])
    new[RIGHT_GAP] = band(new[S0RC], new[N0])


@kernel
def cost(parse: ArcEager, state: Array, move: int) -> int:
    """The oracle: how many kinds of known arc a legal move makes wrong or impossible."""
    top, front = state[S0], state[N0]
    if move == LEFT or move == REDUCE:  # noqa: SIM109
        strands_child = parse.last_child[top] >= front
        head = parse.heads[top]
        return strands_child + (move == LEFT and head != UNKNOWN and head != front)
    first, head = parse.first_child[front], parse.heads[front]
    strands_child = first < state[N0_EDGE]
    if move == SHIFT:
        return strands_child + (head != UNKNOWN and head < front)
    return strands_child + (head != UNKNOWN and head != top)


@kernel
def transition_groups(scorer: Scorer) -> int:
    """How many template groups weigh moves. The last five are `graph_model`'s and `labelled`'s."""
    return len(scorer.plan.groups) - 5


@foresee.register(ArcEager)
def _foresee(parse: ArcEager, scorer: Scorer, state: Array) -> None:
    request(scorer, 0, transition_groups(scorer), state, MOVES)


@expand.register(ArcEager)
def _expand(parse: ArcEager, scorer: Scorer, state: Array, options: Array) -> int:
    score_groups(scorer, 0, transition_groups(scorer), state, MOVES)
    count = 0
    for move in range(MOVES):
        if is_legal(state, move):
            count = offer(options, count, move, scorer.sums[move], cost(parse, state, move), 1, 0)
    return count


@credit.register(ArcEager)
def _credit(
    parse: ArcEager, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    note_groups(update, scorer, 0, transition_groups(scorer), state, move, MOVES, delta)


def read_heads(moves: Array, words: int) -> Array:
    """The trees that the moves of a batch build. A root is its own head."""
    heads = np.empty(words, np.int32)
    _replay(moves, np.empty(words, np.int32), heads)
    return heads


@entry
def _replay(moves: Array, stack: Array, heads: Array) -> None:
    # Roots stay at the bottom of the stack, where later sentences never reach them.
    depth = front = 0
    for labelled in moves:
        move = labelled % MOVES
        if move == LEFT:
            heads[stack[depth - 1]] = front
        if move == LEFT or move == REDUCE:  # noqa: SIM109
            depth -= 1
        else:
            heads[front] = stack[depth - 1] if move == RIGHT else front
            stack[depth] = front
            depth += 1
            front += 1
