"""A label's score is the sum over its sub-labels, and an update to it goes to each of them.

`labels` is any NamedTuple with the arrays `sublabel_starts` and `sublabels` of a `Labels`, and its
number of `columns`.
"""

from __future__ import annotations

from typing import Any

from ...engine.features import Scorer, extract
from ...engine.jit.compiler import Array, kernel
from ...engine.learning.updates import SparseUpdate, note


@kernel
def label_score(labels: Any, sums: Array, label: int) -> int:
    """`sums` has a score for each sub-label."""
    score = 0
    for place in range(labels.sublabel_starts[label], labels.sublabel_starts[label + 1]):
        score += sums[labels.sublabels[place]]
    return score


@kernel
def note_label(
    update: SparseUpdate,
    scorer: Scorer,
    groups: range,
    state: Array,
    labels: Any,
    label: int,
    delta: int,
) -> None:
    """`note` each weight by which a state's features in these groups count towards a label."""
    for group in groups:
        count = extract(scorer, group, state)
        for place in range(labels.sublabel_starts[label], labels.sublabel_starts[label + 1]):
            note(update, scorer, count, labels.sublabels[place], labels.columns, delta)
