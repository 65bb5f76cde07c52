import pytest
from hypothesis import given
from hypothesis import strategies as st
from treebank_samples import ENGLISH, FRENCH, read, repeatable, sentences, table

from spacy_beam.errors import InputError
from spacy_beam.scoring.conll18 import Score, score


def errors(gold, system):
    """The metrics that miss something, with how much they miss."""
    scores = score(read(gold), read(system))
    return {name: each.gold - each.correct for name, each in scores.items() if each.recall < 1}


def test_f_is_the_harmonic_mean_and_nothing_scores_nought():
    some = Score(correct=3, gold=4, system=6)
    assert (some.precision, some.recall, some.f) == (0.5, 0.75, 0.6)
    assert Score(0, 0, 0).f == 0


@repeatable
@given(st.lists(sentences(), min_size=1, max_size=3))
def test_a_treebank_agrees_with_itself(treebank):
    assert {each.f for each in score(treebank, treebank).values()} == {1}


@pytest.mark.parametrize(
    ("old", "new", "losers"),
    [
        ("PART", "ADV", ["UPOS", "AllTags"]),
        ("PRP$", "DT", ["XPOS", "AllTags"]),
        ("RB\t_", "RB\tPolarity=Neg", ["UFeats", "AllTags"]),
        ("RB\t_", "RB\tStyle=Coll", []),
        ("nmod:poss", "nmod", ["LAS with subtypes"]),
        ("nmod:poss", "det", ["LAS", "LAS with subtypes"]),
        ("4\tadvmod", "2\tadvmod", ["UAS", "LAS", "LAS with subtypes"]),
        ("4\tadvmod", "_\tadvmod", ["UAS", "LAS", "LAS with subtypes"]),
    ],
)
def test_one_mistake_costs_one_word_in_the_metrics_that_see_it(old, new, losers):
    assert errors(ENGLISH, ENGLISH.replace(old, new)) == dict.fromkeys(losers, 1)


def test_words_split_with_no_range_lose_the_token_and_keep_the_words():
    assert errors(ENGLISH, ENGLISH.replace(table("2-3 don't")[:-1], "")) == {"Tokens": 1}


def test_a_fused_token_left_whole_keeps_the_token_and_loses_its_words():
    system = table("""
        1 Il il PRON _ _ 2 nsubj
        2 parle parler VERB _ _ 0 root
        3 du de ADP _ _ 4 case
        4 port port NOUN _ _ 2 obl
        5 . . PUNCT _ _ 2 punct
    """)
    scores = score(read(FRENCH), read(system))
    assert scores["Tokens"] == (5, 5, 5)
    assert scores["Words"] == scores["LAS"] == (4, 6, 5)


def test_words_inside_ranges_align_by_form_in_any_case():
    assert errors(FRENCH, FRENCH.replace("3\tde", "3\tDE").replace("4\tle", "4\tla"))["Words"] == 1


def test_an_arc_to_a_wrongly_cut_word_is_wrong():
    gold = table("1 New~York _ _ _ _ 0 root\n2 ! _ _ _ _ 1 punct")
    system = table("1 New _ _ _ _ 0 root\n2 York _ _ _ _ 1 flat\n3 ! _ _ _ _ 1 punct")
    scores = score(read(gold), read(system))
    assert (scores["Words"].correct, scores["UAS"].correct) == (1, 0)


def test_a_missed_boundary_loses_both_sentences_and_one_root():
    gold = table("1 Go _ _ _ _ 0 root\n\n1 Run _ _ _ _ 0 root")
    system = table("1 Go _ _ _ _ 0 root\n2 Run _ _ _ _ 1 parataxis")
    assert errors(gold, system) == {"Sentences": 2, "UAS": 1, "LAS": 1, "LAS with subtypes": 1}


def test_different_texts_are_refused_where_they_part():
    with pytest.raises(InputError, match=r"gold has 'dogsdo' \(train.conllu:11\).* 'hogsdo'"):
        errors(ENGLISH, ENGLISH.replace("\tdogs", "\thogs"))
    with pytest.raises(InputError, match="the prediction has ended"):
        errors(ENGLISH + FRENCH, ENGLISH)
