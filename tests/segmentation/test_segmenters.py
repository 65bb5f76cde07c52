"""`beam_seg` and `beam_joint` in a pipeline."""

import pickle

import pytest
import spacy
from chinese_samples import SENTENCES, annotated, trained, words
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.matcher import PhraseMatcher
from spacy.strings import hash_string
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_beam.errors import InputError, SettingError, WeightsError
from spacy_beam.tasks.segmentation.units import Text

TEXT, WORDS = "我买了蓝莓酸奶。", ["我", "买", "了", "蓝莓", "酸奶", "。"]


@pytest.fixture(scope="module", params=["beam_seg", "beam_joint"])
def shared(request):
    return trained(request.param)


@pytest.fixture
def nlp(shared):
    """A copy that a test may change."""
    return pickle.loads(pickle.dumps(shared))


def segmenter(nlp):
    return nlp.pipeline[0][1]


def characters(nlp, text):
    return Doc(nlp.vocab, list(text), [False] * len(text))


def tags(doc):
    return [(token.text, token.tag_, token.pos_) for token in doc]


def test_every_way_in_gives_words(shared):
    docs = [shared(TEXT), shared.make_doc(TEXT), *shared.pipe([TEXT, characters(shared, TEXT)])]
    assert [words(doc) for doc in docs] == [WORDS] * 4


def test_phrase_matcher_sees_words(shared):
    matcher = PhraseMatcher(shared.vocab)
    matcher.add("PLACE", [shared.make_doc("图书馆")])
    assert [match[1:] for match in matcher(shared("他们明天去图书馆。"))] == [(3, 4)]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(
        st.text(
            st.sampled_from("图书 \u3000\n\r\t。a1.@\u200d😀\u0301\0")
            | st.characters(codec="utf-8")
        )
    )
)
def test_any_text_comes_back_exactly(shared, texts):
    docs = list(shared.pipe(texts))
    assert [doc.text for doc in docs] == texts
    assert [tags(doc) for doc in docs] == [tags(shared(text)) for text in texts]
    assert all(t.text.isspace() or t.text.split() == [t.text] for doc in docs for t in doc)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.text(st.sampled_from("图书 aé😀") | st.characters(codec="utf-8"), max_size=30))
def test_words_have_the_keys_that_spacy_gives_them(shared, line):
    pipe, text = segmenter(shared), Text.of([line, "a" * len(line)])
    tokens = pipe.task.predict(text, pipe.settings, pipe.search)
    assert tokens.keys.tolist() == list(map(hash_string, tokens.forms(text)))


def test_words_that_are_symbols_in_spacy(shared):
    assert [t.orth for t in shared("X NOUN 书")] == [
        t.orth for t in Doc(shared.vocab, ["X", "NOUN", "书"])
    ]


def test_words_and_tags_outlive_a_memory_zone(nlp):
    with nlp.memory_zone():
        inside = tags(nlp("老师喜欢山楂。"))
    assert tags(nlp("老师喜欢山楂。")) == inside


def test_white_space_is_as_in_spacy(shared):
    doc = shared(" 今天 下雨 \n\n 图书馆\u3000")
    assert words(doc) == [" ", "今天", "下雨", "\n\n ", "图书馆", "\u3000"]


@pytest.mark.parametrize("spaces", [None, [False] * 3])
def test_given_words_are_kept(shared, spaces):
    doc = shared(Doc(shared.vocab, ["我买", "了蓝", "莓"], spaces))
    assert words(doc) == ["我买", "了蓝", "莓"]
    assert doc.has_annotation("TAG", require_complete=True) == ("beam_joint" in shared.pipe_names)


def test_a_given_tag_is_kept_and_used():
    nlp = trained("beam_joint")
    doc = nlp(Doc(nlp.vocab, ["我", "喜欢", "图书"], tags=["", "", "VV"]))
    assert tags(doc) == [("我", "PN", "PRON"), ("喜欢", "VV", "VERB"), ("图书", "VV", "VERB")]


