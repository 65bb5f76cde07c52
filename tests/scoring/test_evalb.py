import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from tree_samples import GO, READS, ladder, tree, trees

from spacy_beam.corpus.brackets import to_doc
from spacy_beam.errors import InputError
from spacy_beam.scoring.evalb import score_by_characters, score_examples, score_trees
from spacy_beam.trees import Tree

# S and the first NP are right. X crosses the gold object, and one tag in four is wrong.
MISREAD = "(S (NP (PRP She)) (X (VBZ reads) (NN old)) (NP (NNS books)) (. .))"


def cross(a, b):
    return a.start < b.start < a.end < b.end or b.start < a.start < b.end < a.end


def counts(gold, predicted, **options):
    tally = score_trees([tree(gold)], [tree(predicted)], **options).all
    return tally.matched, tally.gold, tally.predicted


def test_a_repeated_label_counts_twice():
    assert counts("(NP (NP (NN tea)))", "(NP (NN tea))") == (1, 2, 1)
    assert counts("(NP (NP (NN tea)))", "(NP (NP (NN tea)))") == (2, 2, 2)


def test_two_sentences_worked_by_hand():
    tally = score_trees([tree(READS), tree(GO)], [tree(MISREAD), tree("(VP (VB Go))")]).all
    assert (tally.precision, tally.recall, tally.f1) == (3 / 5, 3 / 6, 6 / 11)
    assert (tally.complete_match, tally.average_crossing, tally.no_crossing) == (0, 0.5, 0.5)
    assert tally.tagging == 4 / 5


def test_it_does_not_matter_where_punctuation_attaches_or_how_it_was_tagged():
    moved = "(S (NP (PRP She)) (VP (VBZ reads) (NP (JJ old) (NNS books) (X (NN .)))))"
    tally = score_trees([tree(READS)], [tree(moved)]).all
    assert (tally.f1, tally.complete_match, tally.tagging) == (1, 1, 1)
    assert counts(READS, moved, punctuation=()) == (2, 4, 5)


def test_prt_is_advp_and_top_is_nothing():
    assert counts("(VP (VB go) (PRT (RP up)))", "(TOP (VB go) (ADVP (RP up)))") == (1, 2, 1)


def test_a_gold_bracket_is_matched_only_once():
    assert counts("(NP (NN tea) (. .))", "(NP (NP (NN tea)) (. .))") == (1, 1, 2)


def test_short_sentences_have_up_to_40_words():
    gold = [ladder(40), ladder(41), ladder(20_000)]
    scores = score_trees(gold, gold)
    assert (scores.short.sentences, scores.all.sentences, scores.all.f1) == (1, 3, 1)


def test_a_second_cut_off_is_at_100_words():
    gold = [ladder(40), ladder(100), ladder(101)]
    scores = score_trees(gold, gold)
    assert (scores.medium.sentences, scores.to_dict()["con_f_100"]) == (2, 1)


def test_other_words_are_refused():
    with pytest.raises(InputError, match="Sentence 1, 'Go', has other words"):
        score_trees([tree(GO)], [tree(READS)])
    with pytest.raises(InputError, match="1 gold trees but 0"):
        score_trees([tree(GO)], [])
    with pytest.raises(InputError, match="Text 1, 'Go', has other characters"):
        score_by_characters([([tree(GO)], [tree(READS)])])


def test_by_characters_a_word_may_be_cut_differently():
    gold = tree("(S (NP (NN e-mail)) (VP (VBZ works)))")
    predicted = tree("(S (NP (NN e) (HYPH -) (NN mail)) (VP (VBZ works)))")
    tally = score_by_characters([([gold], [predicted])]).all
    assert (tally.f1, tally.tagging) == (1, 0.5)


def test_by_characters_a_missed_boundary_costs_only_the_roots():
    run_on = tree(
        "(S (NP (PRP She)) (VP (VBZ reads) (NP (JJ old) (NNS books))) (. .) (VP (VB Go)))"
    )
    tally = score_by_characters([([tree(READS), tree(GO)], [run_on])]).all
    assert (tally.sentences, tally.matched, tally.gold, tally.predicted) == (2, 4, 6, 5)


@settings(derandomize=True, deadline=None)
@given(trees(st.just("ab")), trees(st.just("ab")))
def test_crossing_brackets_agree_with_their_definition(first, second):
    size = max(len(first.words), len(second.words))
    gold, predicted = (
        Tree(("ab",) * size, ("X",) * size, (sample.phrases[0]._replace(end=size), *sample.phrases))
        for sample in (first, second)
    )
    crossing = sum(any(cross(g, p) for g in gold.phrases) for p in predicted.phrases)
    scores = score_trees([gold], [predicted])
    assert scores.all.crossing == crossing
    assert scores == score_by_characters([([gold], [predicted])])


def test_examples_without_gold_trees_are_left_out():
    vocab = Vocab()
    bare = Example(Doc(vocab, words=["Go"]), Doc(vocab, words=["Go"]))
    annotated = Example(to_doc(vocab, [tree(MISREAD)]), to_doc(vocab, [tree(READS)]))
    assert score_examples([bare, annotated])["con_f"] == 0.5
    assert score_examples([bare])["con_f"] is None
