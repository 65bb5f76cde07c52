"""What each search considers, and what it chooses, against plain enumeration."""

import math
from dataclasses import replace

import numba
import numpy as np
import pytest
from dependency_samples import all_trees

from spacy_beam.engine.features import enter
from spacy_beam.engine.learning.local import NAT
from spacy_beam.engine.model import NO_SCORE, LinearModel
from spacy_beam.engine.search import advance, begin
from spacy_beam.tasks.dependency.algorithms import choose, guidance, step_back
from spacy_beam.tasks.dependency.algorithms.chains import TEMPERATURE
from spacy_beam.tasks.dependency.algorithms.step_back import LEFT, RIGHT, SHIFT, WAIT_LEFT
from spacy_beam.tasks.dependency.algorithms.step_back_templates import WINDOW
from spacy_beam.tasks.lexical.attributes import COLUMNS


def corpus(size, count, seed):
    """Nonsense words with random trees: a model of them is unsure of everything."""
    random, trees = np.random.default_rng(seed), np.array(all_trees(size, projective=True))
    starts = np.arange(count + 1) * size
    heads = (random.choice(trees, count) + starts[:-1, None]).ravel().astype(np.int32)
    return random.integers(2, 6, (size * count, COLUMNS), np.int32), starts, heads


def train(algorithm, tokens, starts, heads, epochs=1, templates="default"):
    model = LinearModel(algorithm.NOTATION, algorithm.resolve(templates))
    settings = replace(algorithm.SETTINGS, feature_dropout=0, admission=1)
    for _ in range(epochs):
        algorithm.learn(model, tokens, starts, heads, settings, np.arange(len(starts) - 1))
    return model


def ranked(name, model, tokens, count):
    algorithm, starts = choose(name), np.array([0, len(tokens)])
    heads, scores = algorithm.search(model, tokens, starts, algorithm.SETTINGS, count)
    found = scores[:, 0] != NO_SCORE
    return list(map(tuple, heads[found].tolist())), scores[found, 0].tolist()


@numba.njit
def _judge_after(parse, scorer, moves, states):
    enter(scorer, 0, parse.starts[1], 0)
    begin(parse, states[0], 0)
    for step, move in enumerate(moves):
        for slot in range(states.shape[1]):
            states[step + 1, slot] = states[step, slot]
        advance(parse, states, step, move, step + 1)
    step_back.judge(parse, scorer, states[-1])


class Chains:
    """The local model of one sentence."""

    def __init__(self, model, tokens, waits, temperature=TEMPERATURE):
        self.problem = step_back.pose(tokens, np.array([0, len(tokens)]), None, waits, temperature)
        self.scorer = model._scorer(self.problem, model._freeze()[1], 1)
        self.steps = 2 * len(tokens) - 1

    def next(self, moves):
        states = np.zeros((len(moves) + 1, step_back.SLOTS), np.int32)
        _judge_after(self.problem.task, self.scorer, np.array(moves, int), states)
        odds = enumerate(states[-1, step_back.ODDS :].tolist())
        return {move: math.exp(log / NAT) for move, log in odds if log != step_back.IMPOSSIBLE}

    def sequences(self, moves, depth):
        """Each way to go on, with the probabilities of its moves."""
        if depth == 0 or len(moves) == self.steps:
            return [(moves, [])]
        return [
            (longer, [chance, *chances])
            for move, chance in self.next(moves).items()
            for longer, chances in self.sequences([*moves, move], depth - 1)
        ]

    def tree(self, moves):
        return tuple(step_back.read_heads(self.problem, np.array(moves, np.int32)).tolist())


@pytest.mark.parametrize("name", ["graph", "pacm", "papm"])
@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_a_wide_beam_holds_each_projective_tree_once(name, size):
    model = train(choose(name), *corpus(4, 1, seed=0))
    trees, scores = ranked(name, model, corpus(size, 1, seed=1)[0], 1000)
    assert sorted(trees) == all_trees(size, projective=True)
    assert scores == sorted(scores, reverse=True)


