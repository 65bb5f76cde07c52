"""The alternatives that the bundled English parser finds, its doubts and its moves."""

import pytest
from spacy.tokens import Span
from training_samples import blank, sample

import spacy_beam

pytestmark = pytest.mark.bundled

TELESCOPE = "She saw the bird with the telescope."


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


def fix(doc, heads):
    for word, head in heads.items():
        doc[word]._.fixed_head = doc[head]
    return doc


def test_both_readings_of_the_telescope_are_listed(five):
    readings = {(p.heads[6], p.deps[6]) for p in five(TELESCOPE)[:]._.parses}
    assert {(1, "obl"), (3, "nmod")} <= readings


def test_confidence_leaves_the_parse_alone_and_doubts_the_ambiguous_head(sure, plain):
    nlp = english(confidence=True).from_bytes(sure.to_bytes(), exclude=["vocab"])
    doc = nlp(TELESCOPE)
    assert arcs(doc) == arcs(plain(TELESCOPE))
    assert min(doc, key=lambda token: token._.head_confidence).text == "telescope"
    assert all(0 < token._.head_confidence < 1 for token in doc)


@pytest.mark.parametrize(("head", "relation"), [(3, "nmod"), (1, "obl")])
def test_the_telescope_goes_where_it_is_told(sure, head, relation):
    doc = sure(fix(sure.make_doc(TELESCOPE), {6: head}))
    assert (doc[6].head.i, doc[6].dep_, doc[6]._.head_confidence) == (head, relation, 1)
    assert [parse.heads[6] for parse in doc[:]._.parses] == [head] * 3


def test_a_parsed_doc_can_be_corrected_and_parsed_again(plain):
    doc = plain(fix(plain(TELESCOPE), {3: 3}))
    assert doc[:].root.text == "bird"
    doc[3]._.fixed_head = None
    assert plain(doc)[:].root.text == "saw"


def test_an_entity_is_one_subtree_and_no_sentence_starts_inside_it(plain):
    text = "We saw Stop! Or My Aunt Will Sing in town."
    assert len(list(plain(text).sents)) == 2
    doc = plain.make_doc(text)
    doc.ents = [Span(doc, 2, 9, "FILM")]
    (film,) = plain(doc).ents
    assert [token for token in film if token.head not in film] == [film.root]
    assert all(token.head == film.root for token in doc if token not in film and token.head in film)


def test_a_fixed_arc_and_relation_reach_a_worker(plain):
    doc = fix(plain.make_doc(f" {TELESCOPE}"), {7: 1})
    doc[7]._.fixed_dep = "vocative"
    for parsed in plain.pipe([doc, doc], n_process=2, batch_size=1):
        assert (parsed[7].head, parsed[7].dep_) == (parsed[7]._.fixed_head, "vocative")
        assert parsed[7].head.text == "She"


@pytest.mark.xfail(strict=True, reason="The splitter has moves only where a sentence may start.")
def test_the_splitter_explains_every_word():
    explanation = spacy_beam.load("en").get_pipe("beam_sent").explain("She reads books.")
    moves = [move.name for each in explanation for move in each.moves]
    assert moves == ["START She", "INSIDE reads", "INSIDE books", "INSIDE ."]


def test_the_moves_of_a_short_sentence():
    nlp = spacy_beam.load("en")

    def explained(factory, stage=None):
        explanation = nlp.get_pipe(factory).explain("She reads books.")
        return [m.name for each in explanation if stage in (None, each.stage) for m in each.moves]

    assert explained("beam_tag", "tags")[:2] == ["She as PRP PRON", "reads as VBZ VERB"]
    assert explained("beam_dep") == [
        *("SHIFT She", "LEFT She <- reads", "SHIFT reads", "RIGHT reads -> books"),
        *("REDUCE books", "RIGHT reads -> .", "REDUCE ."),
        *("nsubj(reads, She)", "obj(reads, books)", "punct(reads, .)"),
    ]
    assert explained("beam_con")[:4] == [
        *("SHIFT She as NP", "SHIFT reads", "SHIFT books as NP", "RIGHT reads -> books as VP")
    ]
