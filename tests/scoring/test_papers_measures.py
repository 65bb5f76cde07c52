import numpy as np
import pytest

from spacy_beam.corpus.sentence import Sentence, Word
from spacy_beam.scoring.comparison.significance import estimate
from spacy_beam.scoring.summary import summarise


def tagged(text, column="xpos"):
    pairs = (item.split("/") for item in text.split())
    return [Sentence([Word(form, **{column: tag}) for form, tag in pairs])]


@pytest.mark.parametrize("column", ["xpos", "upos"])
def test_a_wrongly_cut_word_keeps_the_characters_that_have_its_tag(column):
    gold = tagged("图书馆/NOUN 开门/VERB 了/PART", column)
    system = tagged("图书/NOUN 馆开/NOUN 门/VERB 了/AUX", column)
    scores = summarise(gold, system).scores
    assert (scores[column.upper()].correct, scores["Tags by character"]) == (0, (4, 6, 6))


def test_label_accuracy_ignores_heads_subtypes_and_punctuation():
    def parse(heads, relations):
        rows = zip(["My", "cat", "sleeps", "."], heads, relations.split(), strict=True)
        return [Sentence([Word(form, head=head, deprel=relation) for form, head, relation in rows])]

    gold = parse([2, 3, 0, 3], "nmod:poss nsubj root punct")
    summary = summarise(gold, parse([3, 3, 0, 3], "nmod obj root punct"))
    assert (summary.accuracies["Label"], summary.scores["LAS"]) == ((2, 3, 3), (2, 4, 4))


def test_the_bootstrap_agrees_with_the_binomial_interval_and_pairs_its_samples():
    hits = np.column_stack([np.arange(400) % 2, np.ones((400, 2))])
    assert estimate(hits) == pytest.approx((0.5, 1.96 * 0.5 / 20), rel=0.1)
    assert estimate(hits, hits) == (0, 0)