@pytest.mark.parametrize("name", ["pacm", "papm"])
def test_a_tree_scores_the_probability_of_its_best_chain(name):
    # With no feature of the last move, chains that built the same arcs have the same future.
    model = train(choose(name), *corpus(6, 20, seed=0), templates=WINDOW)
    tokens = corpus(6, 1, seed=1)[0]
    chains = Chains(model, tokens, waits=False)
    every = sorted((math.prod(p), chains.tree(moves)) for moves, p in chains.sequences([], 11))
    assert sum(chance for chance, _ in every) == pytest.approx(1, abs=0.01)
    best = {tree: chance for chance, tree in every}
    trees, scores = ranked(name, model, tokens, 1000)
    assert trees[0] == every[-1][1]
    assert np.exp(np.array(scores[:200]) / NAT) == pytest.approx([best[t] for t in trees[:200]])


def test_the_local_model_learns_how_often_a_move_is_right():
    starts = np.arange(0, 4001, 2)
    heads = (starts[:-1] + (np.arange(2000) % 4 == 0)).repeat(2).astype(np.int32)
    tokens, algorithm = np.ones((4000, COLUMNS), np.int32), choose("pacm")
    model = LinearModel(algorithm.NOTATION, ["S0w", "N0w"])
    settings = replace(algorithm.SETTINGS, feature_dropout=0)
    algorithm.learn(model, tokens, starts, heads, settings, np.arange(2000))
    chances = Chains(model, tokens[:2], waits=False, temperature=1.0).next([SHIFT, SHIFT])
    assert chances == pytest.approx({LEFT: 0.75, RIGHT: 0.25}, abs=0.03)


def test_looking_ahead_takes_the_first_move_of_the_best_sequence():
    model = train(choose("lookahead"), *corpus(6, 20, seed=0))
    tokens, starts, _ = corpus(6, 12, seed=1)
    parses = set()
    for depth in 1, 2, 4:
        algorithm = choose("lookahead", depth=depth)
        heads = algorithm.search(model, tokens, starts, algorithm.SETTINGS).heads[0]
        parses.add(heads.tobytes())
        for start in starts[:-1]:
            chains, moves = Chains(model, tokens[start : start + 6], waits=True), []
            while len(moves) < chains.steps:
                best, _ = max(chains.sequences(moves, depth), key=lambda each: sum(each[1]))
                moves = best[: len(moves) + 1]
            assert chains.tree(moves) == tuple(heads[start : start + 6] - start)
    assert len(parses) == 3


@pytest.mark.parametrize(("wait_left", "wanted"), [(True, WAIT_LEFT), (False, SHIFT)])
def test_an_object_that_has_children_to_come_waits_for_them(wait_left, wanted):
    tokens = np.arange(2, 5, dtype=np.int32).repeat(COLUMNS).reshape(3, -1)  # Bring chairs enough
    heads = np.array([0, 0, 1], np.int32)
    model = train(choose("lookahead", wait_left=wait_left), tokens, np.array([0, 3]), heads, 5)
    chances = Chains(model, tokens, wait_left).next([SHIFT, SHIFT])
    assert max(chances, key=chances.get) == wanted


@pytest.mark.parametrize("base", ["mst", "greedy"])
def test_a_base_parser_learns_to_follow_a_guide_that_is_always_right(base):
    def advised(count, seed):
        tokens, starts, heads = corpus(6, count, seed)
        return np.hstack([tokens, guidance.describe(heads, ["dep"], 0 * heads)]), starts, heads

    algorithm, (tokens, starts, heads) = choose("stacked", base=base), advised(50, seed=1)
    model = train(algorithm, *advised(2000, seed=0))
    found = algorithm.search(model, tokens, starts, algorithm.SETTINGS).heads[0]
    assert (found == heads).mean() > 0.95  # The words say nothing: by them, it is about a third.
