"""What the bundled English weights have learned, and how they sit beside spaCy's own parts."""

import numpy as np
import pytest
import spacy
from spacy import displacy
from spacy.matcher import DependencyMatcher
from spacy.tokens import Doc
from training_samples import PIPELINE, analysis, blank

import spacy_beam

pytestmark = pytest.mark.bundled

TEXTS = [
    "The old dog chased a cat. It ran away.",
    "Did you give the keys to Maria's brother?",
    "STOP",
    "We waited,\n but nobody came. “That’s odd,” she said.",
]


@pytest.fixture(scope="module")
def nlp():
    return spacy_beam.load("en", exclude=["beam_con", "beam_lemma"])


@pytest.fixture(scope="module")
def parser():
    return blank("beam_dep", lang="en")


def test_the_parser_alone_gives_sentences_tags_and_trees(parser):
    doc = parser("The old dog chased a cat. It ran away.")
    assert [sentence.text for sentence in doc.sents] == [
        "The old dog chased a cat.",
        "It ran away.",
    ]
    assert [token.tag_ for token in doc[:6]] == ["DT", "JJ", "NN", "VBD", "DT", "NN"]
    assert (doc[3].pos_, doc[3].morph.get("Tense")) == ("VERB", ["Past"])
    assert [token.head.i for token in doc] == [2, 2, 3, 3, 5, 3, 3, 8, 8, 8, 8]
    assert [token.dep_ for token in doc[:7]] == [
        "det",
        "amod",
        "nsubj",
        "ROOT",
        "det",
        "obj",
        "punct",
    ]


def test_a_foreign_tag_is_kept_and_does_no_harm(parser):
    doc = parser(Doc(parser.vocab, words=["Dogs", "chase", "cats"], tags=["ZZZ"] * 3))
    assert [(token.tag_, token.dep_) for token in doc] == [
        ("ZZZ", "nsubj"),
        ("ZZZ", "ROOT"),
        ("ZZZ", "obj"),
    ]


@pytest.mark.xfail(
    strict=True, reason="with no stop, the labeller takes NN before VBZ for a compound's first half"
)
def test_a_users_tags_are_kept_and_used(nlp):
    order, remark = (
        nlp(Doc(nlp.vocab, words=["Ship", "orders"], tags=tags))
        for tags in (["VB", "NNS"], ["NN", "VBZ"])
    )
    assert [(t.tag_, t.pos_, t.dep_) for t in order] == [
        ("VB", "VERB", "ROOT"),
        ("NNS", "NOUN", "obj"),
    ]
    assert [(t.tag_, t.pos_, t.dep_) for t in remark] == [
        ("NN", "NOUN", "nsubj"),
        ("VBZ", "VERB", "ROOT"),
    ]


def test_noun_chunks_include_objects(nlp):
    doc = nlp("Maria Lopez walked my old friend's dog to a pond in the city park.")
    assert [chunk.text for chunk in doc.noun_chunks] == [
        *("Maria Lopez", "my old friend's dog", "a pond", "the city park")
    ]


def test_noun_chunks_of_spacys_own_labels_are_left_to_spacy(nlp):
    labels = {"deps": ["ROOT", "prep", "pobj"], "heads": [0, 0, 1], "pos": ["VERB", "ADP", "NOUN"]}
    doc = Doc(nlp.vocab, words=["Look", "at", "birds"], **labels)
    assert [chunk.text for chunk in doc.noun_chunks] == ["birds"]


def test_displacy_and_the_dependency_matcher(nlp):
    doc = nlp(TEXTS[0])
    assert "nsubj" in displacy.render(doc, jupyter=False)
    verb = {"RIGHT_ID": "verb", "RIGHT_ATTRS": {"POS": "VERB"}}
    thing = {"LEFT_ID": "verb", "REL_OP": ">", "RIGHT_ID": "thing", "RIGHT_ATTRS": {"DEP": "obj"}}
    matcher = DependencyMatcher(nlp.vocab)
    matcher.add("object", [[verb, thing]])
    assert [tokens for _, tokens in matcher(doc)] == [[3, 5]]


def test_sits_beside_spacys_entity_recogniser_and_lemmatizer(nlp, tmp_path):
    mixed = blank("ner", "beam_dep", "lemmatizer", lang="en")
    mixed.get_pipe("ner").add_label("ANIMAL")
    mixed.initialize()
    mixed.to_disk(tmp_path)
    doc = spacy.load(tmp_path)(TEXTS[0])
    assert analysis(doc) == analysis(nlp(TEXTS[0]))
    assert [doc[3].lemma_, doc[8].lemma_] == ["chase", "run"]
    entities = mixed.get_pipe("ner")(mixed.make_doc(TEXTS[0])).to_array("ENT_IOB")
    assert np.array_equal(doc.to_array("ENT_IOB"), entities)


def test_load_takes_overrides_and_exclusions():
    config = {"components.beam_dep.beam_width": 1}
    nlp = spacy_beam.load(
        "en", config=config, exclude=["beam_sent", "beam_tag", "beam_con", "beam_lemma"]
    )
    assert nlp.pipe_names == ["beam_dep"]
    assert nlp.get_pipe("beam_dep").beam_width == 1
    assert nlp("Birds sing.")[0].dep_ == "nsubj"
    assert {"nsubj:pass", "ROOT"} < set(nlp.pipe_labels["beam_dep"])


def test_the_bundled_pipeline_says_where_it_comes_from(nlp):
    assert tuple(nlp.pipe_names) == PIPELINE
    assert "CC BY-SA 4.0" in nlp.meta["license"]
    assert "Silveira" in (spacy_beam.path("en") / "README.md").read_text()
    with pytest.raises(ValueError, match="no bundled pipeline named 'tlh'. Choose from: en"):
        spacy_beam.load("tlh")


@pytest.mark.parametrize(
    ("text", "verb"),
    [
        ("Did the price drop?", 3),
        ("Did the old keeper light the lamp?", 4),
        ("Heat oil in a pan.", 0),
    ],
)
def test_a_verb_that_could_be_a_noun_heads_its_question_or_command(nlp, text, verb):
    token = nlp(text)[verb]
    assert (token.tag_, token.dep_) == ("VB", "ROOT")


@pytest.mark.parametrize("text", ["Which book did she choose?", "What song will the band play?"])
def test_a_fronted_object_is_no_second_subject(nlp, text):
    doc = nlp(text)
    assert doc[1].dep_ == "obj"
    assert [token.dep_ for token in doc].count("nsubj") == 1


def test_a_tag_that_the_word_never_had_brings_its_usual_part_of_speech(nlp):
    doc = nlp(Doc(nlp.vocab, words=["Time", "flies"], tags=["VB", "NNS"]))
    assert (doc[0].pos_, doc[0].dep_) == ("VERB", "ROOT")
