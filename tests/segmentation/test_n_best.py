"""`doc._.segmentations`."""

from itertools import pairwise, product

import numpy as np
import pytest
import spacy
from chinese_samples import words
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin

import spacy_beam
from spacy_beam.engine.learning.perceptron import UNIT
from spacy_beam.errors import InputError, SettingError
from spacy_beam.tasks.segmentation.alternatives import combine
from spacy_beam.tasks.segmentation.units import Text, find_pieces

TEXT = "我买了蓝莓酸奶。他们明天去图书馆。"
seeded = settings(derandomize=True, deadline=None, max_examples=30)


def bundled(factory, **config):
    nlp = spacy.blank("zh")
    nlp.add_pipe(factory, config=config)
    return nlp


@pytest.fixture(scope="module", params=["beam_seg", "beam_joint"])
def nlp(request):
    nlp = bundled(request.param, n_best=8)
    nlp.get_pipe(request.param).add_words([("山楂汽水", "DRINK"), "员年", "的" * 40])
    return nlp


def check(doc):
    analyses = doc._.segmentations
    assert analyses[0][:2] == (words(doc), [token.tag_ for token in doc])
    assert len({(*a.words, *a.tags) for a in analyses}) == len(analyses)
    assert all(better.score >= worse.score for better, worse in pairwise(analyses))
    assert {"".join(a.words) for a in analyses} == {"".join(words(doc))}
    assert all(abs(a.score) < 1e8 and len(a.tags) == len(a.words) for a in analyses)
    return analyses


def test_every_way_in_gives_the_same_alternatives(nlp):
    characters = Doc(nlp.vocab, list(TEXT), [False] * len(TEXT))
    first, *others = nlp(TEXT), nlp.make_doc(TEXT), *nlp.pipe([TEXT, characters])
    assert len(check(first)) == 8
    assert all(doc._.segmentations == first._.segmentations for doc in others)


@seeded
@given(st.lists(st.text("图书馆今天 \n。a😀", max_size=12), max_size=4))
def test_a_text_has_the_same_alternatives_in_any_batch(nlp, texts):
    assert [check(doc) for doc in nlp.pipe(texts)] == [nlp(t)._.segmentations for t in texts]


def test_user_words_and_runs_hold_in_each(nlp):
    analyses = check(nlp("他花3.14元买了山楂汽水和YouTube会员年卡"))
    assert len(analyses) > 4
    for forms, tags, _ in analyses:
        assert tags[forms.index("山楂汽水")] == "DRINK"
        assert "员年" in forms
        assert all(any(run in form for form in forms) for run in ("3.14", "YouTube"))


def test_a_user_word_that_pruning_forbids_costs_nothing(nlp):
    assert check(nlp("的" * 40))[0].words == ["的" * 40]


def test_they_survive_processes_and_docbin(nlp):
    texts = [TEXT, "", "今天下雨"]
    saved = DocBin(store_user_data=True, docs=nlp.pipe(texts, n_process=2, batch_size=1))
    Doc.remove_extension("segmentations")
    spacy_beam.register_extensions()
    docs = DocBin(store_user_data=True).from_bytes(saved.to_bytes()).get_docs(nlp.vocab)
    assert [doc._.segmentations for doc in docs] == [nlp(text)._.segmentations for text in texts]


def test_a_long_text_has_alternatives_too(nlp):
    assert len(check(nlp(TEXT * 300))) == len(check(nlp(TEXT.replace("。", "") * 100))) == 8


@pytest.mark.parametrize("decoder", ["beam", "multi_beam"])
def test_a_long_enough_list_has_every_segmentation_with_its_score(decoder):
    nlp = bundled("beam_seg", n_best=8, decoder=decoder)
    pipe, expected = nlp.get_pipe("beam_seg"), {}
    for first, second in product(["图书馆", "图 书馆", "图书 馆", "图 书 馆"], ["今天", "今 天"]):
        forms = f"{first} {second}".split()
        starts = np.array([0, len(first.split()), len(forms)])
        units = pipe.task.read(Text.of_words(forms, starts), None)
        posed = pipe.task.pose(units, find_pieces(units), [], pipe.settings, pipe.search)
        expected[(*first.split(), "\n", *second.split())] = pipe.task.model.decode(*posed).scores
    found = {tuple(a.words): a.score for a in check(nlp("图书馆\n今天"))}
    assert found == {forms: scores.sum() / UNIT for forms, scores in expected.items()}


def test_labels_that_differ_only_in_their_part_of_speech_count_once():
    nlp = bundled("beam_joint", n_best=100, pruning=[])
    pipe = nlp.get_pipe("beam_joint")
    assert len(check(nlp("书"))) == len(pipe.labels) < len(pipe.task.labels)


@seeded
@given(st.lists(st.lists(st.integers(0, 9), max_size=4), max_size=4), st.integers(1, 12))
def test_combining_pieces_agrees_with_trying_all_ways(losses, count):
    losses = [[0, *sorted(own)] for own in losses]
    choices = combine([[(loss, row) for row, loss in enumerate(own)] for own in losses], count)
    assert [loss for loss, _ in choices] == sorted(map(sum, product(*losses)))[:count]
    assert all(loss == sum(losses[p][row] for p, row in rows.items()) for loss, rows in choices)


def test_docs_without_alternatives_say_why(nlp):
    part = nlp(TEXT)[:3].as_doc(copy_user_data=True)
    for doc in bundled("beam_seg")(TEXT), nlp(Doc(nlp.vocab, ["图书", "馆"])), part:
        with pytest.raises(InputError, match="n_best"):
            _ = doc._.segmentations


@pytest.mark.parametrize("config", [{"n_best": 0}, {"n_best": 2, "decoder": "dp"}])
def test_impossible_settings(config):
    with pytest.raises(SettingError, match="n_best"):
        bundled("beam_seg", **config)
