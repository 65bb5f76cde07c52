"""From a state to its features, and from features to the scores of moves."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .hashing import GOLDEN, HALF, KEY_BITS, draw, mix
from .jit.compiler import Array, hook, kernel
from .jit.simd import LANES, load, padded, plus, store, zeros
from .templates import (
    AFTER,
    BEFORE,
    COLUMN,
    END_ATOM,
    END_READ,
    END_TEMPLATE,
    FIRST_ATOM,
    FIRST_READ,
    FIRST_TEMPLATE,
    ITSELF,
    OFFSET,
    SALT,
    SLOT,
    SWEPT,
    Plan,
)

MAX_SWEEP = 10  # A sweep sees only its last words, which keeps long sentences linear.
_FIRST, _END, _VISIT = range(3)
_LABEL, _PLACE, _END_KEY = range(3)
_SPARE_BITS = np.uint64(64 - KEY_BITS)


class Scorer(NamedTuple):
    """What it takes to score states: templates, weights, words, and one thread's workspace."""

    plan: Plan
    weights: Any  # A Table in prediction, AveragedWeights in training.
    tokens: Array  # A row a word, a column an attribute.
    sentence: Array  # _FIRST and _END word; _VISIT.
    values: Array  # The hashed atoms of one group.
    keys: Array  # The features of one state.
    rows: Array  # Where their weights are.
    sums: Array  # A row of scores, then one for each place in `memo`.
    memo: Array  # Which shared group, with which slots, each of those rows was summed for.
    pending: Array  # The groups that are yet to be summed: _LABEL, _PLACE, _END_KEY.
    row_size: int
    dropped: int  # Of LOTS features, how many a sentence does without. Another set each visit.
    notes: Array  # The task's own. Item 0 is zero at the start of a sentence.


def make_scorer(
    plan: Plan, weights: Any, tokens: Array, columns: int, beam_width: int = 1, notes: int = 0
) -> Scorer:
    """A workspace for groups of up to `columns` weights a feature."""
    places = 1 << min(6 + beam_width.bit_length(), 12)
    features = len(plan.templates) * MAX_SWEEP
    return Scorer(
        plan,
        weights,
        tokens,
        sentence=np.zeros(3, np.int64),
        values=np.zeros(len(plan.atoms) + 1, np.uint64),
        keys=np.empty(features, np.int64),
        rows=np.empty(features, np.int64),
        sums=np.empty((places + 1) * padded(columns), np.int32),
        memo=np.zeros(places, np.int64),
        pending=np.empty((len(plan.groups), 3), np.int64),
        row_size=padded(columns),
        dropped=0,
        notes=np.zeros(notes + 1, np.int64),
    )


@hook
def prefetch_key(weights: Any, key: int) -> None:
    """Start to fetch what `locate` will read for this key."""


@hook
def locate(weights: Any, keys: Array, rows: Array, count: int) -> None:
    """Note in `rows` where the weights of `keys[:count]` are, and start to fetch them."""


@hook
def sum_rows(
    weights: Any, keys: Array, rows: Array, first: int, end: int, sums: Array, columns: int
) -> None:
    """Set `sums[:columns]` to the summed weights of a range of located features, just once."""


@kernel
def forget(scorer: Scorer) -> None:
    """Make a workspace fit for other words."""
    for place in range(len(scorer.memo)):
        scorer.memo[place] = 0


@kernel
def enter(scorer: Scorer, first: int, end: int, visit: int) -> None:
    """Turn to a sentence. Sums made under another number of `visit` are forgotten."""
    scorer.sentence[_FIRST] = first
    scorer.sentence[_END] = end
    scorer.sentence[_VISIT] = visit + 1
    scorer.notes[0] = 0


