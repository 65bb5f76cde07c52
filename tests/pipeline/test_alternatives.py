"""The dependency parser's n best trees, its confidence, and the constraints that it takes."""

import pickle
from random import Random

import pytest
import spacy
from dependency_samples import is_tree, one_sentence
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin
from training_samples import assert_trees, blank, sample, train

from spacy_beam.errors import InputError, SettingError, WeightsError

pytestmark = pytest.mark.usefixtures("small_bundles")

TELESCOPE = "She saw the bird with the telescope."
WORDS = "A man came in who was wet , and saw it"


def english(**config):
    return blank("beam_dep", lang="en", **config)


@pytest.fixture(scope="module")
def plain():
    return english(keep_spans=["ents", "whole"])


@pytest.fixture(scope="module")
def five():
    return english(n_best=5)


@pytest.fixture(scope="module")
def sure():
    nlp = english(confidence=True, n_best=3)
    nlp.get_pipe("beam_dep").calibrate(sample(nlp))
    return nlp


def arcs(tokens):
    return [token.head.i for token in tokens], [token.dep_ for token in tokens]


def extras(doc):
    return [s._.parses for s in doc.sents], [token._.head_confidence for token in doc]


def fix(doc, heads):
    for word, head in heads.items():
        doc[word]._.fixed_head = doc[head]
    return doc


@pytest.mark.parametrize(
    "text", [f"Look there. {TELESCOPE}", " I am painting\nthe  fence.\n\n", "yes no well , , maybe"]
)
def test_the_five_best_are_distinct_finished_trees_and_the_first_is_the_docs(five, text):
    for sentence in five(text).sents:
        parses = sentence._.parses
        assert parses[0][:2] == arcs(sentence)
        assert len({tuple(parse.heads) for parse in parses}) == len(parses)
        assert len(parses) == 5 or len(sentence) < 4
        assert [p.score for p in parses] == sorted((p.score for p in parses), reverse=True)
        for heads, deps, _ in parses:
            assert is_tree([head - sentence.start for head in heads])
            assert [dep == "ROOT" for dep in deps] == [
                t.i == h for t, h in zip(sentence, heads, strict=True)
            ]


def test_tiny_texts_have_as_many_parses_as_there_are(sure):
    docs = list(sure.pipe(["", " ", "\n\n", "Go", "Go home"]))
    assert [[len(s._.parses) for s in doc.sents] for doc in docs] == [[], [1], [1], [1], [2]]
    assert [doc[0]._.head_confidence for doc in docs[1:4]] == [1, 1, 1]
    assert len(sure(" ")[:]._.parses) == 1


def test_results_survive_saving_workers_and_joining(sure):
    texts = [TELESCOPE, "It rained. We left early.", "STOP"]
    docs = [sure(text) for text in texts]
    saved = DocBin(docs=docs, store_user_data=True).to_bytes()
    for copies in (
        DocBin().from_bytes(saved).get_docs(spacy.blank("en").vocab),
        pickle.loads(pickle.dumps(docs)),
        sure.pipe(texts),
        sure.pipe(texts, n_process=2, batch_size=1),
    ):
        assert list(map(extras, copies)) == list(map(extras, docs))
    last = list(Doc.from_docs(docs[:2]).sents)[-1]
    assert last._.parses[0][:2] == arcs(last)


def test_results_are_never_stale(sure, plain):
    doc = plain(sure(TELESCOPE))
    assert doc[0]._.head_confidence is None
    with pytest.raises(InputError, match="Set n_best"):
        _ = doc[:]._.parses
    doc = sure(TELESCOPE)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[2:4])
    with pytest.raises(InputError, match="parse again"):
        _ = doc[:]._.parses


def test_only_unseen_dev_data_calibrates_and_learning_undoes_it():
    nlp = train(english(confidence=True), epochs=3)

    def saved():
        return english(confidence=True).from_bytes(nlp.to_bytes())

    nlp.evaluate(sample(nlp, "train"))
    assert nlp("It left.")[0]._.head_confidence is None
    with pytest.raises(WeightsError, match=r"not calibrated.*calibrate\(examples\)"):
        saved()("It left.")
    weights = []
    for part in "dev", "test":
        nlp.update(sample(nlp))
        nlp.evaluate(sample(nlp, part))
        weights.append(nlp.get_pipe("beam_dep").to_bytes())
        assert extras_of(saved()) == extras_of(nlp) != [None] * 3
    nlp.evaluate(sample(nlp, "dev"))  # Evaluating finished weights changes nothing.
    assert nlp.get_pipe("beam_dep").to_bytes() == weights[-1]
    before = extras_of(nlp)
    nlp.update(sample(nlp))
    assert before != extras_of(saved()) != [None] * 3


