"""The setting `scheme` of beam_dep, with weights that users train."""

import pytest
import spacy
from training_samples import ASSETS, train

from spacy_beam.errors import InputError, SettingError, WeightsError
from spacy_beam.training.reader import create_corpus


def parser(scheme, lang="en"):
    nlp = spacy.blank(lang)
    nlp.add_pipe("beam_dep", config={"scheme": scheme})
    return nlp


def trained(scheme, relations):
    nlp = parser(scheme)
    corpus = create_corpus(ASSETS / "sample-dev.conllu", relations=relations)
    return train(nlp, list(corpus(nlp)), epochs=1)


@pytest.fixture(scope="module")
def weights():
    return trained("spacy", "spacy").get_pipe("beam_dep").to_bytes()


@pytest.mark.parametrize("scheme", [None, "spacy"])
def test_redrawn_trees_teach_spacys_labels(weights, scheme):
    labels = parser(scheme).get_pipe("beam_dep").from_bytes(weights).labels
    assert {"dobj", "pobj", "prep"} <= set(labels) and "obj" not in labels


def test_weights_of_the_other_scheme_are_refused(weights):
    with pytest.raises(WeightsError, match="scheme = 'ud', but these weights"):
        parser("ud").get_pipe("beam_dep").from_bytes(weights)


def test_trees_of_the_other_scheme_are_refused():
    with pytest.raises(InputError, match='Set relations = "spacy"'):
        trained("spacy", "keep")


@pytest.mark.parametrize(
    ("scheme", "lang", "message"), [("clear", "en", "ud, spacy"), ("spacy", "de", "English")]
)
def test_a_scheme_that_cannot_be_had_is_refused(scheme, lang, message):
    with pytest.raises(SettingError, match=message):
        parser(scheme, lang)
