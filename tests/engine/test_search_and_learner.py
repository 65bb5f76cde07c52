"""The compiled search and perceptron against their plain Python twins."""

import itertools
import random

import numpy as np
import pytest
import toy_task as toy
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_beam.engine.learning.perceptron import RULES, UNIT
from spacy_beam.engine.model import NO_SCORE, LinearModel
from spacy_beam.engine.settings import Settings
from spacy_beam.engine.weights import storage

repeatable = settings(derandomize=True, deadline=None, max_examples=25, database=None)
rows = st.lists(st.integers(1, 5), min_size=1, max_size=7)


def make_corpus(seed, size=30, longest=5):
    draw = random.Random(seed)
    paths = [
        [draw.randrange(toy.MOVES) for _ in range(draw.randint(1, longest))] for _ in range(size)
    ]
    return [([draw.randint(1, 5) for _ in range(toy.places(path)[-1])], path) for path in paths]


def train(corpus, model=None, **options):
    model = model or LinearModel(toy.NOTATION, "default")
    model.learn(toy.pose(*zip(*corpus, strict=True)), Settings(**options), np.arange(len(corpus)))
    return model


def decode(model, row, width, n_best=1, merge=False, **options):
    problem = toy.pose([row], merge=merge)
    moves, scores = model.decode(problem, Settings(beam_width=width, **options), n_best)
    found = zip(scores[:, 0].tolist(), moves.tolist(), strict=True)
    return [(s, tuple(m for m in path if m >= 0)) for s, path in found if s != NO_SCORE]


def reloaded(model):
    return LinearModel.load(
        toy.NOTATION, storage.unpack(storage.pack("toy", model.save()), "toy", "")
    )


@pytest.fixture(scope="module")
def twins():
    corpus = make_corpus(0)
    return train(corpus, beam_width=3, margin=2), toy.train(corpus, 3, "max_violation", 2)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("width", "margin"), [(1, 0), (4, 3)])
def test_learns_exactly_the_weights_of_figure_2(rule, width, margin):
    corpus = make_corpus(1)
    model = train(corpus, beam_width=width, update_rule=rule, margin=margin)
    weights = toy.train(corpus, width, rule, margin)
    assert sorted(reloaded(model).frozen.rows.weights) == sorted(filter(None, weights.values()))
    for row, _ in corpus[:8]:
        for score, path in decode(model, row, 4, n_best=4):
            assert score == toy.score(weights, row, path)


@repeatable
@given(row=rows, width=st.integers(1, 6))
def test_keeps_the_same_beam_as_figures_1_and_4(twins, row, width):
    model, weights = twins
    expected = [(score, path) for score, _, path in toy.search(weights, row, width)[-1]]
    assert decode(model, row, width, n_best=width) == expected


@repeatable
@given(row=st.lists(st.integers(1, 5), min_size=1, max_size=3))
def test_merging_by_signature_makes_a_wide_enough_beam_exact(twins, row):
    model, weights = twins
    everything = itertools.chain(
        *(itertools.product(range(toy.MOVES), repeat=n) for n in (1, 2, 3))
    )
    paths = [path for path in everything if sum(m // toy.COLOURS + 1 for m in path) == len(row)]
    found = decode(model, row, toy.MOVES, n_best=toy.MOVES, merge=True)
    assert found[0][0] == max(toy.score(weights, row, path) for path in paths)
    assert len({path[-1] for _, path in found}) == len(found)


def test_a_known_answer_guides_the_search(twins):
    row, path = make_corpus(7)[0]
    moves = twins[0].decode(toy.pose([row], [path]), Settings(beam_width=2)).moves[0]
    assert [move for move in moves if move >= 0] == path
    assert decode(twins[0], row, 2)[0][1] != tuple(path)


def test_a_gap_drops_the_items_that_trail(twins):
    corpus = [row for row, _ in make_corpus(3, size=60)]
    wide, narrowed, barely = (
        [decode(twins[0], row, 8, gap=gap) for row in corpus] for gap in (0, 0.1, 9999)
    )
    assert wide == barely != narrowed


def test_threads_and_batches_do_not_change_the_result(twins):
    corpus = [row for row, _ in make_corpus(4, size=100)]
    together = twins[0].decode(toy.pose(corpus), Settings(beam_width=3, threads=3))
    assert together.scores[0].tolist() == [decode(twins[0], row, 3)[0][0] for row in corpus]


def test_an_update_larger_than_all_buffers_is_made_whole():
    draw = random.Random(5)
    path = [draw.randrange(1, toy.COLOURS) for _ in range(6000)]
    row = list(range(1, len(path) + 1))
    model = train([(row, path)], update_rule="full")
    # Five features for each right move, less those of the untrained model's pieces of three.
    weights = reloaded(model).frozen.rows.weights.tolist()
    assert sum(weights) == UNIT * (5 * 6000 - (5 * 2000 + 2 * 1999))


def test_training_goes_on_from_saved_weights(twins):
    # The model gets these right already, so nothing may move.
    corpus = [(row, decode(twins[0], row, 1)[0][1]) for row, _ in make_corpus(6)]
    resumed = train(corpus, reloaded(twins[0]))
    assert resumed.save()["key_steps"] == twins[0].save()["key_steps"]
    assert [decode(resumed, row, 4, 4) for row, _ in corpus] == [
        decode(twins[0], row, 4, 4) for row, _ in corpus
    ]


@pytest.mark.parametrize("option", [{"max_weights": 200}, {"admission": 0.05}])
def test_a_table_can_be_kept_small(option):
    whole, small = (reloaded(train(make_corpus(2), **o)).frozen.rows for o in ({}, option))
    assert 0 < len(small.weights) < len(whole.weights) / 2
    assert set(small.keys) < set(whole.keys) or "admission" in option


def test_chance_plays_the_same_part_in_every_run():
    def weights(**options):
        return train(make_corpus(2), **options).save()

    assert weights(feature_dropout=0.3, admission=0.5) == weights(
        feature_dropout=0.3, admission=0.5
    )
    assert weights(feature_dropout=0.3) != weights()
