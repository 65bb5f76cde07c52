"""From a state to its features, and from features to the scores of moves."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .compiler import Array, hook, kernel
from .hashing import GOLDEN, HALF, KEY_BITS, draw, mix
from .lanes import LANES, load, padded, plus, store, zeros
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
_SPARE_BITS = np.uint64(64 - KEY_BITS)


class Scorer(NamedTuple):
    """What it takes to score states: templates, weights, words, and one thread's workspace."""

    plan: Plan
    weights: Any  # A Table in prediction, a Tally in training.
    tokens: Array  # A row a word, a column an attribute.
    sentence: Array  # _FIRST and _END word; _VISIT.
    values: Array  # The hashed atoms of one part.
    keys: Array  # Its features.
    rows: Array  # Where their weights are.
    sums: Array  # A row of scores, then one for each place in `memo`.
    memo: Array  # Which shared part, with which slots, each of those rows was summed for.
    row_size: int
    dropped: int  # Of LOTS features, how many a sentence does without. Another set each visit.
    notes: Array  # The task's own. Item 0 is zero at the start of a sentence.


def make_scorer(
    plan: Plan, weights: Any, tokens: Array, columns: int, beam_width: int = 1, notes: int = 0
) -> Scorer:
    """A workspace for parts of up to `columns` weights a feature."""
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
        memo=np.zeros(places, np.uint64),
        row_size=padded(columns),
        dropped=0,
        notes=np.zeros(notes + 1, np.int64),
    )


@hook
def sum_rows(weights: Any, keys: Array, rows: Array, count: int, sums: Array, columns: int) -> None:
    """Set `sums[:columns]` to the summed weights of `keys[:count]`. May overwrite `rows`."""


@kernel
def enter(scorer: Scorer, first: int, end: int, visit: int) -> None:
    """Turn to a sentence. Sums made under another number of `visit` are forgotten."""
    scorer.sentence[_FIRST] = first
    scorer.sentence[_END] = end
    scorer.sentence[_VISIT] = visit + 1
    scorer.notes[0] = 0


@kernel
def extract(scorer: Scorer, part: int, state: Array) -> int:
    """Put the features of one part into `scorer.keys`, and count them."""
    atoms, templates, values = scorer.plan.atoms, scorer.plan.templates, scorer.values
    spec = scorer.plan.parts[part]
    first, end = scorer.sentence[_FIRST], scorer.sentence[_END]
    sweep_from, sweep_to = 0, 1
    if spec[SWEPT] >= 0:
        sweep_to = state[spec[BEFORE]]
        sweep_from = max(state[spec[AFTER]] + 1, sweep_to - MAX_SWEEP, first)
    count = np.uint64(0)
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
            count += one
    if scorer.dropped == 0:
        return np.int64(count)
    kept, visit = 0, scorer.sentence[_VISIT]
    for key in scorer.keys[:count]:
        scorer.keys[kept] = key
        kept += draw(key, visit) >= scorer.dropped
    return kept


@kernel
def weigh(scorer: Scorer, first_part: int, end_part: int, state: Array, columns: int) -> None:
    """Set `scorer.sums[:columns]` to the weights of a state's features in a range of parts."""
    sums, parts = scorer.sums, scorer.plan.parts
    for column in range(0, columns, LANES):
        store(sums, column, zeros())
    for part in range(first_part, end_part):
        if parts[part, FIRST_TEMPLATE] == parts[part, END_TEMPLATE]:
            continue
        label, place = np.uint64(0), np.uint64(0)  # Place 0 of the memo serves the unshared parts.
        if parts[part, FIRST_READ] < parts[part, END_READ]:
            label = np.uint64(scorer.sentence[_VISIT] * len(parts) + part) * GOLDEN
            for read in range(np.uint64(parts[part, FIRST_READ]), np.uint64(parts[part, END_READ])):
                label = (
                    label ^ (label >> HALF) ^ np.uint64(state[scorer.plan.reads[read]])
                ) * GOLDEN
            place = (((label >> HALF) * np.uint64(len(scorer.memo))) >> HALF) | np.uint64(1)
        row = (np.int64(place) + 1) * scorer.row_size
        if place == 0 or scorer.memo[place] != label:
            count = extract(scorer, part, state)
            sum_rows(scorer.weights, scorer.keys, scorer.rows, count, sums[row:], columns)
            scorer.memo[place] = label
        for column in range(0, columns, LANES):
            store(sums, column, plus(load(sums, column), load(sums, row + column)))
