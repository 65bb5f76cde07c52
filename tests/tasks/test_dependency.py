"""The arc-eager moves, their oracle and templates, and crossing arcs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_beam.engine.search import advance, begin
from spacy_beam.engine.templates import NO_WORD
from spacy_beam.errors import SettingError
from spacy_beam.tasks.dependency import arc_eager, projective, relations, templates
from spacy_beam.tasks.dependency.arc_eager import LEFT, REDUCE, RIGHT, SHIFT
from spacy_beam.tasks.dependency.parser import DependencyParser, Trees
from spacy_beam.tasks.dependency.templates import NOTATION
from spacy_beam.tasks.lexical.attributes import Words, spell
from spacy_beam.tasks.lexical.lookup import Lookup

repeatable = settings(derandomize=True, deadline=None, max_examples=150, database=None)


class Game:
    """Plays moves with the kernels run as plain Python."""

    def __init__(self, length, heads=None):
        self.length, self.moves = length, []
        self.task = arc_eager.pose(np.zeros((length, 1)), np.array([0, length]), heads).task
        self.states = np.zeros((2 * length, arc_eager.SLOTS), np.int32)
        begin(self.task, self.states[0], 0)

    @property
    def state(self):
        return self.states[len(self.moves)]

    @property
    def heads(self):
        return arc_eager.read_heads(np.array(self.moves, np.int32), self.length).tolist()

    def legal(self):
        return [move for move in range(4) if arc_eager.is_legal(self.state, move)]

    def play(self, *moves):
        for move in moves:
            assert move in self.legal()
            step = len(self.moves)
            self.states[step + 1] = self.states[step]
            advance(self.task, self.states, step, move, step + 1)
            self.moves.append(move)
        return self


def play(sentence, moves):
    return Game(len(sentence.split())).play(*moves)


@st.composite
def trees(draw):
    order = draw(st.permutations(range(draw(st.integers(1, 10)))))
    heads = np.array([order[0]] * len(order), np.int32)
    for rank, word in enumerate(order[1:], 1):
        heads[word] = draw(st.sampled_from(order[:rank]))
    return heads


def ancestors(heads, word):
    found = [word]
    while heads[found[-1]] != found[-1]:
        found.append(heads[found[-1]])
        assert len(found) <= len(heads), "a cycle"
    return found


def is_projective(heads):
    arcs = ((head, range(min(c, head), max(c, head))) for c, head in enumerate(heads))
    return all(head in ancestors(heads, word) for head, span in arcs for word in span)


def lift(heads):
    return projective.lift(np.array(heads, np.int32), np.array([0, len(heads)]))


def test_left_arc_attaches_the_subject():
    assert play("She reads books", [SHIFT, LEFT, SHIFT, RIGHT, REDUCE]).heads == [1, 1, 1]


def test_the_last_word_waits_until_one_root_is_left():
    assert play("old grey cats", [SHIFT, SHIFT]).legal() == [LEFT]


def test_a_state_knows_the_children_of_the_top_and_the_front():
    moves = [SHIFT, LEFT, SHIFT, RIGHT, REDUCE, SHIFT, SHIFT, LEFT, LEFT]
    state = play("She gave him a red pen", moves).state
    assert [state[arc_eager.S0], state[arc_eager.S0LC], state[arc_eager.S0RC]] == [1, 0, 2]
    assert [state[arc_eager.N0], state[arc_eager.N0LC], state[arc_eager.N0LC2]] == [5, 3, 4]
    assert [state[arc_eager.S0_RIGHTS], state[arc_eager.N0_LEFTS]] == [1, 2]
    assert [state[arc_eager.DISTANCE], state[arc_eager.S0P]] == [4, NO_WORD]


@repeatable
@given(length=st.integers(1, 12), data=st.data())
def test_any_legal_moves_build_one_projective_tree_in_2n_minus_1_steps(length, data):
    game = Game(length)
    for _ in range(2 * length - 1):
        game.play(data.draw(st.sampled_from(game.legal())))
    assert game.legal() == []
    assert len({ancestors(game.heads, word)[-1] for word in range(length)}) == 1
    assert is_projective(game.heads)


@repeatable
@given(heads=trees().map(lift), data=st.data())
def test_a_path_costs_nothing_exactly_if_it_builds_the_gold_tree(heads, data):
    game, loss = Game(len(heads), heads), 0
    careless = data.draw(st.integers(0, 4 * len(heads)))
    for step in range(2 * len(heads) - 1):
        costs = {move: arc_eager.cost(game.task, game.state, move) for move in game.legal()}
        moves = [move for move in costs if costs[move] == min(costs.values()) or step == careless]
        game.play(move := data.draw(st.sampled_from(moves)))
        loss += costs[move]
    assert (loss == 0) == (game.heads == heads.tolist())
    assert loss == 0 or careless < 2 * len(heads)


@repeatable
@given(heads=trees())
def test_lifting_moves_only_crossing_arcs_and_only_upwards(heads):
    lifted = lift(heads)
    assert is_projective(lifted)
    assert all(lifted[word] in ancestors(heads, heads[word]) for word in range(len(heads)))
    assert (lifted == heads).all() == is_projective(heads)


def test_a_relative_clause_is_lifted_over_the_verb_and_lowered_again():
    # A man came in who was wet .
    heads = [1, 2, 2, 2, 6, 6, 1, 2]
    relations = ["det", "nsubj", "ROOT", "advmod", "nsubj", "cop", "acl", "punct"]
    lifted = lift(heads)
    assert lifted.tolist() == [1, 2, 2, 2, 6, 6, 2, 2]
    projective.lower(lifted, relations, {6: "nsubj"})
    assert lifted.tolist() == heads


@repeatable
@given(heads=trees(), data=st.data())
def test_lowering_always_leaves_a_tree(heads, data):
    names = st.sampled_from("ab")
    relations = [data.draw(names) for _ in heads]
    root = ancestors(heads, 0)[-1]
    projective.lower(
        heads, relations, {w: data.draw(names) for w in range(len(heads)) if w != root}
    )
    assert {ancestors(heads, word)[-1] for word in range(len(heads))} == {root}


def test_the_tables_have_the_papers_numbers_of_templates():
    assert (len(templates.TRANSITION), len(templates.GRAPH)) == (29, 41)


def test_templates_may_be_spelled_as_in_the_paper():
    assert NOTATION.parse("STwtN0t") == NOTATION.parse("N0t S0w S0t")
    assert NOTATION.parse("STtSTLCtN0w") == NOTATION.parse("S0t S0LCt N0w")


def test_a_graph_template_fires_for_either_direction_of_the_arc():
    rewritten = {frozenset(template) for template in NOTATION.rewrite(NOTATION.parse("Pt Cw St"))}
    expected = ["N0t S0w N0LCt", "S0t N0w S0RCt"]
    assert rewritten == {frozenset(NOTATION.parse(text)) for text in expected}


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        (["S0w N0x"], r"'S0w N0x' has the unknown atom 'N0x'. Did you mean N0"),
        (["Pt S0w"], "never known at the same time"),
        (["S0wt N0wt N1wt N2w"], "has 7 atoms. Give it 1 to 6"),
        ([" "], "has 0 atoms"),
        ([], "There are 0 templates"),
        ("fancy", "Choose from default, paper"),
    ],
)
def test_a_wrong_template_is_explained(setting, message):
    with pytest.raises(SettingError, match=message):
        NOTATION.resolve(setting)


def test_an_arc_is_offered_the_usual_relations_of_its_kind_and_any_that_is_fixed():
    count = 2000
    words = Words(
        spell(["a", "b"]),
        np.tile([0, 1], count),
        np.ones(2 * count, bool),
        np.arange(count + 1) * 2,
    )
    grammar = np.ones((2 * count, 4), np.int32)
    numbers = np.tile([0, 2], count)
    numbers[0] = 1
    gold = Trees(np.arange(2 * count, dtype=np.int32) | 1, ["det", "slip", "ROOT"], numbers)
    parser = DependencyParser.untrained(["S0t"], Lookup.of(), words, gold)
    parser.learn(words, grammar, gold, parser.SETTINGS, np.random.default_rng(0))
    labels = parser.labeller.labels
    (candidate_set,) = set(labels.dictionary.values)
    offered = labels.candidates[
        labels.candidate_starts[candidate_set] : labels.candidate_starts[candidate_set + 1]
    ]
    assert [labels.items[label][0] for label in offered] == ["det"]

    items = parser._arcs(parser._tokens(words, grammar), words.starts, gold.heads)
    items.known[1, 0] = labels.values[0]["slip"]
    chosen = parser.labeller.predict(items, relations.SETTINGS)
    assert [labels.items[label][0] for label in chosen[:3]] == ["det", "slip", "det"]


def test_a_frequent_word_is_offered_only_its_own_usual_relations():
    children = np.repeat([0, 1, 2], [600, 600, 10])
    count = len(children)
    ids = np.column_stack([children, np.full(count, 3)]).ravel()
    forms = spell(["the", "all", "half", "day"])
    words = Words(forms, ids, np.ones(2 * count, bool), np.arange(count + 1) * 2)
    grammar = np.ones((2 * count, 4), np.int32)
    numbers = np.array([0, 1, 1, 2])[ids]
    gold = Trees(np.arange(2 * count, dtype=np.int32) | 1, ["det", "predet", "ROOT"], numbers)
    parser = DependencyParser.untrained(["S0t"], Lookup.of(), words, gold)
    parser.learn(words, grammar, gold, DependencyParser.SETTINGS, np.random.default_rng(0))
    sets = parser._arcs(parser._tokens(words, grammar), words.starts, gold.heads).candidate_set
    sizes = np.diff(parser.labeller.labels.candidate_starts)[sets]
    assert sizes[[0, 600, 1200]].tolist() == [1, 1, 2]
