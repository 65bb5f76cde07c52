from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from treebank_samples import repeatable, sentences

from spacy_beam.corpus.sentence import Sentence, Word
from spacy_beam.errors import InputError
from spacy_beam.scoring.comparison import compare
from spacy_beam.scoring.comparison.ensemble import Arc, spanning_tree
from spacy_beam.scoring.comparison.parses import ParsedCorpus
from spacy_beam.scoring.comparison.significance import p_value


def parse(*heads, text="A hearing is scheduled on it today .", relations=None):
    rows = zip(text.split(), heads, relations or ["dep"] * len(heads), strict=True)
    return Sentence([Word(form, head=head, deprel=relation) for form, head, relation in rows])


# As in McDonald and Nivre's figure 1, `on` hangs from `hearing`, and `today` from `scheduled`.
GOLD = parse(2, 3, 0, 3, 2, 5, 4, 3)
ON_WRONG = parse(2, 3, 0, 3, 4, 5, 4, 3)
TODAY_WRONG = parse(2, 3, 0, 3, 2, 5, 3, 3)
STOP_WRONG = parse(2, 3, 0, 3, 2, 5, 4, 7)


def ancestors(heads, word):
    """Counted from 1, up to the root; or None on a cycle."""
    found = []
    while word and word not in found:
        found.append(word)
        word = heads[word - 1]
    return None if word else found


@repeatable
@given(st.lists(sentences(), min_size=1, max_size=3))
def test_the_arrays_agree_with_the_definitions(corpus):
    expected = []
    for sentence in corpus:
        heads = [word.head for word in sentence.words]
        for word, head in enumerate(heads, 1):
            between = range(min(word, head) + 1, max(word, head)) if head else ()
            crossing = any(head not in ancestors(heads, other) for other in between)
            length = abs(word - head) if head else 0
            expected.append((length, len(ancestors(heads, word)), heads.count(head) - 1, crossing))
    parses = ParsedCorpus(corpus, "any")
    found = parses.arc_lengths, parses.depths, parses.siblings, parses.is_crossing
    assert list(zip(*found, strict=True)) == expected


@repeatable
@given(st.integers(1, 5), st.randoms(use_true_random=False))
def test_the_spanning_tree_is_the_heaviest_with_one_root(size, random):
    pairs = [(h, d) for h, d in product(range(size + 1), range(1, size + 1)) if h != d]
    weights = {pair: random.randrange(9) for pair in pairs}

    def weight(heads):
        is_tree = heads.count(0) == 1 and all(ancestors(heads, w + 1) for w in range(size))
        return sum(weights[head, word] for word, head in enumerate(heads, 1)) if is_tree else -1

    arcs = [Arc(value, *pair) for pair, value in weights.items()]
    best = max(map(weight, product(range(size + 1), repeat=size)))
    assert weight([arcs[i].head for i in spanning_tree(arcs)]) == best


@repeatable
@given(st.integers(1, 6), st.randoms(use_true_random=False))
def test_the_spanning_tree_keeps_to_the_arcs_that_were_proposed(size, random):
    weights = {}
    for _ in range(2):
        order = random.sample(range(1, size + 1), size)
        for place, word in enumerate(order):
            weights[random.choice(order[:place] or [0]), word] = random.randrange(9)
    arcs = [Arc(value, *pair) for pair, value in weights.items()]
    choices = ([h for h, d in weights if d == word] for word in range(1, size + 1))
    trees = {
        heads: sum(weights[head, word] for word, head in enumerate(heads, 1))
        for heads in product(*choices)
        if heads.count(0) == 1 and all(ancestors(heads, w + 1) for w in range(size))
    }
    assert trees[tuple(arcs[i].head for i in spanning_tree(arcs))] == max(trees.values())


def test_three_parsers_with_a_fault_each_make_a_right_tree_together():
    result = compare([GOLD], {"a": [ON_WRONG], "b": [TODAY_WRONG], "c": [STOP_WRONG]})
    together = {name: scores["LAS"] for name, scores in result["combinations"].items()}
    assert together == {"Vote": 1, "Oracle by sentence": 7 / 8, "Oracle by arc": 1}


