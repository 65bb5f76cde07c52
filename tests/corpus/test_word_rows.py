"""A Doc has one token for *du*, and keeps its words."""

import pickle
from dataclasses import astuple

import pytest
import spacy
from hypothesis import given
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab
from treebank_samples import ENGLISH, FRENCH, read, repeatable, sentences, table, written

import spacy_beam
from spacy_beam.corpus.docs import from_doc, to_doc, to_written_doc

# The second word is the higher. A plain word hangs from the first, and that from a distant word.
TANGLED = table("""
    1 Quer querer VERB _ _ 0 root
    2 mesmo mesmo ADV _ _ 3 advmod
    3-4 daquilo _ _ _ _ _ _ _ SpaceAfter=No
    3 de de ADP _ _ 4 case
    4 aquilo aquilo PRON _ Gender=Masc 1 obl
    5 ? ? PUNCT _ _ 1 punct
""")


@pytest.fixture(autouse=True)
def extensions():
    spacy_beam.register_extensions()


def columns(sentence):
    return [astuple(word)[:7] for word in sentence.words]


def words_of(doc):
    return [[tuple(word) for word in token._.words] for token in doc]


def test_the_token_has_its_head_words_analysis():
    doc = to_written_doc(Vocab(), read(TANGLED))
    assert doc.text == "Quer mesmo daquilo?"
    token = doc[2]
    assert (token.lemma_, token.pos_, token.dep_, token.head.i) == ("aquilo", "PRON", "obl", 0)
    assert words_of(doc)[1:3] == [
        [("mesmo", "mesmo", "ADV", "", "", 3, "advmod", 2)],
        [
            ("de", "de", "ADP", "", "", 4, "case", 3),
            ("aquilo", "aquilo", "PRON", "", "Gender=Masc", 1, "obl", 4),
        ],
    ]


def test_words_are_numbered_by_sentence_and_white_space_has_none():
    doc = spacy.blank("xx")("Go  on")
    assert [[(w.id, w.head) for w in token._.words] for token in doc] == [
        [(1, None)],
        [],
        [(2, None)],
    ]
    doc = to_written_doc(Vocab(), read(TANGLED + FRENCH))
    assert [(w.id, w.form, w.head) for w in doc[6]._.words] == [(3, "de", 5), (4, "le", 5)]


@repeatable
@given(sentences())
def test_any_sentence_comes_back_from_a_doc_of_its_tokens(sentence):
    doc = to_written_doc(Vocab(), [sentence, sentence])
    plain = from_doc(to_doc(Vocab(), [sentence]))[0]
    for back in from_doc(doc):
        assert columns(back) == columns(plain)
        assert [t[:3] for t in back.tokens()] == [t[:3] for t in sentence.tokens()]
    found = [(word.form, word.head) for token in doc for word in token._.words]
    assert found == [(word.form, word.head) for word in plain.words] * 2


COPIES = {
    "DocBin": lambda doc: next(
        DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(Vocab())
    ),
    "bytes": lambda doc: Doc(Vocab()).from_bytes(doc.to_bytes()),
    "pickle": lambda doc: pickle.loads(pickle.dumps(doc)),
    "json": lambda doc: Doc(Vocab()).from_json(doc.to_json()),
    "from_docs": lambda doc: Doc.from_docs([doc, doc]),
    "copy": Doc.copy,
}


@pytest.mark.parametrize("way", COPIES)
def test_words_survive(way):
    doc = to_written_doc(Vocab(), read(TANGLED + FRENCH))
    assert words_of(COPIES[way](doc))[-len(doc) :] == words_of(doc)


@pytest.mark.parametrize("way", ["copy", "DocBin"])
def test_words_follow_merges(way):
    doc = COPIES[way](to_written_doc(Vocab(), read(FRENCH + TANGLED)))
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:4])
    doc = COPIES["DocBin"](doc)
    assert [word.form for word in doc[0]._.words] == ["Il parle du port"]
    assert columns(from_doc(doc)[1]) == columns(read(TANGLED)[0])


def test_english_contractions_get_range_lines():
    doc = to_doc(spacy.blank("en").vocab, read(ENGLISH))
    assert written(from_doc(doc)).splitlines()[3:6] == [
        "2-3\tdon't" + "\t_" * 8,
        "2\tdo\tdo\tAUX\tVBP\t_\t4\taux\t_\t_",
        "3\tn't\tnot\tPART\tRB\t_\t4\tadvmod\t_\t_",
    ]


def test_only_clitics_make_an_english_range():
    doc = spacy.blank("en")("I cannot say, 'they’ll pay 5km', and Jo's shouldn't've; dogs' food")
    doc[-2].tag_ = "POS"
    [sentence] = from_doc(doc)
    forms = [multiword.form for multiword in sentence.multiwords]
    assert forms == ["cannot", "they’ll", "Jo's", "shouldn't've", "dogs'"]
    assert sentence.text == doc.text
