"""Programs that were written for spaCy's English pipelines, run on `en_spacy`."""

import pytest
import spacy
from spacy.matcher import DependencyMatcher
from spacy.tokens import Span
from textacy import extract
from textacy.extract import keyterms

import spacy_beam

pytestmark = pytest.mark.bundled


@pytest.fixture(scope="module")
def nlp():
    return spacy_beam.load("en_spacy")


def text(tokens):
    return " ".join(token.text for token in tokens)


def arcs(doc):
    return [(token.dep_, token.head.i) for token in doc]


def test_tokens_tags_lemmas_and_labels_are_spacys(nlp):
    doc = nlp("When an old crate is empty, they put it on the shelf.")
    assert text(doc) == "When an old crate is empty , they put it on the shelf ."
    assert " ".join(t.dep_ for t in doc) == (
        "advmod det amod nsubj advcl acomp punct nsubj ROOT dobj prep det pobj punct"
    )
    assert [t.head.i for t in doc] == [4, 3, 3, 4, 8, 4, 8, 8, 8, 8, 8, 12, 10, 8]
    assert [(t.tag_, t.pos_, t.lemma_) for t in doc[:2]] == [
        *(("WRB", "SCONJ", "when"), ("DT", "DET", "an"))
    ]
    odd = "Re-read the e-mail!!! It's non-toxic and/or safe."
    assert text(nlp(odd)) == text(spacy.blank("en")(odd))


def test_textacys_triples(nlp):
    doc = nlp("The farmer sold a tractor. The barn was painted by his sons.")
    triples = [tuple(map(text, each)) for each in extract.subject_verb_object_triples(doc)]
    assert triples == [("farmer", "sold", "tractor"), ("barn", "was painted", "sons")]


def test_textacys_quotations(nlp):
    [found] = extract.direct_quotations(nlp('"We will reopen the bridge in May," the mayor said.'))
    assert (text(found.speaker), text(found.cue)) == ("mayor", "said")


def test_textacys_statements(nlp):
    doc = nlp("Oslo is a busy port. Many people visit it.")
    [found] = extract.semistructured_statements(doc, entity="Oslo", cue="be")
    assert text(found.fragment) == "a busy port"


def test_textacys_key_terms(nlp):
    doc = nlp("Solar panels need sunlight. Farmers put solar panels on their barns.")
    assert keyterms.textrank(doc, topn=1)[0][0] == "solar panel"


def test_noun_chunks_and_conjuncts(nlp):
    doc = nlp("She bought apples, pears and ripe plums at the market yesterday.")
    chunks = ["She", "apples", "pears", "ripe plums", "the market"]
    assert [chunk.text for chunk in doc.noun_chunks] == chunks
    assert text(doc[2].conjuncts) == "pears plums"


def test_a_pattern_over_prep_and_pobj(nlp):
    pattern = [
        {"RIGHT_ID": "verb", "RIGHT_ATTRS": {"LEMMA": "live"}},
        {"LEFT_ID": "verb", "REL_OP": ">", "RIGHT_ID": "in", "RIGHT_ATTRS": {"DEP": "prep"}},
        {"LEFT_ID": "in", "REL_OP": ">", "RIGHT_ID": "place", "RIGHT_ATTRS": {"DEP": "pobj"}},
    ]
    matcher = DependencyMatcher(nlp.vocab)
    matcher.add("home", [pattern])
    assert [tokens for _, tokens in matcher(nlp("My aunt lived in Lisbon."))] == [[2, 3, 4]]


def test_spacys_entity_recogniser_works_beside_it():
    small = pytest.importorskip("en_core_web_sm").load()
    nlp = spacy_beam.load("en_spacy")
    nlp.add_pipe("ner", source=small)
    found = [(each.label_, each.root.dep_) for each in nlp("Mary flew to Paris.").ents]
    assert found == [("PERSON", "nsubj"), ("GPE", "pobj")]


def test_the_setting_chooses_the_same_parser(nlp):
    added = spacy.blank("en")
    added.add_pipe("beam_dep", config={"scheme": "spacy"})
    config = {"components.beam_dep.scheme": "spacy"}
    loaded = spacy_beam.load("en", config=config, enable=["beam_dep"])
    sentence = "The keys are under the mat."
    assert arcs(added(sentence)) == arcs(loaded(sentence)) == arcs(nlp(sentence))


def test_alternatives_confidence_and_constraints_are_in_the_scheme():
    settings = {"n_best": 3, "confidence": True, "keep_spans": "ents"}
    nlp = spacy_beam.load("en_spacy", config={"components.beam_dep": settings})
    doc = nlp.make_doc("She saw the bird with the telescope.")
    doc[4]._.fixed_head, doc[4]._.fixed_dep = doc[3], "prep"
    doc.ents = [Span(doc, 5, 7, "THING")]
    doc = nlp(doc)
    parses = next(doc.sents)._.parses
    assert len(parses) == 3 and {(p.heads[4], p.deps[4]) for p in parses} == {(3, "prep")}
    assert arcs(doc)[6] == ("pobj", 4) and 0.9 < doc[6]._.head_confidence <= 1
