import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st

import spacy_beam
from spacy_beam.tokenizers.english import cut_as_treebanks_do
from spacy_beam.tokenizers.repairs import accept_decomposed_accents

CUT = spacy.blank("en").tokenizer
cut_as_treebanks_do(CUT)
accept_decomposed_accents(CUT)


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
    ],
)
def test_words_are_cut_as_in_the_treebank(text, words):
    assert [token.text for token in CUT(text)] == words.split()


@pytest.fixture(scope="module")
def bundled():
    return spacy_beam.load("en").tokenizer


PIECES = [*"aZe59k.,-!?*=<(;' ", "re", "PM", "555", "0142", "word", "etc", ".org", "http://"]


@settings(derandomize=True, deadline=None, max_examples=1000, database=None)
@given(text=st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
def test_the_bundled_tokenizer_has_these_rules_and_loses_no_text(bundled, text):
    assert [token.text for token in bundled(text)] == [token.text for token in CUT(text)]
    assert bundled(text).text == text
