"""How likely each head is to be right: a logistic regression on what rival trees say of it.

A perceptron's scores are not probabilities, and a beam holds few of a long sentence's trees. So the
share of trees that agree is only evidence, and held-out sentences tell what it is worth.
"""

from __future__ import annotations

import numpy as np

from ...engine.jit.compiler import Array
from ...engine.learning.perceptron import UNIT
from ...engine.model import NO_SCORE
from .combined import Candidates

RIVALS = 32  # Whatever the width of the beam, so that a calibration holds for any.
_TEMPERATURES = (50, 100, 200)
_PRIOR = 1.0  # Pulls weights to zero, so that a few sentences cannot make the model certain.
_NEWTON_STEPS = 12


def evidence(rivals: Candidates, starts: Array, found: Array, heads: Array) -> Array:
    """A row of features for each word, whose head was `found` and then lowered to `heads`."""
    words, lengths = np.arange(len(heads)), np.diff(starts)
    sentence = np.repeat(np.arange(len(lengths)), lengths)
    exists = rivals.scores != NO_SCORE
    gaps = (rivals.scores[0] - np.where(exists, rivals.scores, rivals.scores[0])) / UNIT
    votes = np.exp(-gaps[:, None] / np.array(_TEMPERATURES)[:, None]) * exists[:, None]
    votes /= votes.sum(axis=0)
    shares, nearest = np.zeros((len(_TEMPERATURES), len(words))), np.full(len(words), np.inf)
    for rival, vote, gap, is_real in zip(rivals.heads, votes, gaps, exists, strict=True):
        shares += vote[:, sentence] * (rival == found)
        dissents = (rival != found) & is_real[sentence]
        nearest = np.where(dissents, np.minimum(nearest, gap[sentence]), nearest)
    cold, share, warm = shares
    spread = gaps.max(axis=0)[sentence]
    weakest_child = np.ones(len(words))
    np.minimum.at(weakest_child, heads, share)
    of_the_arc = [
        share,
        *(np.log((each + 0.01) / (1.01 - each)) for each in (cold, warm)),
        np.isinf(nearest),
        np.log1p(np.minimum(nearest, spread) / _TEMPERATURES[0]),
        np.log1p(np.abs(heads - words)),
        heads > words,
        heads != found,
    ]
    of_its_neighbours = [
        share[heads],
        weakest_child,
        weakest_child[heads],
        np.bincount(heads, minlength=len(words)) > 0,
    ]
    of_the_sentence = [
        np.log1p(spread / _TEMPERATURES[0]),
        np.log(lengths)[sentence],
        (np.bincount(sentence, share) / lengths)[sentence],
    ]
    return np.column_stack([np.ones(len(words)), *of_the_arc, *of_its_neighbours, *of_the_sentence])


def probabilities(rows: Array, weights: Array) -> Array:
    # Not a matrix product, whose last bits depend on the size of the batch.
    return 0.5 + 0.5 * np.tanh(0.5 * (rows * weights).sum(axis=1))


def fit(rows: Array, is_right: Array) -> Array:
    """The most probable weights, by Newton's method."""
    weights = np.zeros(rows.shape[1])
    for _ in range(_NEWTON_STEPS):
        chance = probabilities(rows, weights)
        slope = rows.T @ (is_right - chance) - _PRIOR * weights
        curvature = (rows.T * (chance * (1 - chance))) @ rows + _PRIOR * np.eye(len(weights))
        weights += np.linalg.solve(curvature, slope)
    return weights
