"""The three decoders against each other, and against trying every segmentation."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from chinese_samples import SENTENCES
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_beam.errors import SettingError
from spacy_beam.tasks.segmentation import templates
from spacy_beam.tasks.segmentation.pruning import PRUNINGS
from spacy_beam.tasks.segmentation.segmenter import Corpus, JointSegmenter, Search, Segmenter
from spacy_beam.tasks.segmentation.units import Text, find_pieces, find_units
from spacy_beam.tasks.sequence.tagger import Tags, untagged

ITEMS = [[item.split("/") for item in sentence.split()] for sentence in SENTENCES]
FORMS = [word for sentence in ITEMS for word, _, _ in sentence]
STARTS = np.cumsum([0, *map(len, ITEMS)])
NAMES, IDS = np.unique([tag for sentence in ITEMS for _, tag, _ in sentence], return_inverse=True)
PLAIN = Corpus(FORMS, STARTS, untagged(len(FORMS)))
TAGGED = Corpus(FORMS, STARTS, Tags([(name, "", "") for name in NAMES.tolist()], IDS))
LINES = ["".join(FORMS[first:end]) for first, end in pairwise(STARTS)]
LONGEST = 3
texts = st.text("我买了蓝莓酸奶图书馆今天", min_size=1, max_size=7)
seeded = settings(derandomize=True, deadline=None, max_examples=30)


def train(kind, corpus, search, names="default", **more):
    task, random = kind.untrained(names, corpus, **more), np.random.default_rng(0)
    for _ in range(15):
        task.learn(corpus, kind.SETTINGS, search, random)
    return task


def best_score(task, text, search, width=512):
    units = find_units(text, task.alphabet, task.keep_runs)
    wide = replace(task.SETTINGS, beam_width=width, gap=0)
    posed = task.pose(units, find_pieces(units), [], wide, search)
    return task.model.decode(*posed).scores[0].sum()


def analyse(task, lines, search):
    text = Text.of(lines)
    tokens = task.predict(text, task.SETTINGS, search)
    found = zip(tokens.froms, tokens.tos, tokens.labels, strict=True)
    return [(text.string[a:b], task.labels.items[label][0]) for a, b, label in found]


@pytest.fixture(scope="module")
def segmenter():
    return train(Segmenter, PLAIN, Search(), "paper")


@pytest.fixture(scope="module")
def joint():
    return train(JointSegmenter, TAGGED, Search(), "paper", closed_tags=["AS", "PN"])


@seeded
@given(texts)
def test_dynamic_programming_finds_the_best_of_all_segmentations(segmenter, text):
    scores = []
    for cuts in product([False, True], repeat=len(text) - 1):
        bounds = [0, *(place for place, cut in enumerate(cuts, 1) if cut), len(text)]
        words = [text[first:end] for first, end in pairwise(bounds)]
        if max(map(len, words)) <= LONGEST:
            forced = Text.of_words(words, np.array([0, len(words)]))
            scores.append(best_score(segmenter, forced, Search("beam")))
    assert best_score(segmenter, Text.of([text]), Search("dp"), width=1) == max(scores)


@seeded
@given(texts.map(lambda text: text[:LONGEST]))
def test_wide_beams_agree_with_and_without_merging(joint, text):
    searches = [Search(name, p) for name in joint.DECODERS for p in ([], ["signature"])]
    assert len({best_score(joint, Text.of([text]), search) for search in searches}) == 1


@pytest.mark.parametrize("decoder", Segmenter.DECODERS)
@pytest.mark.parametrize("names", ["default", "pure"])
def test_each_decoder_learns_the_words(decoder, names):
    task = train(Segmenter, PLAIN, Search(decoder), names)
    assert [word for word, _ in analyse(task, LINES, Search(decoder))] == FORMS


@pytest.mark.parametrize("decoder", JointSegmenter.DECODERS)
@pytest.mark.parametrize("pruning", [(), PRUNINGS])
def test_each_decoder_learns_the_tags(decoder, pruning):
    task = train(JointSegmenter, TAGGED, Search(decoder, pruning))
    assert analyse(task, LINES, Search(decoder, pruning)) == list(
        zip(FORMS, NAMES[IDS], strict=True)
    )


@pytest.mark.parametrize(
    "pruning, word, tag",
    [
        ("length", "了了", "AS"),
        ("initials", "书", "AS"),
        ("dictionary", "我们", "PN"),
        ("dictionary", "。", "NN"),
    ],
)
def test_each_pruning_rules_out_what_it_should(joint, pruning, word, tag):
    def is_found(search):
        units = find_units(Text.of_words([word], np.array([0, 1])), joint.alphabet, joint.keep_runs)
        posed = joint.pose(units, find_pieces(units), [], joint.SETTINGS, search)
        moves, scores = joint.model.decode(*posed, n_best=len(NAMES))
        return joint.labels.numbers[tag, "", ""] + 1 in moves[scores[:, 0] > -(1 << 30), 0]

    assert is_found(Search("beam", []))
    assert not is_found(Search("beam", [pruning]))


def test_closed_tags_must_be_in_the_corpus():
    with pytest.raises(SettingError, match="DEG.*AS, CD"):
        JointSegmenter.untrained("default", TAGGED, closed_tags=["DEG"])


@pytest.mark.parametrize("template", ["w-1 s0", "w-2 c0 appended", "t0 c0"])
def test_templates_that_cannot_fire_are_refused(template):
    with pytest.raises(SettingError, match=template):
        templates.SEGMENTER.resolve([template])
