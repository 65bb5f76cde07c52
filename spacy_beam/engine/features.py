"""From a state to its features, and from features to the scores of moves.

The time goes into waiting for memory. So scoring has two halves: `request` computes keys and sends
for their weights, and `score_groups` sums them. The search makes all of a step's requests first.

Each template group's sum goes into the next row of a ring, and is known by its *ticket*: how many
sums came before it. A memo gives states that agree on what a shared group reads the same ticket.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from . import codegen as code
from .codegen import EXTRACT, FIRST_TEMPLATE, IDENTIFY, TEMPLATES, Plan
from .hashing import HALF, draw
from .jit.compiler import Array, kernel
from .jit.native import address, call
from .jit.simd import LANES, load, padded, plus, store, zeros
from .weights.rows import locate, sum_rows

ALL_TEMPLATES = -1
_MOST_AHEAD = 16  # Requests in flight. More would push one another's lines out of the cache.
_RING_BYTES, _MOST_ROWS = 1 << 20, 8192  # So that two searches of a sentence share their sums.
# A scorer's counters: tickets given out and summed, keys waiting, requests made and answered.
_ISSUED, _SUMMED, _KEYS, _ASKED, _ANSWERED, _COUNTERS = range(6)
_STATE, _GROUP, _ISSUED_BEFORE, _TICKETS = range(4)  # Of a request; then each group's ticket.
_IDENTITY, _TICKET = range(2)  # In the memo.
_END_KEY, _COLUMNS = range(2)  # Of a sum that is yet to be made.


class Workspace(NamedTuple):
    """What one thread writes to as it scores."""

    frame: Array  # See `codegen`.
    no_token: Array
    counters: Array
    requests: Array
    memo: Array
    pending: Array  # A row for each row of the ring.
    ring: Array
    row_size: int


class Scorer(NamedTuple):
    """What it takes to score states: templates, weights, words, and one thread's workspace."""

    plan: Plan
    weights: Any  # A Table in prediction, AveragedWeights in training.
    tokens: Array  # (words, attributes)
    space: Workspace
    keys: Array  # Of the features that were extracted.
    rows: Array  # The weights' notes on those.
    sums: Array  # (columns,): the result of `score_groups`.
    notes: Array  # The task's own. Item 0 is zero at the start of a sentence.
    dropped: int = 0  # Of LOTS features, how many a sentence does without. Another set each visit.
    only: int = ALL_TEMPLATES  # Or the number of the one template that has features.


