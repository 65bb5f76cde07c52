"""Arc-eager parsing under constraints, after Nivre, Goldberg and McDonald 2014.

A move has a cost exactly if no tree that honours the constraints can follow it, so the search never
meets a dead end. Their parser may end with several roots. Ours may not, so it has one more rule,
for sentences and spans alike: a word whose phrase must reach the last word enters the stack only
if that leaves one tree there.

Paths that have built the same arcs are merged, so all finished trees differ. That makes this the
search for alternatives too, with or without constraints.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...engine.features import Scorer
from ...engine.hashing import HALF, mix
from ...engine.jit.compiler import Array, entry, kernel
from ...engine.learning.perceptron import credit
from ...engine.learning.updates import SparseUpdate
from ...engine.model import Problem
from ...engine.search import COST, GAIN, OFFERED, advance, begin, expand, offer
from ...engine.templates import NO_WORD
from ..lexical.labels import UNKNOWN
from . import arc_eager
from .arc_eager import BELOW, END, LEFT, N0, N0_EDGE, REDUCE, RIGHT, S0, S0_EDGE, S0P, SHIFT
from .constraints import FIRST, LAST, NO_SPAN, OUTER, ROOT, Constraints

# The first word of the tree that the top of the stack is in, and a hash of all arcs so far.
TREE_EDGE, ARCS, SLOTS = range(arc_eager.SLOTS, arc_eager.SLOTS + 3)


class Constrained(NamedTuple):
    parse: arc_eager.ArcEager
    within: Array
    spans: Array
    reach: Array  # The last word that must be in each word's phrase.


def pose(tokens: Array, starts: Array, constraints: Constraints | None) -> Problem:
    constraints = constraints or Constraints.of_heads(starts)
    problem = arc_eager.pose(tokens, starts, constraints.heads)
    spans, reach = constraints.spans, np.arange(len(tokens), dtype=np.int32)
    rooted = spans[spans[:, ROOT] != UNKNOWN]
    np.maximum.at(reach, rooted[:, ROOT], rooted[:, LAST])
    _pass_up(reach, problem.task.last_child)
    task = Constrained(problem.task, constraints.within, spans, reach)
    return problem._replace(task=task, slots=SLOTS)


@entry
def _pass_up(reach: Array, last_child: Array) -> None:
    for word in range(len(reach) - 1, -1, -1):
        reach[word] = max(reach[word], reach[last_child[word]])


@kernel
def _may_pop(task: Constrained, state: Array) -> bool:
    """The root of a span stays on the stack until the span has ended."""
    span = task.within[state[S0]]
    while task.spans[span, LAST] < state[N0]:
        span = task.spans[span, OUTER]
    first = task.spans[span, FIRST]
    has_left_it = state[S0_EDGE] < first or NO_WORD < state[S0P] < first
    return task.reach[state[S0]] < state[N0] and not has_left_it


@kernel
def _may_link(task: Constrained, state: Array, move: int) -> bool:
    """Each end of an arc is the root of the spans that lack the other end."""
    top, front, spans = state[S0], state[N0], task.spans
    span = task.within[top]
    while spans[span, LAST] < front:
        if state[S0P] >= spans[span, FIRST]:
            return False
        span = spans[span, OUTER]
    span, head = task.within[front], task.parse.heads[front]
    while spans[span, FIRST] > top:
        has_other_root = spans[span, ROOT] != UNKNOWN and spans[span, ROOT] != front
        if has_other_root or front < head <= spans[span, LAST]:
            return False
        span = spans[span, OUTER]
    return move == LEFT or spans[span, ROOT] != front


@kernel
def _may_push(task: Constrained, state: Array, move: int) -> bool:
    """Once a word's phrase must reach the end of a span, nothing is left to join its trees."""
    edge = state[N0_EDGE] if move == SHIFT else state[TREE_EDGE]
    span, reach = task.within[state[N0]], task.reach[state[N0]]
    while span != NO_SPAN:
        first, last = task.spans[span, FIRST], task.spans[span, LAST]
        if state[N0_EDGE] < first or (move == RIGHT and state[S0] < first):
            reach = max(reach, last)
        elif last <= reach and edge > first:
            return False
        span = task.spans[span, OUTER]
    return True


@kernel
def is_viable(task: Constrained, state: Array, move: int) -> bool:
    """Whether a legal move that loses no fixed arc at once can still lead to a tree."""
    if state[N0] == state[END]:
        return True
    if (move == LEFT or move == REDUCE) and not _may_pop(task, state):  # noqa: SIM109
        return False
    if (move == LEFT or move == RIGHT) and not _may_link(task, state, move):  # noqa: SIM109
        return False
    return move == LEFT or move == REDUCE or _may_push(task, state, move)  # noqa: SIM109


@kernel
def _arcs_after(state: Array, move: int) -> Any:
    """Words count from the end of their sentence, so that its place in the batch has no effect."""
    if move == SHIFT or move == REDUCE:  # noqa: SIM109
        return np.int64(state[ARCS])
    top, front = np.int64(state[END] - state[S0]), np.int64(state[END] - state[N0])
    arc = np.int64(mix(np.uint64(top << 32 | front << 2 | move)) >> HALF)
    return (state[ARCS] + arc) & 0x7FFFFFFF


@begin.register(Constrained)
def _begin(task: Constrained, state: Array, sentence: int) -> None:
    begin(task.parse, state, sentence)
    state[TREE_EDGE], state[ARCS] = state[N0], 0


@advance.register(Constrained)
def _advance(task: Constrained, states: Array, parent: int, move: int, item: int) -> None:
    old, new = states[parent], states[item]
    advance(task.parse, states, parent, move, item)
    new[ARCS] = _arcs_after(old, move)
    if move == SHIFT:
        new[TREE_EDGE] = old[N0_EDGE]
    elif move == LEFT:
        new[TREE_EDGE] = states[old[BELOW], TREE_EDGE]


@expand.register(Constrained)
def _expand(task: Constrained, scorer: Scorer, state: Array, options: Array) -> int:
    count = expand(task.parse, scorer, state, options)
    for number in range(count):
        move, gain, cost = options[number, OFFERED], options[number, GAIN], options[number, COST]
        if cost == 0 and not is_viable(task, state, move):
            cost = 1
        queued = state[END] - state[N0] - (move == SHIFT or move == RIGHT)  # noqa: SIM109
        offer(options, number, move, gain, cost, 1, _arcs_after(state, move) << 32 | queued + 1)
    return count


@credit.register(Constrained)
def _credit(
    task: Constrained, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    credit(task.parse, scorer, update, state, move, delta)
