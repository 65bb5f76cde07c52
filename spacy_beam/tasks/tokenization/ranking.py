"""Choosing among candidates that have features of their own, as a transition system.

Each candidate is a row of the token matrix, and a step. It is passed over, or else picked, which
strides to the end. So the last agenda holds the best pick.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...engine.features import Scorer, score_groups
from ...engine.jit.compiler import Array
from ...engine.learning.perceptron import credit
from ...engine.learning.updates import SparseUpdate, note_groups
from ...engine.model import Problem
from ...engine.search import Sentences, advance, begin, expand, offer
from ...engine.templates import Atom, Notation, TemplateGroup

PASS, PICK = range(2)
_ROW, _END, _RIGHT, _SLOTS = range(4)


class Picking(NamedTuple):
    starts: Array  # Each choice's first candidate, and then the number of candidates.
    right: Array  # Each choice's right candidate, or -1.


def row_notation(columns: Sequence[str], sets: Mapping[str, Sequence[str]]) -> Notation:
    """An atom for each column."""
    atoms = {name: (Atom(name, _ROW, 0, column),) for column, name in enumerate(columns)}
    return Notation(atoms, [TemplateGroup([_ROW])], sets, f"The atoms are {', '.join(columns)}.")


def pose(rows: Array, starts: Array, right: Array) -> Problem:
    """rows: (candidates, columns). starts: (choices + 1,). right: (choices,)."""
    return Problem(Picking(starts, right), rows, Sentences(starts, starts), _SLOTS, 2, 1)


@begin.register(Picking)
def _begin(task: Picking, state: Array, choice: int) -> None:
    state[_ROW], state[_END] = task.starts[choice], task.starts[choice + 1]
    state[_RIGHT] = task.right[choice]


@advance.register(Picking)
def _advance(task: Picking, states: Array, parent: int, move: int, item: int) -> None:
    states[item, _ROW] = states[item, _END] if move == PICK else states[item, _ROW] + 1


@expand.register(Picking)
def _expand(task: Picking, scorer: Scorer, state: Array, options: Array) -> int:
    row, left = state[_ROW], state[_END] - state[_ROW]
    score_groups(scorer, 0, 1, state, 1)
    count = offer(options, 0, PICK, scorer.sums[0], row < state[_RIGHT], left, 0)
    return offer(options, count, PASS, 0, row == state[_RIGHT], 1, 0) if left > 1 else count


@credit.register(Picking)
def _credit(
    task: Picking, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    if move == PICK:
        note_groups(update, scorer, 0, 1, state, 0, 1, delta)
