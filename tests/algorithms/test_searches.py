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
from spacy_beam.engine.search import NO_MOVE, advance, begin
from spacy_beam.engine.templates import NO_WORD
from spacy_beam.engine.weights.storage import StoredFields
from spacy_beam.tasks.dependency import labelled
from spacy_beam.tasks.dependency.algorithms import choose, guidance, yamada
from spacy_beam.tasks.dependency.algorithms.chains import TEMPERATURE
from spacy_beam.tasks.dependency.algorithms.yamada import LEFT, RIGHT, SHIFT, WAIT_LEFT
from spacy_beam.tasks.dependency.algorithms.yamada_templates import WINDOW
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


def ranked(name, model, tokens, count, **variants):
    algorithm, starts = choose(name, **variants), np.array([0, len(tokens)])
    heads, scores = algorithm.search(model, tokens, starts, algorithm.SETTINGS, count)
    found = scores[:, 0] != NO_SCORE
    return list(map(tuple, heads[found].tolist())), scores[found, 0].tolist()


@numba.njit
def _judge_after(parse, scorer, moves, states):
    enter(scorer, 0, parse.sentences.words[1], 0)
    begin(parse, states[0], 0)
    for step, move in enumerate(moves):
        for slot in range(states.shape[1]):
            states[step + 1, slot] = states[step, slot]
        advance(parse, states, step, move, step + 1)
    yamada.judge(parse, scorer, states[-1])


class Chains:
    """The local model of one sentence."""

    def __init__(self, model, tokens, waits, temperature=TEMPERATURE):
        self.problem = yamada.pose(tokens, np.array([0, len(tokens)]), None, waits, temperature)
        self.scorer = model._scorer(self.problem, model.table, 1)
        self.steps = 2 * len(tokens) - 1

    def next(self, moves):
        states = np.zeros((len(moves) + 1, yamada.SLOTS), np.int32)
        _judge_after(self.problem.task, self.scorer, np.array(moves, int), states)
        odds = enumerate(states[-1, yamada.ODDS :].tolist())
        return {move: math.exp(log / NAT) for move, log in odds if log != yamada.IMPOSSIBLE}

    def sequences(self, moves, depth, counts_forced=True):
        """Each way to go on, with the probabilities of its moves."""
        if depth == 0 or len(moves) == self.steps:
            return [(moves, [])]
        if not counts_forced and list(self.next(moves)) == [SHIFT]:
            return self.sequences([*moves, SHIFT], depth, counts_forced)
        return [
            (longer, [chance, *chances])
            for move, chance in self.next(moves).items()
            for longer, chances in self.sequences([*moves, move], depth - 1, counts_forced)
        ]

    def tree(self, moves):
        return tuple(
            yamada.read_heads(
                self.problem.task, np.array([0, len(moves)]), np.array(moves, np.int32)
            ).tolist()
        )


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


def passes(heads, policy):
    """Chang, Do and Roth's algorithm with a perfect classifier: each row, focus and move."""
    row, focus = list(range(len(heads))), 0
    while len(row) > 1:
        focus *= focus < len(row) - 1
        left, right = row[focus : focus + 2]
        waiting = {heads[word] for word in row if heads[word] != word}
        move = RIGHT if heads[left] == right and left not in waiting else SHIFT
        move = LEFT if heads[right] == left and right not in waiting else move
        yield row[:], focus, move
        if move == SHIFT:
            focus += 1
        else:
            row.remove(right if move == LEFT else left)
            focus *= policy == "stay"


@pytest.mark.parametrize("policy", ["stay", "start_over"])
def test_a_pass_sees_the_phrases_that_earlier_ones_built(policy):
    lengths = set()
    for heads in all_trees(6, projective=True):
        parse = (
            choose("pacm", policy=policy).pose(np.ones((6, 1)), np.array([0, 6]), None, None).task
        )
        states = np.zeros((100, parse.slots), np.int32)
        begin(parse, states[0], 0)
        chain = list(passes(heads, policy))
        lengths.add(len(chain))
        for step, move in enumerate([SHIFT, SHIFT, *(move for _, _, move in chain)]):
            states[step + 1] = states[step]
            with np.errstate(over="ignore"):
                advance(parse, states, step, move, step + 1)
        for state, (row, focus, _) in zip(states[2:].tolist(), chain, strict=False):
            assert [w for w in state[yamada.N1 : yamada.N4 + 1] if w < 6] == row[focus + 2 :][:4]
            assert (state[yamada.S2] == NO_WORD) == (focus < 2)
            for word, phrase in zip(
                row[focus + 1 :: -1], range(0, yamada.N1, yamada.PHRASE), strict=False
            ):
                built = [child for child in range(6) if heads[child] == word and child not in row]
                lefts, rights = [c for c in built if c < word], [c for c in built if c > word]
                wanted = [
                    word,
                    *[*lefts, NO_WORD, NO_WORD][:2],
                    *[*rights[::-1], NO_WORD, NO_WORD][:2],
                ]
                assert state[phrase:][: yamada.EDGE] == [*wanted, len(lefts), len(rights)]
    assert len(lengths) > 4


@pytest.mark.parametrize("policy", ["stay", "start_over"])
def test_the_oracle_leads_through_the_passes(policy):
    algorithm, (tokens, starts, heads) = choose("pacm", policy=policy), corpus(7, 30, seed=0)
    problem = algorithm.pose(tokens, starts, heads, algorithm.SETTINGS)
    moves = train(algorithm, tokens, starts, heads).decode(problem, algorithm.SETTINGS).moves[0]
    trees = (heads - starts[:-1].repeat(7)).reshape(-1, 7).tolist()
    chains = [[SHIFT, SHIFT, *(move for _, _, move in passes(tree, policy))] for tree in trees]
    assert moves[moves != NO_MOVE].tolist() == [move for chain in chains for move in chain]
    assert algorithm.read_heads(problem, moves).tolist() == heads.tolist()