def test_what_was_known_of_the_characters_carries_over(shared):
    doc = characters(shared, "他们明天去图书馆。")
    doc.user_data["source"], doc.cats["plan"] = "letter", 1.0
    doc[4].is_sent_start = True
    doc.ents = [Span(doc, 5, 7, "THING")]
    doc.spans["times"] = [Span(doc, 2, 4, "DATE")]
    ((new, context),) = shared.pipe([(doc, 7)], as_tuples=True)
    assert (new.user_data, new.cats, context) == ({"source": "letter"}, {"plan": 1.0}, 7)
    assert [sentence.text for sentence in new.sents] == ["他们明天", "去图书馆。"]
    assert [(s.text, s.label_) for s in (*new.ents, *new.spans["times"])] == [
        ("图书", "THING"),
        ("明天", "DATE"),
    ]


def test_processes_agree(nlp):
    segmenter(nlp).add_words([("蓝莓酸奶", "nz")])
    pairs = [(text, n) for n, text in enumerate([TEXT, "", "我买书", "今天下雨了。"] * 3)]
    one, two = (nlp.pipe(pairs, as_tuples=True, n_process=n, batch_size=2) for n in (1, 2))
    assert [(tags(doc), n) for doc, n in one] == [(tags(doc), n) for doc, n in two]


def test_a_long_text_is_like_its_parts(shared):
    assert words(shared(TEXT * 5000)) == WORDS * 5000
    assert shared("图" * 20_000).text == "图" * 20_000


def test_user_words_survive_saving(nlp, tmp_path):
    segmenter(nlp).add_words([("蓝莓酸奶", "FOOD"), "书馆"])
    nlp.to_disk(tmp_path)
    for pipeline in nlp, spacy.load(tmp_path):
        assert (pipeline(TEXT)[3].text, pipeline(TEXT)[3].tag_) == ("蓝莓酸奶", "FOOD")
        assert "书馆" in words(pipeline("他们明天去图书馆。"))


def test_a_dictionary_file(nlp, tmp_path):
    (tmp_path / "词.txt").write_text("Blue Tea店\r\nＸ-9型 3 nz\r\n", encoding="utf-8-sig")
    segmenter(nlp).add_dictionary(tmp_path / "词.txt")
    doc = nlp("去Blue Tea店买Ｘ-9型和X-9型 Blue  Tea店")
    assert [t.text for t in doc if t.tag_ == "nz"] == ["Ｘ-9型", "X-9型"]
    assert [word for word in words(doc) if "Blue" in word] == ["Blue Tea店", "Blue"]


def test_user_words_change_nothing_else(nlp):
    texts = ["请翻到第28页", "点击start按钮"]
    before = [tags(nlp(text)) for text in texts]
    segmenter(nlp).add_words(["art", "2", "翻到底"])
    assert [tags(nlp(text)) for text in texts] == before


def test_the_leftmost_longest_user_word_wins(nlp):
    segmenter(nlp).add_words(["了蓝", "了蓝莓", "莓酸奶", "奶。我"])
    assert {"了蓝莓", "奶。我"} <= set(words(nlp(TEXT * 2)))


@pytest.mark.parametrize("entries", ["蓝莓", [""], [" 蓝莓"], ["蓝\n莓"], [3], [("蓝莓", 3)]])
def test_bad_user_words(nlp, entries):
    with pytest.raises(InputError, match="Give"):
        segmenter(nlp).add_words(entries)


def test_examples_made_before_training_are_scored_by_the_new_weights(nlp):
    reference = annotated(nlp.vocab, ["我买/VV/0 了蓝/NEW/1 莓酸奶/NN/1 。/PU/1"])
    examples = [Example(nlp.make_doc(TEXT), reference)]
    assert nlp.evaluate(examples)["token_f"] < 0.5
    nlp.initialize(lambda: examples)
    for _ in range(20):
        nlp.update(examples)
    assert nlp.evaluate(examples)["token_f"] == 1


def test_the_tokenizer_goes_with_the_component(nlp):
    nlp.remove_pipe(nlp.pipe_names[0])
    assert words(nlp(TEXT)) == list(TEXT)


