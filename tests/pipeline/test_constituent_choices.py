"""The n best trees of `beam_con`, and spans that must be constituents."""

import pickle

import nltk
import pytest
import spacy
from constituent_samples import TREEBANK, configured, printed, sentence, train, trained
from spacy.tokens import Doc, DocBin, Span
from tree_samples import READS, tree

from spacy_beam.errors import InputError, SettingError
from spacy_beam.trees import get_trees, set_trees


@pytest.fixture(scope="module")
def nlp():
    return trained()


@pytest.fixture(scope="module")
def five_best(nlp):
    return configured(nlp, n_best=5)


TWO = " The tide  rose.\n\nShe reads old books."


def lists(doc):
    return [each._.trees for each in doc.sents]


def test_the_n_best_are_distinct_whole_trees_and_the_first_is_the_docs(five_best):
    docs = list(five_best.pipe(["", TWO, " ", TWO]))
    assert [[len(trees) for trees in lists(doc)] for doc in docs] == [[], [5, 5], [0], [5, 5]]
    assert lists(docs[1]) == lists(docs[3]) == lists(five_best(TWO))
    for each, expected in zip(docs[1].sents, [TREEBANK[3], READS], strict=True):
        strings, scores = zip(*each._.trees, strict=True)
        assert strings[0] == each._.parse_string == expected
        assert len(set(strings)) == 5
        assert list(scores) == sorted(scores, reverse=True) and scores[0] > scores[-1]
        assert {
            nltk.Tree.fromstring(s).pos() == nltk.Tree.fromstring(expected).pos() for s in strings
        } == {True}


def test_a_word_has_only_so_many_trees(nlp):
    assert 1 <= len(configured(nlp, n_best=50)("Go")[:]._.trees) < 10


def test_the_n_best_survive_saving_and_joining(five_best):
    doc, vocab = five_best(TWO), spacy.blank("en").vocab
    stored = DocBin(docs=[doc], store_user_data=True).to_bytes()
    [binned] = DocBin(store_user_data=True).from_bytes(stored).get_docs(vocab)
    for copy in binned, pickle.loads(pickle.dumps(doc)), Doc(vocab).from_bytes(doc.to_bytes()):
        assert lists(copy) == lists(doc)
    assert lists(Doc.from_docs([five_best("Go"), doc]))[1:] == lists(doc)


def test_the_n_best_of_a_retokenized_sentence_are_refused_and_the_others_stay(five_best):
    doc = five_best("The tide rose. She reads old books.")
    before = lists(doc)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
    first, second = doc.sents
    with pytest.raises(InputError, match="'The tide rose.' have changed since it was parsed"):
        _ = first._.trees
    assert second._.trees == before[1]
    assert "The_tide" in lists(five_best(doc))[0][1].parse_string


def test_the_n_best_are_refused_after_a_merge_and_a_split_that_keep_the_trees_shape(five_best):
    doc = five_best("The tide rose.")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[2:4])
    with doc.retokenize() as retokenizer:
        retokenizer.split(doc[2], ["ro", "se."], [(doc[2], 0)] * 2)
    set_trees(doc, [tree(TREEBANK[3])])
    with pytest.raises(InputError, match="have changed"):
        _ = doc[:]._.trees


def test_asking_for_n_best_that_are_not_there_says_why(nlp, five_best):
    with pytest.raises(InputError, match="Set beam_con's n_best above 1"):
        _ = nlp("Go")[:]._.trees
    with pytest.raises(InputError, match="'The tide' is only a part of a sentence"):
        _ = five_best("The tide rose.")[:2]._.trees
    with pytest.raises(SettingError, match=r"\[components.beam_con\] n_best is 0"):
        configured(nlp, n_best=0)


@pytest.fixture(scope="module")
def keeping(nlp):
    return configured(nlp, keep_spans=["ents", "whole"])


def marked(nlp, text, *spans):
    doc = nlp.make_doc(text)
    doc.spans["whole"] = [doc[first:end] for first, end in spans]
    return doc


def test_entities_and_marked_spans_become_constituents(keeping):
    doc = marked(keeping, " She reads\nold books.", (0, 5), (5, 6))
    doc.ents = [Span(doc, 2, 5, "WORK_OF_ART")]
    plain, doc = keeping.pipe(["She reads old books.", doc])
    assert printed(plain) == [READS]
    assert doc.ents[0]._.labels and doc.ents[0]._.parent == doc[1:5]


def test_no_sentence_is_found_inside_a_span(keeping):
    text = "The tide rose. She reads old books."
    assert len(printed(keeping(text))) == 2
    assert keeping(marked(keeping, text, (2, 6)))[2:6]._.labels


def test_spans_that_no_tree_can_have_are_named(keeping):
    with pytest.raises(InputError, match='"She reads" .* and "reads old" .* overlap'):
        keeping(marked(keeping, "She reads old books.", (0, 2), (1, 3)))
    doc = marked(keeping, "The tide rose. She reads.", (2, 5))
    doc[4].is_sent_start = True
    with pytest.raises(InputError, match='A sentence starts inside the span "rose. She"'):
        keeping(doc)


def test_a_span_is_kept_even_if_top_is_the_only_label():
    flat = train(["(TOP (UH Oh) (UH dear) (. !))"], epochs=0, keep_spans="whole", n_best=3)
    doc = sentence(flat, "Oh dear dear dear !")
    doc.spans["whole"] = [doc[1:3]]
    _, doc = flat.pipe(["Oh", doc])
    assert [phrase[1:3] for phrase in get_trees(doc)[0].phrases] == [(0, 5), (1, 3)]
    assert [each.parse_string for each in doc[:]._.trees] == printed(doc)