def test_a_tied_vote_goes_to_the_first_parser_and_relations_are_voted_on_too():
    assert compare([GOLD], {"a": [GOLD], "b": [ON_WRONG]})["combinations"]["Vote"]["LAS"] == 1
    assert compare([GOLD], {"a": [ON_WRONG], "b": [GOLD]})["combinations"]["Vote"]["LAS"] == 7 / 8
    odd = parse(2, 3, 0, 3, 2, 5, 4, 3, relations=["odd"] * 8)
    result = compare([GOLD], {"a": [odd], "b": [GOLD], "c": [GOLD]})
    assert result["combinations"]["Vote"]["LAS"] == 1


def test_the_oracle_by_arc_may_take_from_the_worse_parse():
    gold, a, b = (parse(*heads, text="x y z") for heads in [(0, 1, 1), (3, 1, 0), (0, 3, 1)])
    scores = compare([gold], {"a": [a], "b": [b]})["combinations"]
    assert (scores["Oracle by sentence"]["UAS"], scores["Oracle by arc"]["UAS"]) == (2 / 3, 1)


def test_precision_is_over_predicted_arcs_and_recall_over_gold_ones():
    factors = compare([GOLD], {"a": [ON_WRONG]})["factors"]
    by_length = {row["bin"]: (row["gold"], row["systems"]["a"]) for row in factors["arc_length"]}
    assert list(by_length) == ["root", "1", "3", "5"]
    (short, at_1), (long, at_3) = by_length["1"], by_length["3"]
    assert (short, at_1["predicted"], at_1["labelled"]) == (4, 5, {"precision": 0.8, "recall": 1})
    assert (long, at_3["predicted"], at_3["labelled"]) == (2, 1, {"precision": 1, "recall": 0.5})
    assert [(row["bin"], row["gold"]) for row in factors["crossing"]][1] == ("crossing", 2)
    assert all(sum(row["gold"] for row in rows) == 8 for rows in factors.values())


def test_punctuation_can_be_left_out():
    result = compare([GOLD], {"a": [STOP_WRONG], "b": [GOLD]}, punctuation=False)
    both = [scores["a"] for scores in result["scores"].values()]
    assert [(each["UAS"], each["Leaf"], each["Complete"]) for each in both] == [
        (7 / 8, 3 / 4, 0),
        (1, 1, 1),
    ]
    assert (result["words"], result["examples"]) == (7, [])


def test_the_sentences_that_differ_most_come_first():
    worse = parse(2, 3, 0, 3, 4, 5, 3, 3)
    result = compare([GOLD] * 3, {"a": [GOLD] * 3, "b": [ON_WRONG, GOLD, worse]})
    assert [example["number"] for example in result["examples"]] == [3, 1]


def test_the_randomisation_test_is_seeded_and_near_the_exact_one():
    first, second = np.array([5, 3, 8, 2, 7, 4, 6, 9]), np.array([3, 3, 5, 3, 4, 3, 7, 5])
    totals = np.array(list(product([1, -1], repeat=8))) @ (first - second)
    exact = np.mean(abs(totals) >= totals[0])
    assert p_value(first, second, 0) == pytest.approx(exact, abs=0.015)
    assert p_value(first, second, 0) == p_value(second, first, 0) != p_value(first, second, 1)
    assert p_value(first, first, 0) == 1


@pytest.mark.parametrize(
    ("second", "complaint"),
    [
        ([parse(0, 1, text="A listening")], "word 2 of sentence 2: a, sentence 2 has 'listening'"),
        ([parse(0, 1, text="A hearing")], "word 3 of sentence 2: .* has no more words, .* 'is'"),
        ([], "word 1 of sentence 2: a has ended"),
        ([GOLD, GOLD], "word 1 of sentence 3: .* the gold has ended"),
        ([parse(*[None] * 8)], "sentence 2: 'A' has no head"),
    ],
)
def test_other_sentences_are_refused_where_they_part(second, complaint):
    with pytest.raises(InputError, match=complaint):
        compare([GOLD, GOLD], {"a": [GOLD, *second]})
