"""The parts of teaching that need no torch: batches, boundaries and decoding."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from treebank_samples import ENGLISH, FRENCH, read, repeatable, sentences

from spacy_beam.distillation.batches import by_length, windows
from spacy_beam.distillation.boundaries import from_marks, fused_tokens, to_marks
from spacy_beam.distillation.decoding import best_heads, best_spans
from spacy_beam.distillation.teachers import bare, in_parts


def forms(found):
    return [[word.form for word in sentence.words] for sentence in found]


@repeatable
@given(st.integers(1, 300), st.integers(8, 60))
def test_windows_fit_and_stand_for_each_position_once(size, width):
    found = windows(5, 5 + size, width)
    assert [i for each in found for i in range(each.start, each.end)] == list(range(5, 5 + size))
    assert all(each.left >= 5 and each.right <= 5 + size and each.width <= width for each in found)
    assert all(each.left < each.start for each in found[1:])


def test_batches_hold_items_of_like_length():
    assert by_length([9, 2, 30, 3, 8, 2], int, 18) == [[2, 2, 3], [8, 9], [30]]


def test_a_treebank_comes_back_from_its_marks():
    gold = read(ENGLISH + FRENCH)
    text, marks = to_marks(gold)
    found = from_marks(text, marks, fused_tokens(gold), inner_spaces=False)
    assert text == "Cats don't swim. Our dogs do Il parle du port."
    assert forms(found) == forms(gold)
    assert [each.text for each in found] == [each.text for each in gold]


@repeatable
@given(st.text("a .\u3000\u0301", max_size=12), st.integers(0, 99), st.booleans())
def test_no_marks_can_lose_a_character(text, seed, inner_spaces):
    marks = np.random.default_rng(seed).random((len(text), 3)) < 0.5
    words = sum(forms(from_marks(text, marks, {}, inner_spaces)), [])
    assert "".join("".join(words).split()) == "".join(text.split())
    assert all(word == word.strip() != "" and (inner_spaces or " " not in word) for word in words)


def test_an_emoji_or_an_accent_is_never_cut_off():
    family, accented = "👩\u200d👧", "x\u0301"
    marks = np.array([[True, False, False]] * 5)
    assert forms(from_marks(family + accented, marks, {}, False)) == [[family, accented]]


@repeatable
@given(sentences())
def test_a_sentence_in_parts_keeps_its_tokens(sentence):
    def tokens(*parts):
        return [(t.form, t.end - t.start, t.space) for each in parts for t in each.tokens()]

    parts = list(in_parts(bare(sentence), 2))
    assert tokens(*parts) == tokens(sentence) and all(len(tokens(each)) <= 2 for each in parts)


@pytest.mark.parametrize("seed", range(8))
def test_cky_finds_the_best_nested_spans(seed):
    gains = np.random.default_rng(seed).integers(-9, 9, (seed + 1, seed + 1)).astype(float)

    @cache
    def best(first, last):
        halves = (best(first, k) + best(k + 1, last) for k in range(first, last))
        return max(gains[first, last], 0) + max(halves, default=0)

    spans = best_spans(gains)
    assert sum(gains[span] for span in spans) == best(0, seed)
    assert spans == sorted(spans, key=lambda span: (span[0], -span[1]))
    assert not any(a < c <= b < d for (a, b), (c, d) in combinations(spans, 2))


def test_arcs_cross_only_where_they_may():
    scores = np.zeros((4, 4))
    scores[[1, 1, 1, 0], [0, 1, 2, 3]] = 0.9, 0.9, 0.9, 0.5
    scores[2, 3] = 0.4
    assert best_heads(scores, projective=False) == [1, 1, 1, 0]
    assert best_heads(scores, projective=True) == [1, 1, 1, 2]