def make_scorer(
    plan: Plan, weights: Any, tokens: Array, columns: int, beam_width: int = 1, notes: int = 0
) -> Scorer:
    """A scorer for groups of up to `columns` weights a feature."""
    if tokens.shape[1] < plan.columns:
        raise IndexError(f"The templates read {plan.columns} columns of {tokens.shape[1]}.")
    ahead, row_size, groups = min(beam_width + 1, _MOST_AHEAD), padded(columns), len(plan.groups)
    wanted = min(max(4 * (beam_width + 1) * groups, _RING_BYTES // (4 * row_size)), _MOST_ROWS)
    rows = 1 << (wanted - 1).bit_length()
    keys = (_MOST_AHEAD + 1) * plan.most_keys
    space = Workspace(
        frame=np.zeros(code.FRAME, np.int64),
        no_token=np.zeros(plan.columns + 1, np.int32),
        counters=np.zeros(_COUNTERS, np.int64),
        requests=np.zeros((ahead + 1, _TICKETS + groups), np.int64),
        memo=np.zeros((min(128 << beam_width.bit_length(), _MOST_ROWS), 2), np.int64),
        pending=np.empty((rows, 2), np.int64),
        ring=np.empty(rows * row_size, np.int32),
        row_size=row_size,
    )
    return Scorer(
        plan,
        weights,
        tokens,
        space,
        keys=np.empty(keys, np.int64),
        rows=np.empty(keys, np.int64),
        sums=np.empty(row_size, np.int32),
        notes=np.zeros(notes + 1, np.int64),
    )


@kernel
def enter(scorer: Scorer, first: int, end: int, visit: int) -> None:
    """Turn to the words from `first` to `end`. `visit` seeds the dropping of features."""
    frame, counters = scorer.space.frame, scorer.space.counters
    frame[code.TOKENS] = address(scorer.tokens, np.int32)
    frame[code.STRIDE] = scorer.tokens.strides[0]
    frame[code.NO_TOKEN] = address(scorer.space.no_token, np.int32)
    frame[code.FIRST], frame[code.LENGTH], frame[code.VISIT] = first, end - first, visit + 1
    frame[code.LINES] = scorer.weights.lines.ctypes.data
    frame[code.LINE_BYTES] = scorer.weights.lines.nbytes
    _void_tickets(scorer.space)
    counters[_ASKED] = counters[_ANSWERED] = scorer.notes[0] = 0


@kernel
def extract(scorer: Scorer, group: int, state: Array, start: int = 0) -> Any:
    """Put the keys of one group's features into `scorer.keys[start:]`. Returns where they end."""
    spec, keys = scorer.plan.groups[np.uint64(group)], scorer.keys
    if spec[EXTRACT] == 0:
        return np.int64(start)
    frame, place = address(scorer.space.frame, np.int64), address(keys, np.int64) + 8 * start
    end = start + call(spec[EXTRACT], address(state, np.int32), frame, place)
    kept, visit = start, scorer.space.frame[code.VISIT]
    if scorer.only != ALL_TEMPLATES:
        for feature in range(start, end):
            keys[kept] = keys[feature]
            kept += spec[FIRST_TEMPLATE] + (feature - start) % spec[TEMPLATES] == scorer.only
    elif scorer.dropped:
        for feature in range(np.uint64(start), np.uint64(end)):
            keys[np.uint64(kept)] = key = keys[feature]
            kept += draw(key, visit) >= scorer.dropped
    else:
        return end
    return kept


@kernel
def request(scorer: Scorer, first_group: int, end_group: int, state: Array, columns: int) -> None:
    """Say that `score_groups` will be called with these arguments, and in this order."""
    counters = scorer.space.counters
    if counters[_ASKED] < len(scorer.space.requests) - 1:
        counters[_ASKED] += 1
        _send(scorer, first_group, end_group, state, columns, counters[_ASKED])


@kernel
def score_ahead(scorer: Scorer, group: int, state: Array, columns: int) -> None:
    """Have the next `score_groups` also sum a shared group for a state that is yet to come."""
    _send(scorer, group, group + 1, state, columns, 0)


@kernel
def drop_requests(scorer: Scorer) -> None:
    """Forget the requests of the last step."""
    counters = scorer.space.counters
    counters[_ASKED] = counters[_ANSWERED] = 0
    if counters[_SUMMED] < counters[_ISSUED]:
        _void_tickets(scorer.space)


@kernel
def _void_tickets(space: Workspace) -> None:
    """Make every ticket too old. The next takes the ring's first row, which is still cached."""
    counters, rows = space.counters, len(space.pending)
    counters[_ISSUED] = counters[_SUMMED] = (counters[_ISSUED] | rows - 1) + 1 + rows
    counters[_KEYS] = 0


@kernel
def score_groups(
    scorer: Scorer, first_group: int, end_group: int, state: Array, columns: int
) -> None:
    """Set `scorer.sums[:columns]` to the weights of a state's features in a range of groups."""
    space = scorer.space
    counters, requests, rows = space.counters, space.requests, len(space.pending)
    number = np.uint64(counters[_ANSWERED] + 1)
    if (
        counters[_ANSWERED] < counters[_ASKED]
        and requests[number, _STATE] == address(state, np.int32)
        and requests[number, _GROUP] == first_group
        and counters[_ISSUED] - requests[number, _ISSUED_BEFORE] < rows // 2
    ):
        counters[_ANSWERED] += 1
    else:
        number = np.uint64(0)
        _send(scorer, first_group, end_group, state, columns, 0)
    _sum_pending(scorer)
    for column in range(0, columns, LANES):
        total = zeros()
        for group in range(np.uint64(_TICKETS + first_group), np.uint64(_TICKETS + end_group)):
            row = requests[number, group] & rows - 1
            total = plus(total, load(space.ring, row * space.row_size + column))
        store(scorer.sums, column, total)


@kernel
def _send(
    scorer: Scorer, first_group: int, end_group: int, state: Array, columns: int, number: int
) -> None:
    """Fill in a request: a ticket for each group, from the memo or for features now extracted."""
    space, own = scorer.space, scorer.space.requests[np.uint64(number)]
    counters, memo, rows = space.counters, space.memo, len(space.pending)
    slots, frame = address(state, np.int32), address(space.frame, np.int64)
    own[_STATE], own[_GROUP], own[_ISSUED_BEFORE] = slots, first_group, counters[_ISSUED]
    for group in range(np.uint64(first_group), np.uint64(end_group)):
        issued = ticket = counters[_ISSUED]
        identify = scorer.plan.groups[group, IDENTIFY]
        if identify != 0:
            identity = call(identify, slots, frame, 0)
            seen = memo[np.uint64(identity) >> HALF & np.uint64(len(memo) - 1)]
            if seen[_IDENTITY] == identity and issued - seen[_TICKET] < rows // 2:
                ticket = seen[_TICKET]
            seen[_IDENTITY], seen[_TICKET] = identity, ticket
        own[np.uint64(_TICKETS) + group] = ticket
        if ticket == issued:
            counters[_ISSUED] += 1
            counters[_KEYS] = extract(scorer, group, state, counters[_KEYS])
            pending = space.pending[np.uint64(ticket & rows - 1)]
            pending[_END_KEY], pending[_COLUMNS] = counters[_KEYS], columns


@kernel
def _sum_pending(scorer: Scorer) -> None:
    space, counters = scorer.space, scorer.space.counters
    weights, keys, rows = scorer.weights, scorer.keys, scorer.rows
    for is_located in range(2):
        first = 0
        for ticket in range(counters[_SUMMED], counters[_ISSUED]):
            row = np.uint64(ticket & len(space.pending) - 1)
            end, columns = space.pending[row, _END_KEY], space.pending[row, _COLUMNS]
            if is_located:
                sums = space.ring[row * np.uint64(space.row_size) :]
                sum_rows(weights, keys, rows, first, end, sums, columns)
            else:
                locate(weights, keys, rows, first, end, columns)
            first = end
    counters[_SUMMED], counters[_KEYS] = counters[_ISSUED], 0