def extras_of(nlp):
    return [token._.head_confidence for token in nlp("It left.")]


@st.composite
def projective_trees(draw, first=0, end=None):
    """Each word's head, and the extents of the phrases."""
    end = draw(st.integers(1, 30)) if end is None else end
    root = draw(st.integers(first, end - 1))
    heads, phrases = {root: root}, [(first, end)]
    for start, stop in (first, root), (root + 1, end):
        while start < stop:
            cut = draw(st.integers(start + 1, stop))
            below, inner = draw(projective_trees(start, cut))
            heads |= {word: root if head == word else head for word, head in below.items()}
            start, phrases = cut, phrases + inner
    return heads, phrases


@settings(derandomize=True, deadline=None, max_examples=120, database=None)
@given(tree=projective_trees(), seed=st.integers(0, 999))
def test_any_subset_of_a_projective_trees_arcs_and_phrases_is_kept(plain, tree, seed):
    random = Random(seed)
    heads, phrases = tree
    words = random.choices(WORDS.split(), k=len(heads))
    doc, share = one_sentence(plain.vocab, words), random.random()
    fixed = {word: head for word, head in heads.items() if random.random() < share}
    doc.spans["whole"] = [doc[first:end] for first, end in phrases if random.random() < 0.3]
    _, doc = plain.pipe(["Some words come first.", fix(doc, fixed)])
    assert_trees(doc)
    assert {word: doc[word].head.i for word in fixed} == fixed
    for span in doc.spans["whole"]:
        assert sum(token.head == token or token.head not in span for token in span) == 1


@pytest.mark.parametrize(
    ("heads", "spans", "message"),
    [
        ({3: 6, 6: 3}, [], r'"bird" \(token 3\) and "telescope" \(token 6\) are part of a cycle'),
        ({1: 1, 3: 3}, [], '"saw" .* and "bird" .* both fixed as the root'),
        ({3: 1, 6: 2}, [], 'from "saw" .* to "bird" .* crosses that from "the" .* to "telescope"'),
        ({3: 0, 1: 1}, [], 'passes over the root, "saw"'),
        ({6: 0, 0: 1}, [], 'passes over "saw" .*, the head of its head'),
        ({2: 1, 3: 1}, [(2, 4)], r'both "the" .* and "bird" .* "the bird" \(tokens 2 to 3\)'),
        ({6: 3, 3: 2}, [(2, 4)], '"bird" .* has a child outside the span "the bird"'),
        ({}, [(2, 5), (4, 7)], '"the bird with" .* and "with the telescope" .* overlap'),
    ],
)
def test_constraints_that_no_tree_honours_are_named(plain, heads, spans, message):
    doc = fix(plain.make_doc(TELESCOPE), heads)
    doc.spans["whole"] = [doc[first:end] for first, end in spans]
    with pytest.raises(InputError, match=message):
        list(plain.pipe(["Other words.", doc]))


@pytest.mark.parametrize(
    ("heads", "relation", "message"),
    [
        ({0: 4}, None, 'A sentence starts inside the fixed arc "It rained. We"'),
        ({0: 3}, None, 'The fixed head of "It" .* is not a word'),
        ({3: 0}, None, "where no word starts"),
        ({0: 1}, "subject", "'subject', which the parser does not know"),
        ({0: 1}, "ROOT", "exactly if it is its own head"),
        ({}, "nsubj", "no fixed_head"),
    ],
)
def test_a_malformed_constraint_is_named(plain, heads, relation, message):
    doc = fix(plain.make_doc("It rained.\nWe left."), heads)
    doc[4].is_sent_start, doc[0]._.fixed_dep = True, relation
    with pytest.raises(InputError, match=message):
        plain(doc)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"algorithm": "mst", "n_best": 2}, "'mst' does not support n_best"),
        ({"algorithm": "greedy", "confidence": True}, "'greedy' does not support confidence"),
        ({"algorithm": "graph", "keep_spans": "ents"}, "'graph' does not support keep_spans"),
        ({"confidence": "yes"}, "true or false"),
        ({"keep_spans": 3}, "a key of doc.spans"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(config, message):
    with pytest.raises(SettingError, match=message):
        english(**config)


def test_an_algorithm_that_takes_no_constraints_does_not_ignore_them():
    nlp = english(algorithm="pacm")
    nlp.initialize(lambda: sample(nlp, "dev"))
    with pytest.raises(SettingError, match="'pacm' does not support fixed arcs"):
        nlp(fix(nlp.make_doc(TELESCOPE), {6: 3}))
