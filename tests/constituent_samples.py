"""A small constituent parser, and the model-labelled trees that it learns."""

import spacy
from spacy.tokens import Doc
from spacy.training import Example
from tree_samples import GO, READS

from spacy_beam.corpus.brackets import from_string, to_doc
from spacy_beam.corpus.docs import without_answers
from spacy_beam.trees import get_trees

TREEBANK = [
    READS,
    GO,
    "(S (NP (PRP I)) (VP (VBP am) (VP (VBG painting) (NP (DT the) (NN fence)))) (. .))",
    "(S (NP (DT The) (NN tide)) (VP (VBD rose)) (. .))",
    "(S (NP (NN Time)) (VP (VBZ flies)))",
    "(S (VP (VB Watch) (NP (NNS birds))))",
    "(S (NP (NNP New) (NNP York)) (VP (VBZ sleeps)) (. .))",
    "(TOP (INTJ (UH Hello)) (. .))",
]


def examples(nlp, texts):
    docs = [to_doc(nlp.vocab, from_string(text)) for text in texts]
    return [Example(without_answers(doc), doc) for doc in docs]


def train(texts, epochs=30, **config):
    nlp = spacy.blank("en")
    nlp.add_pipe("beam_con", config={"beam_width": 4, **config})
    corpus = examples(nlp, texts)
    nlp.initialize(lambda: corpus)
    for _ in range(epochs):
        nlp.update(corpus)
    return nlp


def trained():
    # Several copies, so that each fold's tagger knows the words, and the parser meets true tags.
    paragraph = " ".join([TREEBANK[3], READS, TREEBANK[3], TREEBANK[2]])
    return train([*TREEBANK, paragraph] * 5, epochs=15)


def configured(nlp, **config):
    other = spacy.blank("en")
    other.add_pipe("beam_con", config=config).from_bytes(nlp.get_pipe("beam_con").to_bytes())
    return other


def sentence(nlp, text, **annotation):
    words = text.split(" ")
    starts = [True] + [False] * (len(words) - 1)
    return Doc(nlp.vocab, words=words, sent_starts=starts, **annotation)


def printed(doc):
    return [str(each) for each in get_trees(doc)]