def test_a_lexicon_and_variants_are_kept_in_the_weights(tmp_path):
    files = {
        "lexicon": "蓝莓 9 n\n酸奶 5 n\n",
        "variants": "圖 图\n書 书\n館 馆\n",
        "user_dictionary": "我买",
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content, encoding="utf-8")
    nlp = trained("beam_seg", initialize={name: str(tmp_path / name) for name in files})
    nlp.to_disk(tmp_path / "model")
    for name in files:
        (tmp_path / name).unlink()
    doc = spacy.load(tmp_path / "model")("他们明天去圖書館。" + TEXT)
    assert words(doc)[3:6] == ["圖書館", "。", "我买"]


@pytest.mark.parametrize(
    "language, sentence",
    [("ja", "猫/N/3 が/P/1 ねむる/V/0 。/PU/3"), ("th", "ฉัน/PN/2 ดื่ม/VV/0 น้ำ/NN/2")],
)
def test_other_languages(language, sentence):
    nlp = trained("beam_joint", language=language, sentences=[sentence, *SENTENCES[:1]])
    reference = annotated(nlp.vocab, [sentence])
    assert tags(nlp(reference.text)) == tags(reference)


@pytest.mark.parametrize(
    "factory, config",
    [
        ("beam_seg", {"decoder": "viterbi"}),
        ("beam_seg", {"keep_runs": "yes"}),
        ("beam_joint", {"decoder": "dp"}),
        ("beam_joint", {"pruning": "length"}),
        ("beam_joint", {"pruning": ["width"]}),
        ("beam_joint", {"closed_tags": [1]}),
    ],
)
def test_bad_settings(factory, config):
    with pytest.raises(SettingError, match=next(iter(config))):
        spacy.blank("zh").add_pipe(factory, config=config)


def test_no_weights_says_how_to_train():
    nlp = spacy.blank("xx")
    nlp.add_pipe("beam_seg")
    with pytest.raises(WeightsError, match="config seg"):
        nlp("图")


def test_weights_do_not_load_into_a_parser(shared):
    with pytest.raises(WeightsError, match="expected dependency parser.*found.*segmenter"):
        spacy.blank("xx").add_pipe("beam_dep").from_bytes(segmenter(shared).to_bytes())


def test_examples_for_another_component_leave_the_weights(nlp):
    examples = [Example.from_dict(nlp.make_doc(TEXT), {"entities": [(3, 5, "FRUIT")]})]
    before = segmenter(nlp).to_bytes()
    nlp.initialize(lambda: examples)
    assert segmenter(nlp).to_bytes() == before


def test_a_corpus_with_no_tags_is_pointed_out(caplog):
    nlp = spacy.blank("xx")
    nlp.add_pipe("beam_joint")
    reference = Doc(nlp.vocab, WORDS, sent_starts=[True] + [False] * 5)
    nlp.initialize(lambda: [Example(nlp.make_doc(TEXT), reference)])
    assert "no tags" in caplog.text


def test_a_user_word_can_be_removed(nlp):
    before = words(nlp(TEXT))
    segmenter(nlp).add_words(["了蓝"])
    assert "了蓝" in words(nlp(TEXT))
    segmenter(nlp).remove_words(["了蓝", "从未加过"])
    assert words(nlp(TEXT)) == before


def test_frequency_0_forces_a_word_apart_until_it_is_added_again(nlp, tmp_path):
    text = "他们明天去图书馆。"
    before = words(nlp(text))
    (tmp_path / "词.txt").write_text("明天 0\n图书 0\n去 0\n", encoding="utf-8")
    segmenter(nlp).add_dictionary(tmp_path / "词.txt")
    nlp.to_disk(tmp_path / "saved")
    for pipeline in nlp, spacy.load(tmp_path / "saved"):
        assert " ".join(words(pipeline(text))) == " ".join(before).replace("明天", "明 天")
    assert {"明天", "图书馆"} <= set(before)
    segmenter(nlp).add_words(["明天"])
    assert words(nlp(text)) == before


def test_a_splitter_trained_behind_a_frozen_segmenter_reads_through_it(nlp):
    splitter = nlp.add_pipe("beam_sent", "another")
    reference = Doc(nlp.vocab, WORDS * 2, sent_starts=[n == 0 for n in range(len(WORDS))] * 2)
    examples = [Example(nlp.make_doc(reference.text), reference)]
    with nlp.select_pipes(enable="another"):
        nlp.initialize(lambda: examples)
    assert splitter.alphabet is segmenter(nlp).alphabet
