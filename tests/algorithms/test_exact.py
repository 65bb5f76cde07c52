"""MSTParser's decoders against a search of every tree."""

from itertools import pairwise

import numba
import numpy as np
import pytest
from dependency_samples import all_trees, is_projective, is_tree
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_beam.tasks.dependency.algorithms import exact

seeded = settings(max_examples=150, derandomize=True, deadline=None)
sizes, seeds = st.integers(1, 6), st.integers(0, 2**32)
spreads = st.sampled_from([1, 3, 10**6])  # Narrow ones make ties.


@numba.njit
def _run(decoder, arcs, siblings, work, heads):
    if decoder == "chu_liu_edmonds":
        exact.chu_liu_edmonds(arcs, work, heads)
    else:
        exact.eisner(arcs, siblings, work, heads)
    if decoder == "hill_climbing":
        exact.climb(arcs, siblings, heads)


def decode(decoder, arcs, siblings):
    heads = np.full(len(arcs), -1, np.int32)
    litter = np.random.default_rng(0).integers(-(10**9), 10**9, exact.work_shape(len(arcs)))
    _run(decoder, arcs, siblings, litter, heads)
    return tuple(heads.tolist())


def factors(size, seed, spread, order):
    random = np.random.default_rng(seed)
    shapes = (size, size), ((order - 1) * size, size, size)
    return [random.integers(-spread, spread + 1, shape) for shape in shapes]


def score(heads, arcs, siblings):
    total = sum(arcs[head, child] for child, head in enumerate(heads))
    for head in range(len(siblings)):
        for side in range(head - 1, -1, -1), range(head + 1, len(heads)):
            children = [word for word in side if heads[word] == head]
            total += sum(siblings[head, a, b] for a, b in pairwise(children[:1] + children))
    return total


@seeded
@given(sizes, seeds, spreads)
def test_chu_liu_edmonds_finds_the_best_of_all_trees(size, seed, spread):
    model = factors(size, seed, spread, order=1)
    heads, trees = decode("chu_liu_edmonds", *model), np.array(all_trees(size))
    assert is_tree(heads)
    assert score(heads, *model) == model[0][trees, np.arange(size)].sum(axis=1).max()


@pytest.mark.parametrize("order", [1, 2])
@seeded
@given(sizes, seeds, spreads)
def test_eisner_finds_the_best_projective_tree(order, size, seed, spread):
    model = factors(size, seed, spread, order)
    heads, trees = decode("eisner", *model), all_trees(size, projective=True)
    assert heads in trees
    assert score(heads, *model) == max(score(tree, *model) for tree in trees)


@seeded
@given(st.integers(1, 9), seeds, spreads)
def test_hill_climbing_ends_where_no_change_of_one_head_helps(size, seed, spread):
    model = factors(size, seed, spread, order=2)
    heads = decode("hill_climbing", *model)
    changed = ((*heads[:c], h, *heads[c + 1 :]) for c in range(size) for h in range(size))
    assert is_tree(heads)
    assert score(heads, *model) == max(score(tree, *model) for tree in filter(is_tree, changed))
    assert score(heads, *model) >= score(decode("eisner", *model), *model)


def test_only_eisner_is_kept_from_a_crossing_arc():
    wanted = (1, 2, 2, 2, 6, 6, 1)  # A man came in who was wet.
    arcs = np.zeros((7, 7), int)
    arcs[wanted, range(7)] = 10
    siblings = np.zeros((7, 7, 7), int)
    assert decode("chu_liu_edmonds", arcs, siblings[:0]) == wanted
    assert decode("hill_climbing", arcs, siblings) == wanted
    assert is_projective(decode("eisner", arcs, siblings))
