"""The paired randomisation test, and bootstrap intervals."""

import numpy as np

TRIALS = 10_000
RESAMPLES = 1_000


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


def estimate(first: np.ndarray, second: np.ndarray | None = None) -> tuple[float, float]:
    """A score, or its lead over a second, and the half-width of its 95% bootstrap interval.

    Each array is (sentences, 3): the correct, gold and predicted items of each sentence. The score
    is their F, which is an accuracy where the last two are equal. Both get the same resamples.
    """
    count, random = len(first), np.random.default_rng(0)
    draws = np.vstack([np.ones(count), random.multinomial(count, [1 / count] * count, RESAMPLES)])

    def scores(counts: np.ndarray) -> np.ndarray:
        correct, gold, predicted = (draws @ counts).T
        return 2 * correct / np.maximum(gold + predicted, 1)

    values = scores(first) - (0 if second is None else scores(second))
    return float(values[0]), float(1.96 * values[1:].std())
