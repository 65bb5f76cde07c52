import pickle

import nltk
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tree_samples import READS, ladder, tree, trees

from spacy_beam.errors import InputError
from spacy_beam.trees import Phrase, Tree

AWKWARD = st.text("a()[]\\ \t\n\xa0\u3000\x1f", max_size=3)


def flat(*words):
    return Tree(words, ("X",) * len(words), (Phrase("S", 0, len(words), 0),))


def test_a_tree_prints_as_it_was_written():
    assert str(tree(READS)) == READS


def test_children_mix_phrases_and_words_in_order():
    reads = tree(READS)
    nodes = reads.nodes()
    assert [[nodes[i].label for i in family] for family in reads.children()] == [
        ["NP", "VP", "."],
        ["PRP"],
        ["VBZ", "NP"],
        ["JJ", "NNS"],
    ]


def test_brackets_in_words_get_their_penn_names():
    leaves = nltk.Tree.fromstring(str(flat("form(s)", "(", ":)", "[1]", "10 000"))).leaves()
    assert leaves == ["form-LRB-s-RRB-", "-LRB-", ":-RRB-", "-LSB-1-RSB-", "10_000"]


@settings(derandomize=True, deadline=None)
@given(trees(AWKWARD, AWKWARD))
def test_nltk_finds_every_leaf_and_phrase_whatever_the_strings(sample):
    read = nltk.Tree.fromstring(str(sample))
    assert len(read.leaves()) == len(sample.words)
    assert len(list(read.subtrees())) == len(sample.nodes())


def test_a_tree_20000_deep_prints_and_pickles():
    deep = ladder(20_000)
    assert str(deep).endswith("(VP (VB go" + ")" * 20_001)
    assert pickle.loads(pickle.dumps(deep)) == deep


@pytest.mark.parametrize(
    ("phrases", "complaint"),
    [
        ([], "no root"),
        ([("S", 0, 2, 0)], "no root"),
        ([("S", 0, 3, 0), ("A", 0, 2, 0), ("B", 1, 3, 1)], "out of place"),
        ([("S", 0, 3, 0), ("B", 2, 3, 2), ("A", 0, 1, 0)], "out of place"),
        ([("S", 0, 3, 0), ("A", 0, 2, 1)], "wrong head"),
        ([("S", 0, 3, 3)], "wrong head"),
    ],
)
def test_what_is_no_tree_is_refused(phrases, complaint):
    with pytest.raises(InputError, match=complaint):
        Tree(("a", "b", "c"), ("X",) * 3, tuple(Phrase(*phrase) for phrase in phrases))
