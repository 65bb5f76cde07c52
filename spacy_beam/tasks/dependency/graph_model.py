"""The graph model of Zhang and Clark 2008, which the combined parser adds to its transition model.

It weighs the templates that start with `arc`, and weighs a tree alike whichever moves built it.
LEFT and RIGHT gain their arc's score. An arc's rightmost grandchild is known only once its child
leaves the stack, so LEFT and REDUCE gain that. A feature has one weight for both directions.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from ...engine.features import Scorer, score_groups
from ...engine.jit.compiler import Array, kernel, routine
from ...engine.learning.perceptron import credit
from ...engine.learning.updates import SparseUpdate, note_groups
from ...engine.model import Problem
from ...engine.search import GAIN, OFFERED, advance, begin, expand
from ...engine.templates import NO_WORD
from . import arc_eager as eager
from . import labelled
from .arc_eager import LEFT, RIGHT, SHIFT

# The arc that is being weighed. A distance is exact, and includes the arc's direction.
PARENT, CHILD, DIRECTION, DISTANCE, BETWEEN = range(labelled.SLOTS, labelled.SLOTS + 5)
SIBLING, GAP, LEFTS, RIGHTS, LEFTMOST, RIGHTMOST, SLOTS = range(BETWEEN + 1, BETWEEN + 8)
_ARC_GROUPS = 3  # The one template group after these reads RIGHTMOST.


class WithGraphModel(NamedTuple):
    parse: Any  # An arc-eager task.


def pose(problem: Problem) -> Problem:
    """An arc-eager problem, with the graph model's scores added to its gains."""
    return problem._replace(task=WithGraphModel(problem.task), slots=SLOTS)


@kernel
def set_arc(state: Any, move: int) -> None:
    """Describe the arc that a move builds, or that REDUCE finishes."""
    top, front = state[eager.S0], state[eager.N0]
    if move == RIGHT:
        state[PARENT], state[CHILD], state[SIBLING] = top, front, state[eager.S0RC]
        state[LEFTS], state[RIGHTS] = state[eager.S0_LEFTS], state[eager.S0_RIGHTS] + 1
        state[LEFTMOST], state[RIGHTMOST] = state[eager.N0LC], NO_WORD
    else:
        state[PARENT], state[CHILD] = front if move == LEFT else state[eager.S0P], top
        state[SIBLING] = state[eager.N0LC]
        state[LEFTS], state[RIGHTS] = state[eager.N0_LEFTS] + 1, 0
        state[LEFTMOST], state[RIGHTMOST] = state[eager.S0LC], state[eager.S0RC]
    state[DISTANCE] = state[CHILD] - state[PARENT]
    state[DIRECTION] = side = 1 if state[DISTANCE] > 0 else -1
    state[GAP] = side * NO_WORD if state[SIBLING] == NO_WORD else state[CHILD] - state[SIBLING]


@kernel
def _groups(scorer: Scorer, move: int) -> tuple[int, int]:
    first = eager.transition_groups(scorer)
    if move == RIGHT:
        return first, first + _ARC_GROUPS
    return first if move == LEFT else first + _ARC_GROUPS, first + _ARC_GROUPS + 1


@routine
def gain(scorer: Scorer, state: Array, move: Any) -> int:
    """What a legal move adds to the score of the graph."""
    if move == SHIFT:
        return 0
    set_arc(state, move)
    first, end = _groups(scorer, move)
    score_groups(scorer, first, end, state, 1)
    return scorer.sums[0]


@kernel
def note_gain(scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int) -> None:
    """Note `delta` for each weight that `gain` sums."""
    if move != SHIFT:
        set_arc(state, move)
        first, end = _groups(scorer, move)
        note_groups(update, scorer, first, end, state, 0, 1, delta)


@begin.register(WithGraphModel)
def _begin(task: WithGraphModel, state: Array, sentence: int) -> None:
    begin(task.parse, state, sentence)


@advance.register(WithGraphModel)
def _advance(task: WithGraphModel, states: Array, parent: int, move: int, item: int) -> None:
    advance(task.parse, states, parent, move, item)


@expand.register(WithGraphModel)
def _expand(task: WithGraphModel, scorer: Scorer, state: Array, options: Array) -> int:
    count = expand(task.parse, scorer, state, options)
    for number in range(count):
        options[number, GAIN] += gain(scorer, state, options[number, OFFERED])
    return count


@credit.register(WithGraphModel)
def _credit(
    task: WithGraphModel, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    credit(task.parse, scorer, update, state, move, delta)
    note_gain(scorer, update, state, move, delta)
