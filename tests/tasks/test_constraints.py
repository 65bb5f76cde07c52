"""The constrained search allows exactly the projective trees that honour its constraints."""

import numpy as np
import pytest
from dependency_samples import all_trees
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_beam.engine.model import NO_SCORE, LinearModel
from spacy_beam.engine.search import advance, begin
from spacy_beam.engine.settings import Settings
from spacy_beam.tasks.dependency import arc_eager, constrained, projective
from spacy_beam.tasks.dependency.combined import Algorithm
from spacy_beam.tasks.dependency.constraints import Conflict, Constraints
from spacy_beam.tasks.lexical.attributes import COLUMNS
from spacy_beam.tasks.lexical.labels import UNKNOWN

pytestmark = pytest.mark.filterwarnings("ignore:overflow")  # Hashing, in kernels run as Python.
repeatable = settings(derandomize=True, deadline=None, max_examples=250, database=None)


def acts_as_one_word(tree, first, end):
    inside = range(first, end)
    tops = {word for word in inside if tree[word] == word or tree[word] not in inside}
    return len(tops | {h for w, h in enumerate(tree) if h in inside and w not in inside}) == 1


def honours(tree, heads, spans):
    has_arcs = all(fixed in (UNKNOWN, head) for fixed, head in zip(heads, tree, strict=True))
    return has_arcs and all(acts_as_one_word(tree, *span) for span in spans)


@st.composite
def demands(draw):
    """Heads and nested spans, which may well contradict each other."""
    size = draw(st.integers(1, 6))
    heads = [UNKNOWN] * size
    for word in draw(st.lists(st.integers(0, size - 1), max_size=4)):
        heads[word] = draw(st.integers(0, size - 1))
    spans = []
    for a, b in draw(st.lists(st.tuples(st.integers(0, size), st.integers(0, size)), max_size=5)):
        a, b = sorted((a, b))
        if b - a > 1 and not any(a < c < b < d or c < a < d < b for c, d in spans):
            spans.append((a, b))
    return heads, sorted(set(spans), key=lambda span: (span[0], -span[1]))


def checked(heads, spans):
    starts, ranges = np.array([0, len(heads)]), np.array(spans).reshape(-1, 2)
    return Constraints.checked(starts, np.array(heads, np.int32), {}, ranges)


def reachable(constraints):
    """The trees at the end of every path of free moves, none of which may end early."""
    size = len(constraints.heads)
    task = constrained.pose(np.zeros((size, 1)), np.array([0, size]), constraints).task
    states = np.zeros((2 * size, constrained.SLOTS), np.int32)
    begin(task, states[0], 0)

    def follow(moves):
        step = len(moves)
        if step == 2 * size - 1:
            yield tuple(arc_eager.read_heads(np.array(moves, np.int32), size).tolist())
            return
        state = states[step]
        legal = [move for move in range(4) if arc_eager.is_legal(state, move)]
        free = [move for move in legal if arc_eager.cost(task.parse, state, move) == 0]
        free = [move for move in free if constrained.is_viable(task, state, move)]
        assert free, f"a dead end after {moves}"
        for move in free:
            states[step + 1] = state
            advance(task, states, step, move, step + 1)
            yield from follow([*moves, move])

    return set(follow([]))


@repeatable
@given(demands())
def test_free_moves_reach_all_fitting_trees_and_only_those(demand):
    fitting = {tree for tree in all_trees(len(demand[0]), True) if honours(tree, *demand)}
    if fitting:
        assert reachable(checked(*demand)) == fitting
    else:
        with pytest.raises(Conflict):
            checked(*demand)


def test_a_wide_search_lists_each_projective_tree_once():
    algorithm, tokens = Algorithm(), np.zeros((7, COLUMNS), np.int32)
    model = LinearModel(algorithm.NOTATION, "paper")
    heads, scores = algorithm.search(model, tokens, np.array([0, 2, 7]), Settings(), 1000)
    found = [tuple(tree) for tree in (heads[scores[:, 1] != NO_SCORE, 2:] - 2).tolist()]
    assert sorted(found) == sorted(all_trees(5, True))


@repeatable
@given(demands(), st.data())
def test_lowering_breaks_no_constraint(demand, data):
    size = len(demand[0])
    if fitting := [tree for tree in all_trees(size, True) if honours(tree, *demand)]:
        tree, constraints = np.array(data.draw(st.sampled_from(fitting))), checked(*demand)
        wanted = {word: "a" for word in range(size) if tree[word] != word}
        projective.lower(tree, "a" * size, wanted, lambda *arc: constraints.may_move(tree, 0, *arc))
        assert honours(tree.tolist(), *demand)


def test_an_arc_is_lifted_in_a_partial_tree_or_else_forgotten():
    # A man came in who was wet .
    starts, _ = np.array([0, 8]), UNKNOWN
    lifted = projective.lift(np.array([_, 2, 2, _, 6, _, 1, _], np.int32), starts)
    assert lifted.tolist() == [_, 2, 2, _, 6, _, 2, _]
    lifted = projective.lift(np.array([_, _, 2, _, 6, _, 1, _], np.int32), starts)
    assert lifted.tolist() == [_, _, 2, _, 6, _, _, _]
