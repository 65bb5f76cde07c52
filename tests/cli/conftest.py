import io
import sys
from typing import NamedTuple

import pytest
import spacy
from spacy.language import Language
from treebank_samples import ENGLISH

from spacy_beam.cli import main, models
from spacy_beam.corpus.brackets import from_string
from spacy_beam.trees import set_trees
from spacy_beam.trees.tree import bracket_word


@Language.factory("beam_chain", default_config={"threads": 1})
def make_chain(nlp, name, threads):
    """A parser whose trees are plain to see: each word hangs from the one before it."""

    def chain(doc):
        for sentence in list(doc.sents):
            for token in sentence:
                token.pos_ = token.pos_ or "NOUN"
                token.dep_ = "ROOT" if token.i == sentence.start else f"threads{threads}"
                token.head = doc[max(token.i - 1, sentence.start)]
        return doc

    return chain


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    nlp.add_pipe("beam_chain")
    nlp.to_disk(folder := tmp_path_factory.mktemp("model"))
    return folder


@Language.factory("flat_trees")
def make_flat_trees(nlp, name):
    """A constituent parser that makes each sentence one noun phrase of nouns."""

    def parse(doc):
        leaves = (" ".join(bracket_word(t.text, t.tag_ or "NN") for t in s) for s in doc.sents)
        set_trees(doc, from_string("".join(f"(NP {each})" for each in leaves)))
        return doc

    return parse


@pytest.fixture(scope="session")
def tree_model(tmp_path_factory):
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    nlp.add_pipe("flat_trees")
    nlp.to_disk(folder := tmp_path_factory.mktemp("trees"))
    return folder


@pytest.fixture(scope="session")
def characters(tmp_path_factory):
    """A segmenter that makes each character a word."""
    spacy.blank("zh").to_disk(folder := tmp_path_factory.mktemp("characters"))
    return folder


@pytest.fixture(scope="session")
def pipelines():
    return {}


@pytest.fixture
def loaded(pipelines, monkeypatch):
    """Each pipeline is loaded once for all the tests that ask for this."""
    load = models.load

    def load_once(*arguments, **options):
        key = repr((arguments, options))
        return pipelines.get(key) or pipelines.setdefault(key, load(*arguments, **options))

    monkeypatch.setattr(models, "load", load_once)
    return pipelines


@pytest.fixture
def gold(tmp_path):
    (path := tmp_path / "gold.conllu").write_text(ENGLISH, encoding="utf-8")
    return path


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch):
    """Run a command in this process."""

    def run(*arguments, stdin=""):
        stream = io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin.encode())))
        monkeypatch.setattr(sys, "stdin", stream)
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