@pytest.mark.parametrize("name", ["pacm", "papm"])
@pytest.mark.parametrize("policy", ["stay", "start_over"])
@pytest.mark.parametrize("size", [1, 2, 5])
def test_passes_reach_each_projective_tree_once(name, policy, size):
    model = train(choose(name, policy=policy), *corpus(4, 1, seed=0))
    trees, _ = ranked(name, model, corpus(size, 1, seed=1)[0], 1000, policy=policy)
    assert sorted(trees) == all_trees(size, projective=True)


@pytest.mark.parametrize("policy", ["stay", "start_over"])
def test_a_tree_that_needs_too_many_passes_is_finished_by_stepping_back(policy):
    algorithm, heads = choose("pacm", policy=policy), np.arange(-1, 79, dtype=np.int32).clip(0)
    tokens, starts = np.ones((80, COLUMNS), np.int32), np.array([0, 80])
    assert len(list(passes(heads.tolist(), policy))) > yamada.MOVES_PER_WORD * 80
    problem = algorithm.pose(tokens, starts, heads, algorithm.SETTINGS)
    moves = train(algorithm, tokens, starts, heads).decode(problem, algorithm.SETTINGS).moves[0]
    assert algorithm.read_heads(problem, moves).tolist() == heads.tolist()


def test_the_graph_model_scores_a_tree_alike_whichever_moves_built_it():
    model = train(choose("graph"), *corpus(5, 20, seed=0), templates=["M", "A"])
    tokens, starts, _ = corpus(5, 1, seed=1)
    by_words = dict(zip(*ranked("graph", model, tokens, 1000), strict=True))
    combined = choose("combined")
    problem = combined.extend(combined.pose(tokens, starts, None, None), model, None)
    paths, scores = model.decode(problem, replace(combined.SETTINGS, beam_width=1000), 1000)
    found = [
        (tuple(combined.read_heads(problem, path).tolist()), score)
        for path, score in zip(paths, scores[:, 0].tolist(), strict=True)
        if score != NO_SCORE
    ]
    assert set(found) == set(by_words.items())
    assert len(set(by_words.values())) > 100


def test_the_graph_model_tells_apart_distances_that_share_a_band():
    algorithm, tokens, starts = choose("graph"), np.ones((9, COLUMNS), np.int32), np.array([0, 9])
    heads = np.array([0, 0, 1, 2, 3, 4, 5, 0, 7], np.int32)  # Of the long arcs, it has 7 alone.
    model = train(algorithm, tokens, starts, heads, 5, ["arc dist"])

    def score(heads):
        problem = algorithm.pose(tokens, starts, np.array(heads, np.int32), algorithm.SETTINGS)
        return model.decode(problem, algorithm.SETTINGS).scores[0, 0]

    assert score(heads) > score([0, 0, 1, 2, 3, 4, 0, 6, 7])


def test_labelled_moves_let_the_parser_read_the_labels_that_it_gave():
    # Only the label of the first arc says where the third word belongs.
    tokens = np.ones((6, COLUMNS), np.int32)
    tokens[3] = 2
    starts, heads = np.array([0, 3, 6]), np.array([1, 1, 1, 4, 5, 5], np.int32)
    algorithm, known = choose("greedy"), np.array([0, -1, 2, 1, 2, -1], np.int32)
    model = LinearModel(algorithm.NOTATION, ["S0la N0la", "S0LCrel", "label S0w"])
    settings = replace(algorithm.SETTINGS, feature_dropout=0, admission=1)
    order = np.arange(400) % 2
    algorithm.learn(model, tokens, starts, heads, settings, order, labelled.Relations(3, known))
    found = algorithm.search(model, tokens, starts, settings, relations=labelled.Relations(3))
    assert found.heads[0].tolist() == heads.tolist()


def test_the_local_model_learns_how_often_a_move_is_right():
    starts = np.arange(0, 4001, 2)
    heads = (starts[:-1] + (np.arange(2000) % 4 == 0)).repeat(2).astype(np.int32)
    tokens, algorithm = np.ones((4000, COLUMNS), np.int32), choose("pacm")
    model = LinearModel(algorithm.NOTATION, ["S0w", "N0w"])
    settings = replace(algorithm.SETTINGS, feature_dropout=0)
    algorithm.learn(model, tokens, starts, heads, settings, np.arange(2000))
    chances = Chains(model, tokens[:2], waits=False, temperature=1.0).next([SHIFT, SHIFT])
    assert chances == pytest.approx({LEFT: 0.75, RIGHT: 0.25}, abs=0.03)


@pytest.mark.parametrize("is_old", [False, True])
def test_looking_ahead_takes_the_first_move_of_the_best_sequence(is_old):
    model = train(choose("lookahead"), *corpus(6, 20, seed=0))
    tokens, starts, _ = corpus(6, 12, seed=1)
    parses = set()
    for depth in 1, 2, 4:
        algorithm = choose("lookahead", depth=depth)
        algorithm = algorithm.restored(StoredFields({} if is_old else algorithm.save(), "weights"))
        heads = algorithm.search(model, tokens, starts, algorithm.SETTINGS).heads[0]
        parses.add(heads.tobytes())
        for start in starts[:-1]:
            chains, moves = (
                Chains(model, tokens[start : start + 6], True, 3.0 if is_old else 1.0),
                [],
            )
            while len(moves) < chains.steps:
                ahead = chains.sequences(moves, depth, counts_forced=is_old)
                best, _ = max(ahead, key=lambda each: sum(each[1]) - len(each[1]))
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
