from io import StringIO
from itertools import pairwise
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from treebank_samples import ENGLISH, FRENCH, read, repeatable, sentences, table
from udtools import udeval

from spacy_beam.errors import InputError
from spacy_beam.scoring.conll18 import Score, score

LABELLED = ["LAS", "LAS with subtypes", "CLAS", "MLAS", "BLEX"]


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
        ("PART", "ADV", ["UPOS", "AllTags", "MLAS"]),
        ("PRP$", "DT", ["XPOS", "AllTags"]),
        ("RB\t_", "RB\tPolarity=Neg", ["UFeats", "AllTags", "MLAS"]),
        ("RB\t_", "RB\tStyle=Coll", []),
        ("nmod:poss", "nmod", ["LAS with subtypes"]),
        ("\tnot\t", "\tno\t", ["Lemmas", "BLEX"]),
        ("4\tadvmod", "2\tadvmod", ["UAS", *LABELLED]),
        ("4\tadvmod", "_\tadvmod", ["UAS", *LABELLED]),
    ],
)
def test_one_mistake_costs_one_word_in_the_metrics_that_see_it(old, new, losers):
    assert errors(ENGLISH, ENGLISH.replace(old, new)) == dict.fromkeys(losers, 1)


def test_a_word_mistaken_for_a_function_word_also_costs_its_head_in_mlas():
    lost = errors(ENGLISH, ENGLISH.replace("nmod:poss", "det"))
    assert lost == dict.fromkeys(LABELLED, 1) | {"MLAS": 2}


def random_treebank(text, random):
    """CoNLL-U for the text, with random sentences, tokens, words, trees and columns."""

    def pieces(whole, chance):
        cuts = [cut for cut in range(1, len(whole)) if random.random() < chance]
        return [whole[start:end] for start, end in pairwise([0, *cuts, len(whole)])]

    def choose(*values):
        return random.choices(values, [8] + [1] * (len(values) - 1))[0]

    lines = []
    for tokens in pieces(pieces(text, 0.85), 0.2):
        number, root = 0, choose(1, 2) if len(tokens) > 1 else 1
        for token in tokens:
            forms = choose([token], [token, "b"], ["A", token.upper(), "c"])
            if len(forms) > 1:
                lines.append(f"{number + 1}-{number + len(forms)}\t{token}" + "\t_" * 8)
            for form in forms:
                number += 1
                head = 0 if number == root else choose(number - 1, root) or root
                relation = choose(choose("obj", "case"), "obj:x", "det:x", "punct")
                feats = choose("_", "Case=Nom", "Style=Coll")
                columns = choose("a", "b", "_"), choose("NOUN", "VERB"), choose("N", "V"), feats
                arc = head, relation if head else "root"
                lines.append("\t".join(map(str, (number, form, *columns, *arc, "_", "_"))))
        lines.append("")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("seed", range(5))
def test_every_count_equals_that_of_udeval(seed):
    random = Random(seed)
    text = "".join(random.choices("abc", k=1000))
    files = [random_treebank(text, random) for _ in range(2)]
    theirs = udeval.evaluate(*(udeval.load_conllu(StringIO(each), "", {}) for each in files))
    ours = score(*map(read, files))
    assert theirs.keys() - ours.keys() == {"ELAS", "EULAS"}  # Later tasks added these.
    for name in ours.keys() - {"LAS with subtypes"}:
        expected = theirs[name]
        assert ours[name] == (expected.correct, expected.gold_total, expected.system_total), name
        assert 0 < ours[name].f < 1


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
    assert errors(gold, system) == {"Sentences": 2, "UAS": 1} | dict.fromkeys(LABELLED, 1)


def test_different_texts_are_refused_where_they_part():
    with pytest.raises(InputError, match=r"gold has 'dogsdo' \(train.conllu:11\).* 'hogsdo'"):
        errors(ENGLISH, ENGLISH.replace("\tdogs", "\thogs"))
    with pytest.raises(InputError, match="the prediction has ended"):
        errors(ENGLISH + FRENCH, ENGLISH)