@kernel
def extract(scorer: Scorer, group: int, state: Array, start: int = 0) -> Any:
    """Put the features of one group into `scorer.keys[start:]`, and return where they end."""
    atoms, templates, values = scorer.plan.atoms, scorer.plan.templates, scorer.values
    spec = scorer.plan.groups[group]
    first, end = scorer.sentence[_FIRST], scorer.sentence[_END]
    sweep_from, sweep_to = 0, 1
    if spec[SWEPT] >= 0:
        sweep_to = state[spec[BEFORE]]
        sweep_from = max(state[spec[AFTER]] + 1, sweep_to - MAX_SWEEP, first)
    count = np.uint64(start)
    one = np.uint64(1)  # Unsigned indices spare the test for a negative one.
    for swept in range(sweep_from, sweep_to):
        place = one
        for atom in range(np.uint64(spec[FIRST_ATOM]), np.uint64(spec[END_ATOM])):
            slot, column = atoms[atom, SLOT], atoms[atom, COLUMN]
            value = swept if slot == spec[SWEPT] else state[np.uint64(slot)]
            if column != ITSELF:
                word = value + atoms[atom, OFFSET]
                inside = (first <= word) & (word < end)
                read = np.uint64(word if inside else first)
                value = scorer.tokens[read, np.uint64(column)] * inside
            values[place] = mix(np.uint64(value + atoms[atom, SALT]))
            place += one
        for t in range(np.uint64(spec[FIRST_TEMPLATE]), np.uint64(spec[END_TEMPLATE])):
            key = values[templates[t, 0]] + values[templates[t, 1]] + values[templates[t, 2]]
            key += values[templates[t, 3]] + values[templates[t, 4]] + values[templates[t, 5]]
            scorer.keys[count] = key >> _SPARE_BITS
            prefetch_key(scorer.weights, scorer.keys[count])
            count += one
    if scorer.dropped == 0:
        return np.int64(count)
    kept, visit = start, scorer.sentence[_VISIT]
    for key in scorer.keys[start : np.int64(count)]:
        scorer.keys[kept] = key
        kept += draw(key, visit) >= scorer.dropped
    return kept


@kernel
def score_groups(
    scorer: Scorer, first_group: int, end_group: int, state: Array, columns: int
) -> None:
    """Set `scorer.sums[:columns]` to the weights of a state's features in a range of groups.

    The time goes into waiting for memory, so all weights are sent for before any is summed.
    """
    sums, groups, pending = scorer.sums, scorer.plan.groups, scorer.pending
    for column in range(0, columns, LANES):
        store(sums, column, zeros())
    waiting = count = 0
    for group in range(first_group, end_group):
        label, place = _memo_place(scorer, group, state)
        if place != 0 and scorer.memo[place] == label:
            _add_row(scorer, place, columns)
        elif groups[group, FIRST_TEMPLATE] < groups[group, END_TEMPLATE]:
            count = extract(scorer, group, state, count)
            pending[waiting, _LABEL], pending[waiting, _PLACE] = label, place
            pending[waiting, _END_KEY] = count
            waiting += 1
    locate(scorer.weights, scorer.keys, scorer.rows, count)
    first = 0
    for number in range(waiting):
        place, end = pending[number, _PLACE], pending[number, _END_KEY]
        row = sums[(place + 1) * scorer.row_size :]
        sum_rows(scorer.weights, scorer.keys, scorer.rows, first, end, row, columns)
        scorer.memo[place], first = pending[number, _LABEL], end
        _add_row(scorer, place, columns)


@kernel
def _memo_place(scorer: Scorer, group: int, state: Array) -> tuple[Any, int]:
    """A hash of all that a shared group reads, and its place in the memo. Others get place 0."""
    spec = scorer.plan.groups[group]
    label = np.uint64(scorer.sentence[_VISIT] * len(scorer.plan.groups) + group) * GOLDEN
    for read in range(np.uint64(spec[FIRST_READ]), np.uint64(spec[END_READ])):
        slot, factor = scorer.plan.reads[read, 0], scorer.plan.reads[read, 1]
        label += np.uint64(state[slot]) * factor
    place = np.int64(((label >> HALF) * np.uint64(len(scorer.memo) - 1)) >> HALF) + 1
    return np.int64(label), place * (spec[FIRST_READ] < spec[END_READ])


@kernel
def _add_row(scorer: Scorer, place: int, columns: int) -> None:
    sums, row = scorer.sums, (place + 1) * scorer.row_size
    for column in range(0, columns, LANES):
        store(sums, column, plus(load(sums, column), load(sums, row + column)))
