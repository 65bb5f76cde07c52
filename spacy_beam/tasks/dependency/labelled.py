"""Arc-eager moves that label their arcs, as MaltParser's do, so that templates can read the labels.

A move is `relation * MOVES + move`. It gains what the plain move does, and what the templates that
start with `label` give to its relation in its direction.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from ...engine.features import Scorer, score_groups
from ...engine.jit.compiler import Array, kernel
from ...engine.learning.perceptron import credit
from ...engine.learning.updates import SparseUpdate, note_groups
from ...engine.model import Problem
from ...engine.search import COST, GAIN, OFFERED, advance, begin, expand
from ..lexical.labels import UNKNOWN, unknown
from . import arc_eager
from .arc_eager import BELOW, LEFT, MOVES, N0, REDUCE, RIGHT, S0

_FIRST = arc_eager.SLOTS + 2  # The constrained and the guided search have slots of their own.
# The relations of four words, counted from 1; and the constant that the atom `label` reads.
S0_REL, S0LC_REL, S0RC_REL, N0LC_REL, LABEL, SLOTS = range(_FIRST, _FIRST + 6)


class Relations(NamedTuple):
    """What labelled moves choose from."""

    size: int = 1
    known: Array | None = None  # (words,) in training: each word's relation, or UNKNOWN.


class LabelledMoves(NamedTuple):
    parse: Any  # An arc-eager task.
    relations: int
    known: Array


def pose(problem: Problem, relations: Relations) -> Problem:
    """An arc-eager problem, with a LEFT and a RIGHT move for each relation."""
    size, known = relations
    task = LabelledMoves(
        problem.task, size, unknown(len(problem.tokens)) if known is None else known
    )
    slots, columns = max(problem.slots, SLOTS), max(2 * size, MOVES)
    return problem._replace(task=task, slots=slots, options=MOVES + 2 * size, columns=columns)


@begin.register(LabelledMoves)
def _begin(task: LabelledMoves, state: Array, sentence: int) -> None:
    begin(task.parse, state, sentence)
    for slot in range(_FIRST, SLOTS):
        state[slot] = 0


@advance.register(LabelledMoves)
def _advance(task: LabelledMoves, states: Array, parent: int, code: int, item: int) -> None:
    old, new, (relation, move) = states[parent], states[item], divmod(code, MOVES)
    advance(task.parse, states, parent, move, item)
    if move == LEFT or move == REDUCE:  # noqa: SIM109
        for slot in range(S0_REL, N0LC_REL):
            new[slot] = states[old[BELOW], slot]
        if move == LEFT:
            new[N0LC_REL] = relation + 1
        else:
            new[S0RC_REL] = old[S0_REL]
    else:
        new[S0_REL], new[S0LC_REL] = relation + 1 if move == RIGHT else 0, old[N0LC_REL]
        new[S0RC_REL] = new[N0LC_REL] = 0


@kernel
def _column(relation: int, move: int) -> int:
    return 2 * relation + (move == RIGHT)


@expand.register(LabelledMoves)
def _expand(task: LabelledMoves, scorer: Scorer, state: Array, options: Array) -> int:
    count = plain = expand(task.parse, scorer, state, options)
    last = len(scorer.plan.groups) - 1
    score_groups(scorer, last, last + 1, state, 2 * task.relations)
    for number in range(plain):
        move = options[number, OFFERED]
        if move != LEFT and move != RIGHT:
            continue
        known = task.known[state[S0] if move == LEFT else state[N0]]
        for relation in range(task.relations - 1, -1, -1):  # The last overwrites the plain option.
            option = options[count if relation else number]
            for field in range(len(option)):
                option[field] = options[number, field]
            option[OFFERED] += relation * MOVES
            option[GAIN] += scorer.sums[_column(relation, move)]
            option[COST] += option[COST] == 0 and known != UNKNOWN and known != relation
            count += relation > 0
    return count


@credit.register(LabelledMoves)
def _credit(
    task: LabelledMoves, scorer: Scorer, update: SparseUpdate, state: Array, code: int, delta: int
) -> None:
    (relation, move), last = divmod(code, MOVES), len(scorer.plan.groups) - 1
    credit(task.parse, scorer, update, state, move, delta)
    if move == LEFT or move == RIGHT:  # noqa: SIM109
        column, width = _column(relation, move), 2 * task.relations
        note_groups(update, scorer, last, last + 1, state, column, width, delta)
