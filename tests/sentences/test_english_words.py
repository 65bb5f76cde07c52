import pickle
import sys

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st

import spacy_beam

CONFIG = {"nlp": {"tokenizer": {"@tokenizers": "spacy_beam.EnglishTokenizer.v1"}}}
COMPONENTS = ["beam_sent", "beam_tag", "beam_lemma", "beam_dep", "beam_con"]
CUT = spacy.blank("en", config=CONFIG).tokenizer


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Wow!!! Really?! Well...?", "Wow !!! Really ?! Well ... ?"),
        ("***Sale*** ===== <<notes>>", "*** Sale *** ===== << notes >>"),
        (
            "E-mail a non-profit, well-known store-front",
            "E-mail a non-profit , well - known store - front",
        ),
        ("Call 555-0142 or (312-555-0142).", "Call 555-0142 or ( 312-555-0142 ) ."),
        ("In 1990-95, 500-1000 came", "In 1990 - 95 , 500 - 1000 came"),
        ("Tues. at 9:30PM, 40k", "Tues. at 9:30 PM , 40 k"),
        ("Thanks- owner(s) and/or id --Ann", "Thanks - owner ( s ) and / or id -- Ann"),
        ("I don't, :-) see http://a.org/b?c=d", "I do n't , :-) see http://a.org/b?c=d"),
        (
            "It burst in 1962.[3] Many fled,[4][5]",
            "It burst in 1962 . [ 3 ] Many fled , [ 4 ] [ 5 ]",
        ),
        ('the U.S.[2] said "no".[note 1]', 'the U.S. [ 2 ] said " no " . [ note 1 ]'),
        ("It rained.\u200b We left.\u200eThen", "It rained . \u200b We left . \u200e Then"),
        ("\ufeff(co\xadoperate)\xad", "\ufeff ( co\xadoperate ) \xad"),
        ("WE DON'T KNOW, I’M TOLD, WHO'LL", "WE DO N'T KNOW , I ’M TOLD , WHO 'LL"),
        ("Was it true?—nobody knew.", "Was it true ? — nobody knew ."),
        ('"Yes,"—he said—"go!"--and left', '" Yes , " — he said — " go ! " -- and left'),
        ("It cost $4.50.Then we left.Bye", "It cost $ 4.50 . Then we left . Bye"),
        ("Sgt. Ruiz et al. saw Fig. 2B. No.", "Sgt. Ruiz et al. saw Fig. 2B . No ."),
        ("the cafe\u0301. A cafe\u0301-bar", "the cafe\u0301 . A cafe\u0301 - bar"),
        ("•Tea👍🏽 or 👩\u200d👧!", "• Tea 👍🏽 or 👩\u200d👧 !"),
        ("Ask Li.Na@example.org.", "Ask Li.Na@example.org ."),
    ],
)
def test_words_are_cut_as_in_the_treebank(text, words):
    assert [token.text for token in CUT(text)] == words.split()


@pytest.fixture(scope="module")
def bundled():
    return spacy_beam.load("en", exclude=COMPONENTS).tokenizer


PIECES = [
    *"aZe59k.,-!?*=<(;'[]—\u200b\n ",
    "re",
    "PM",
    "555",
    "0142",
    "word",
    "etc",
    ".org",
    "http://",
]


@settings(derandomize=True, deadline=None, max_examples=1000, database=None)
@given(text=st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
def test_the_bundled_tokenizer_has_these_rules_and_loses_no_text(bundled, text):
    assert [token.text for token in bundled(text)] == [token.text for token in CUT(text)]
    assert bundled(text).text == text


def test_the_rules_survive_pickling_and_can_be_added_to():
    tokenizer = pickle.loads(pickle.dumps(spacy.blank("en", config=CONFIG).tokenizer))
    tokenizer.add_special_case("gimme", [{"ORTH": "gim"}, {"ORTH": "me"}])
    assert [token.text for token in tokenizer("gimme e-mail")] == ["gim", "me", "e-mail"]


PLAIN = spacy.blank("en").vocab.lex_attr_getters
PARTS = [*"aZé5²./@-'`“$€", "Seven", "th", "tenth", "www", ".org", "http://", "x" * 99]


def same_attributes(word):
    quicker = CUT.vocab.lex_attr_getters
    return all(quicker[name](word) == getter(word) for name, getter in PLAIN.items())


@settings(derandomize=True, deadline=None, max_examples=500, database=None)
@given(st.lists(st.sampled_from(PARTS), min_size=1, max_size=4).map("".join))
def test_new_words_get_the_attributes_that_spacy_gives(word):
    assert same_attributes(word)


def test_so_does_each_character():
    assert all(map(same_attributes, map(chr, [*range(1, 0x3100), sys.maxunicode])))
