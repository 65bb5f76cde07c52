from itertools import pairwise

import numpy as np
import pytest

from spacy_beam.tasks.segmentation import lexicon
from spacy_beam.tasks.segmentation.alphabet import Alphabet
from spacy_beam.tasks.segmentation.units import (
    CHAR,
    FROM,
    GIVEN,
    LONGEST_SEARCH,
    STARTS,
    TO,
    Text,
    find_pieces,
    find_units,
)

ALPHABET = Alphabet({"圖": "图"})
FAMILY = "👩\u200d👩\u200d👧"


def scan(text, keep_runs=True):
    return find_units(Text.of([text]), ALPHABET, keep_runs)


def units(text, keep_runs=True):
    return [text[first:end] for first, end in scan(text, keep_runs)[:, [FROM, TO]]]


@pytest.mark.parametrize(
    "expected",
    [
        "点|击|start|按|钮",
        "约|3.14|米|，|或|３．１４|米",
        "1,000|元|,|1|,|2|,|3",
        "在|9:30|看|YouTube|的|A320",
        "定|在|2031-04-09|或|9/4/2031|，|非|3|-|4|-|5|或|1990|-|95",
        "3|。|5|，|100",
        "见|https://example.org/a?b=1&c=2|。|或|www.example.org|，|寄|li.na@example.org|.",
        f"𠮷|😀|😀|{FAMILY}|👍🏽|🇨🇳|🇯🇵|1\ufe0f\u20e3|❤\ufe0f",
        "cafe\u0301|好|……|对|——|是|？！|U.S.A",
        "น้|ำ|ที่",
    ],
)
def test_what_is_never_cut(expected):
    assert units(expected.replace("|", "")) == expected.split("|")


@pytest.mark.parametrize(
    "expected",
    ["请按|'|开|'|键", '按|"|OK|"|键', "读|《|谁|》|（|上|）|的O'Neil", "在|2031-04-09|开"],
)
def test_brackets_quotation_marks_and_dates_are_words_of_their_own(expected):
    text = expected.replace("|", "")
    starts = [first for first, given in scan(text)[:, [FROM, GIVEN]] if given >= STARTS]
    assert [text[a:b] for a, b in pairwise([*starts, len(text)])] == expected.split("|")


def test_runs_can_be_left_to_the_model():
    assert units("A3.1好e\u0301", keep_runs=False) == ["A", "3", ".", "1", "好", "e\u0301"]


@pytest.mark.parametrize(
    "pair", ["圖 图", "， ,", "。 .", "？！ .", "“ 「", "２０２４ 1999", "Ｔｅａ Box"]
)
def test_models_see_these_alike(pair):
    first, second = scan(pair)[:, CHAR]
    assert first == second


def test_searches_end_at_stops_and_line_ends():
    assert find_pieces(scan("好。」是。对\n吗")).tolist() == [0, 5, 6, 7]


def test_text_with_no_stops_is_searched_in_pieces():
    assert np.diff(find_pieces(scan("好" * (2 * LONGEST_SEARCH + 1)))).max() == LONGEST_SEARCH


def given(*sentences):
    words = [sentence.split() for sentence in sentences]
    text = Text.of_words(sum(words, []), np.cumsum([0, *map(len, words)]))
    return find_units(text, ALPHABET, True)


def test_lexicon_matches_agree_with_a_plain_search():
    listed = ["图书", "图书馆", "书馆员", "馆", "员工"]
    corpus, text = given("你 好"), "的图书馆员工"
    entries = [(word, 5, "n") for word in listed]
    index = lexicon.make_lexicon(corpus, np.zeros(2, int), given(*listed), entries)
    found = scan(text)
    lexicon.match(index, found, find_pieces(found))
    spans = [(text.index(word), text.index(word) + len(word)) for word in listed]
    for place, row in enumerate(found[:, lexicon.LISTED :]):
        assert row[lexicon.BEGINS] == max([b - a for a, b in spans if a == place], default=0)
        assert row[lexicon.ENDS] == max([b - a for a, b in spans if b == place + 1], default=0)
        assert row[lexicon.CROSSES] == max([b - a for a, b in spans if a < place < b], default=0)


def test_a_word_of_one_sentence_is_unseen_in_that_sentence_alone():
    corpus = given("图书 好")
    lexicon.assign_folds(corpus, find_pieces(corpus))
    index = lexicon.make_lexicon(corpus, np.zeros(2, int), given(), [])
    new = scan("图书好")
    for found in corpus, new:
        lexicon.match(index, found, find_pieces(found))
    assert corpus[0, lexicon.SEEN + lexicon.BEGINS] == 0
    assert new[0, lexicon.SEEN + lexicon.BEGINS] == 2
