"""The bundled weights, on text as people write it."""

import pytest
import spacy
from chinese_samples import words
from spacy.tokens import Doc

import spacy_beam

pytestmark = pytest.mark.bundled

SIMPLIFIED = "他们研究历史。“你也去吗？！”老师问。我说不去。"
TRADITIONAL = "他們研究歷史。「你也去嗎？！」老師問。我說不去。"


@pytest.fixture(scope="module")
def nlp():
    return spacy_beam.load("zh")


def analysis(doc):
    return [(len(t), t.tag_, t.pos_, t.dep_, t.head.i, t.is_sent_start) for t in doc]


def test_a_paragraph(nlp):
    doc = nlp(SIMPLIFIED)
    first, *others = doc.sents
    assert words(first) == ["他们", "研究", "历史", "。"]
    assert [(t.text, t.dep_) for t in first if t.dep_ in ("nsubj", "ROOT", "obj")] == [
        ("他们", "nsubj"),
        ("研究", "ROOT"),
        ("历史", "obj"),
    ]
    assert [sentence.text for sentence in others] == ["“你也去吗？！”", "老师问。", "我说不去。"]


def test_both_scripts_get_one_analysis(nlp):
    assert analysis(nlp(TRADITIONAL)) == analysis(nlp(SIMPLIFIED))


def test_nothing_is_cut_inside(nlp):
    whole = ["😀", "👩\u200d👩\u200d👧", "https://example.org/a?b=1", "3.14", "YouTube"]
    text = "圖書館今天開放𠮷{}{}，见{}，约{}米，在{}上".format(*whole)
    doc = nlp(text)
    assert [word for word in words(doc) if word in whole] == whole
    assert all(text[token.idx :].startswith(token.text) for token in doc)


def test_blank_texts(nlp):
    texts = ["", " ", "\n\n", " 你好\u3000 世界\n", "今天下雨 \n\n 明天去图书馆"]
    docs = list(nlp.pipe(texts))
    assert [doc.text for doc in docs] == texts
    assert all(t.is_space or t.text.split() == [t.text] for doc in docs for t in doc)


def test_a_user_word_inside_a_latin_word_leaves_it_whole():
    nlp = spacy.blank("zh")
    nlp.add_pipe("beam_seg").add_words(["art"])
    assert words(nlp("点击start按钮")) == ["点击", "start", "按钮"]


@pytest.mark.parametrize("factory", ["beam_seg", "beam_joint"])
def test_short_cuts_change_nothing_in_plain_text(factory):
    quick, thorough = spacy.blank("zh"), spacy.blank("zh")
    quick.add_pipe(factory)
    thorough.add_pipe(factory, config={"gap": 0})
    assert analysis(quick(SIMPLIFIED)) == analysis(thorough(SIMPLIFIED))


def test_given_words_are_parsed_as_they_are(nlp):
    doc = nlp(Doc(nlp.vocab, ["他", "们", "去学校"]))
    assert words(doc) == ["他", "们", "去学校"]
    assert doc.has_annotation("DEP", require_complete=True)


@pytest.mark.parametrize("factory", ["beam_seg", "beam_joint", "beam_sent", "beam_tag", "beam_dep"])
def test_each_component_works_alone(nlp, factory):
    alone = spacy.blank("zh")
    alone.add_pipe(factory)
    doc = alone(SIMPLIFIED)
    assert words(doc)[:4] == ["他们", "研究", "历史", "。"]
    if factory == "beam_dep":
        assert analysis(doc) == analysis(nlp(SIMPLIFIED))


def test_size():
    files = [file for file in spacy_beam.path("zh").rglob("*") if file.is_file()]
    assert sum(file.stat().st_size for file in files) < 25e6


@pytest.mark.parametrize("text", ["他们喜欢音乐。", "他們喜歡音樂。"])
def test_a_noun_after_a_verb_of_liking_is_its_object(nlp, text):
    assert [token.dep_ for token in nlp(text)] == ["nsubj", "ROOT", "obj", "punct"]


def test_the_weights_are_for_any_use(nlp):
    assert nlp.meta["license"] == "CC BY-SA 4.0"
    assert not [source for source in nlp.meta["sources"] if "NC" in source["license"]]
