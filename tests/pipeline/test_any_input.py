"""The splitter, the tagger and the parser together, on input that other parsers tripped on."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc
from training_samples import analysis, assert_trees, blank

import spacy_beam

pytestmark = pytest.mark.usefixtures("small_bundles")

TEXTS = [
    "The old dog chased a cat. It ran away.",
    "Did you give the keys to Maria's brother?",
    "STOP",
    "We waited,\n but nobody came. “That’s odd,” she said.",
]


@pytest.fixture(scope="module")
def nlp():
    return spacy_beam.load("en", exclude=["beam_con"])


@pytest.fixture(scope="module")
def parser():
    return blank("beam_dep", lang="en")


def test_the_parser_alone_agrees_with_the_whole_pipeline(nlp, parser):
    assert [analysis(doc) for doc in parser.pipe(TEXTS)] == [
        analysis(doc) for doc in nlp.pipe(TEXTS)
    ]


def test_the_splitter_and_the_tagger_write_only_their_own(nlp):
    split, tagged = (blank(name, lang="en")(TEXTS[0]) for name in ("beam_sent", "beam_tag"))
    assert len(list(split.sents)) == 2 and not split.has_annotation("TAG")
    assert [token.tag_ for token in tagged] == [token.tag_ for token in nlp(TEXTS[0])]
    assert not tagged.has_annotation("SENT_START") and not tagged.has_annotation("DEP")


def test_empty_and_blank_texts_keep_their_places(nlp, parser):
    texts = ["", " ", "\n\n", "Go."]
    for pipeline in nlp, parser:
        assert [doc.text for doc in pipeline.pipe(texts)] == texts
        for text in texts:
            assert_trees(pipeline(text))


@pytest.mark.parametrize(
    "text", ["I am painting\nthe  fence.", " Hello.", "It\u00a0rained. We left.\n"]
)
def test_white_space_does_not_change_the_analysis(nlp, text):
    doc = nlp(text)
    assert doc.text == text
    assert analysis(doc) == analysis(nlp(" ".join(text.split())))
    assert {(token.tag_, token.dep_) for token in doc if token.is_space} == {("_SP", "dep")}
    assert_trees(doc)


def test_a_blank_line_ends_a_sentence(nlp):
    assert [s.text for s in nlp("Notes on the\r\n\r\nold fence").sents] == [
        "Notes on the\r\n\r\n",
        "old fence",
    ]


def test_threads_of_our_own_or_the_users_change_nothing(nlp, parser):
    expected = [analysis(doc) for doc in nlp.pipe(TEXTS * 20)]
    assert [
        analysis(doc) for doc in blank("beam_dep", lang="en", threads=2).pipe(TEXTS * 20)
    ] == expected
    with ThreadPoolExecutor(4) as pool:
        assert [analysis(doc) for doc in pool.map(parser, TEXTS * 20)] == expected


@settings(derandomize=True, deadline=None, max_examples=80, database=None)
@given(
    data=st.data(),
    words=st.sampled_from(["See Fig. 2 for this . It helps .", "\n Go . \n\n \t Now \n"]),
)
def test_every_preset_boundary_holds(nlp, parser, data, words):
    words = words.split(" ")
    preset = [True] + [data.draw(st.sampled_from([True, False, None])) for _ in words[1:]]
    for pipeline in nlp, parser:
        doc = pipeline(Doc(pipeline.vocab, words=words, sent_starts=list(preset)))
        assert all(
            start in (None, token.is_sent_start) for start, token in zip(preset, doc, strict=True)
        )
        assert_trees(doc)


def test_word_salad_marked_as_one_sentence_has_one_root(nlp):
    words = ["yes", "no", "well", ",", ",", "maybe"]
    doc = nlp(Doc(nlp.vocab, words=words, sent_starts=[True] + [False] * 5))
    assert len(list(doc.sents)) == 1
    assert_trees(doc)


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.text(st.characters(exclude_categories=["Cs"]) | st.sampled_from(" \n.aA"), max_size=40))
def test_any_text_gets_trees(nlp, text):
    doc = nlp(text)
    assert doc.text == text
    assert_trees(doc)
