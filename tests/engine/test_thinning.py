"""Keeping a table in training within a size, and near the weights that it began from."""

import numpy as np
import pytest

from spacy_beam.engine.learning.updates import COLUMN, DELTA, KEY, WIDTH, SparseUpdate, make_room
from spacy_beam.engine.weights.averaged import (
    CLOCK,
    Source,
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


def weights(averaged, source=None):
    rows = average(averaged, 10**6, source)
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


def test_the_source_is_mixed_into_old_columns_and_not_into_new_ones():
    rows = average(update(make_averaged(), [5, 5, 9], [1, 0, 0], 2, [100, -40, 60]), 10**6)
    # Changes to old columns are divided by eight.
    trained = update(make_averaged(rows), [5, 7, 5], [1, 0, 2], 3, [160, 320, 80])
    assert weights(trained) == {(5, 0): -40, (5, 1): 120, (5, 2): 80, (7, 0): 40, (9, 0): 60}
    mixed = weights(trained, Source(rows, 0.25))
    assert mixed == {(5, 0): -40, (5, 1): 115, (5, 2): 80, (7, 0): 30, (9, 0): 60}
