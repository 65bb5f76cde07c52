"""What is kept from one call or component to the next must never show in the result."""

from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.vocab import Vocab
from training_samples import blank

import spacy_beam

pytestmark = pytest.mark.usefixtures("small_bundles")

TEXTS = ["Time flies.", "The old ferry left. Nobody waved.", "Time  flies.\n", "Time flies."]


def analysis(doc):
    return [(t.tag_, t.pos_, str(t.morph), t.head.i, t.dep_, t.is_sent_start) for t in doc]


def load():
    return spacy_beam.load("en", exclude=["beam_con"])


@pytest.fixture(scope="module")
def nlp():
    return load()


def test_one_text_a_call_gives_what_a_large_batch_gives(nlp):
    batch = list(nlp.pipe(TEXTS * 100))
    assert [analysis(nlp(text)) for text in TEXTS] == list(map(analysis, batch[-len(TEXTS) :]))


def test_the_parser_reads_a_tag_that_was_changed_after_the_tagger(nlp):
    def retag(doc):
        for token, tag, pos in zip(doc, ["VB", "NNS"], ["VERB", "NOUN"], strict=False):
            token.tag_, token.pos_ = tag, pos
            token.set_morph(None)
        return doc

    parser = nlp.get_pipe("beam_dep")
    changed = parser(retag(nlp.get_pipe("beam_tag")(nlp.make_doc("Dogs bark"))))
    assert [token.dep_ for token in changed] == ["ROOT", "obj"]


def test_the_same_words_in_other_docs_or_another_vocab_are_read_afresh(nlp):
    parser, words = nlp.get_pipe("beam_dep"), ["Stop", "it", "now"]
    whole = parser(Doc(nlp.vocab, words))
    parts = parser.pipe([Doc(nlp.vocab, words[:1]), Doc(nlp.vocab, words[1:])])
    assert [len(list(part.sents)) for part in parts] == [1, 1]
    assert analysis(parser(Doc(Vocab(), words))) == analysis(whole)


def test_labels_outlive_the_memory_zone_in_which_they_were_first_used(nlp):
    fresh = load()
    with fresh.memory_zone():
        fresh("NN nsubj")
    assert analysis(fresh(TEXTS[1])) == analysis(nlp(TEXTS[1]))


@pytest.mark.parametrize("language", ["zh", "de"])
@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(word=st.text("一二十百万壹零〇点书aZßǅℂÉ5５.，/-", min_size=1, max_size=6))
def test_a_pipeline_with_our_components_gives_words_spacys_own_attributes(language, word):
    plain, ours = getters(language), getters(language, "beam_sent")
    assert ours != plain
    assert {key: ours[key](word) for key in ours} == {key: plain[key](word) for key in plain}


@cache
def getters(language, *components):
    return blank(*components, lang=language).vocab.lex_attr_getters
