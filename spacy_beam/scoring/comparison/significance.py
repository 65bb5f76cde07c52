"""The paired randomisation test."""

import numpy as np

TRIALS = 10_000


def p_value(first: np.ndarray, second: np.ndarray, seed: int) -> float:
    """How often the totals differ as much, either way, once each pair is swapped by a coin.

    A pair is two parsers' counts of right words in one sentence.
    """
    gaps, counts = np.unique(abs(first - second), return_counts=True)
    # The sentences with one gap are alike, so it is enough to know how many of them are swapped.
    swapped = np.random.default_rng(seed).binomial(counts, 0.5, (TRIALS, len(counts)))
    totals = (counts - 2 * swapped) @ gaps
    as_far = np.count_nonzero(abs(totals) >= abs(first.sum() - second.sum()))
    return float((as_far + 1) / (TRIALS + 1))
