"""The other components, where the tokenizer gives characters."""

import pytest
import spacy
from chinese_samples import SENTENCES, annotated, trained, words
from spacy.matcher import PhraseMatcher
from spacy.tokens import Doc

from spacy_beam.pipeline.persistence.sharing import share_helpers


def analysis(doc):
    return [(t.text, t.tag_, t.head.i, t.dep_, t.is_sent_start) for t in doc]


@pytest.fixture(scope="module")
def parser():
    return trained("beam_dep")


def test_a_parser_alone_learns_and_saves_everything(parser, tmp_path):
    parser.to_disk(tmp_path)
    reference = annotated(parser.vocab, SENTENCES[:4])
    assert analysis(spacy.load(tmp_path)(reference.text)) == analysis(reference)


@pytest.mark.parametrize("factory", ["beam_sent", "beam_tag"])
def test_others_alone_find_words(factory):
    nlp = trained(factory)
    reference = annotated(nlp.vocab, SENTENCES[:4])
    assert words(next(nlp.pipe([reference.text]))) == words(reference)


@pytest.mark.parametrize("given", [["图书", "馆今天"], ["图", "书", "馆"]])
def test_given_words_are_kept(parser, given):
    doc = parser(Doc(parser.vocab, given))
    assert words(doc) == given
    assert doc.has_annotation("DEP", require_complete=True)


def test_a_segmenter_has_the_last_word():
    nlp = trained("beam_seg", "beam_tag")
    nlp.get_pipe("beam_seg").add_words(list("图书馆"))
    doc = nlp("图书馆")
    assert words(doc) == ["图", "书", "馆"]
    assert doc.has_annotation("TAG", require_complete=True)


def test_later_models_read_through_the_variants(tmp_path):
    pairs = "们 們", "图 圖", "书 書", "馆 館", "买 買", "蓝 藍", "开 開"
    (tmp_path / "variants").write_text("\n".join(p[::-1] for p in pairs), encoding="utf-8")
    nlp = trained("beam_seg", "beam_dep", initialize={"variants": str(tmp_path / "variants")})
    parser = nlp.get_pipe("beam_dep")
    simple, traditional = (
        parser.predict([Doc(nlp.vocab, [word])]).sentences().types for word in ("图书馆", "圖書館")
    )
    assert (simple == traditional).all()


def test_shared_providers_are_stored_and_loaded_once(tmp_path):
    nlp = trained("beam_joint", "beam_sent", "beam_dep")
    nlp.to_disk(tmp_path)
    size = (tmp_path / "beam_dep" / "model").stat().st_size
    share_helpers(tmp_path)
    assert (tmp_path / "beam_dep" / "model").stat().st_size < size
    text = annotated(nlp.vocab).text
    whole, alone = (spacy.load(tmp_path, exclude=x) for x in ([], ["beam_joint", "beam_sent"]))
    assert whole.get_pipe("beam_sent").segmenter.task is whole.get_pipe("beam_joint").task
    assert analysis(whole(text)) == analysis(alone(text)) == analysis(nlp(text))


@pytest.fixture(scope="module")
def joint():
    return trained("beam_joint")


def test_a_sourced_segmenter_is_the_new_pipelines_tokenizer(joint):
    nlp = spacy.blank("zh")
    nlp.add_pipe("beam_joint", source=joint)
    matcher = PhraseMatcher(nlp.vocab)
    matcher.add("place", nlp.tokenizer.pipe(["图书馆"]))
    doc = nlp("他们明天去图书馆。")
    assert [span.text for span in matcher(doc, as_spans=True)] == ["图书馆"]
    assert words(nlp.make_doc(doc.text)) == words(doc) == words(joint(doc.text))


def test_a_disabled_segmenter_cuts_words_and_tags_nothing(joint):
    text, off = "他们明天去图书馆。", ["beam_joint"]
    docs = [joint(text, disable=off), *joint.pipe([text], disable=off)]
    with joint.select_pipes(disable=off):
        docs += joint(text), joint.make_doc(text), *joint.pipe([text])
    for doc in docs:
        assert words(doc) == words(joint(text))
        assert not (doc.has_annotation("TAG") or doc.has_annotation("POS") or doc.user_data)
    assert joint(text).has_annotation("TAG", require_complete=True)


def test_words_of_one_character_stay_across_another_component():
    nlp = trained("beam_seg", "beam_tag")
    nlp.add_pipe("sentencizer", before="beam_tag")
    nlp.get_pipe("beam_seg").add_words(list("图书馆"))
    assert words(nlp("图书馆")) == words(next(nlp.pipe(["图书馆"]))) == ["图", "书", "馆"]
