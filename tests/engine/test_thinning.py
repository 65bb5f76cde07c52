"""Keeping a table in training within a size."""

import numpy as np
import pytest

from spacy_beam.engine.learning.updates import COLUMN, DELTA, KEY, WIDTH, SparseUpdate, make_room
from spacy_beam.engine.weights.averaged import (
    CLOCK,
    average,
    count_bytes,
    make_averaged,
    thin,
)


def update(averaged, keys, columns, width, deltas):
    entries = np.zeros((len(keys), 5), np.int64)
    entries[:, KEY], entries[:, COLUMN] = keys, columns
    entries[:, WIDTH], entries[:, DELTA] = width, deltas
    averaged.counts[CLOCK] += 1
    counts = np.array([len(keys), 0, 0], np.int64)
    return make_room(averaged, SparseUpdate(entries, np.zeros(0, np.int32), counts))[0]


def weights(averaged):
    rows = average(averaged, 10**6)
    places = zip(np.repeat(rows.keys, rows.sizes).tolist(), rows.columns.tolist(), strict=True)
    return dict(zip(places, rows.weights.tolist(), strict=True))


@pytest.mark.parametrize(("width", "used"), [(4, 3), (50, 3), (50, 12)])
def test_the_stronger_half_goes_on_as_if_nothing_had_happened(width, used):
    keys = np.random.default_rng(0).choice(1 << 40, 2000, replace=False)
    whole = make_averaged()
    for column in range(used):
        whole = update(whole, keys, column, width, (-1) ** column * 4 * np.arange(10, 2010))
    half = thin(whole)
    assert count_bytes(half) <= count_bytes(whole) / 2
    strong = set(keys[1000:].tolist())
    assert weights(half) == {at: w for at, w in weights(whole).items() if at[0] in strong}

    half, whole = (update(each, keys, width - 1, width, 160) for each in (half, whole))
    kept = {at: w for at, w in weights(whole).items() if at[0] in strong or at[1] == width - 1}
    assert weights(half) == kept
