"""Training tiny pipelines in tests. The sentences and their labels are model-labelled."""

from pathlib import Path

import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_beam.training.reader import create_corpus

ASSETS = Path(__file__).parent.parent / "assets"
PIPELINE = ("beam_sent", "beam_tag", "beam_dep")


def blank(*names, lang="xx", **config):
    nlp = spacy.blank(lang)
    for name in names:
        nlp.add_pipe(name, config=config)
    return nlp


def sample(nlp, part="train"):
    return list(create_corpus(ASSETS / f"sample-{part}.conllu")(nlp))


def example(nlp, text, **annotation):
    reference = Doc(nlp.vocab, words=text.split(), **annotation)
    return Example(nlp.make_doc(text), reference)


def train(nlp, examples=None, epochs=15):
    examples = examples or sample(nlp)
    nlp.initialize(lambda: examples)
    for _ in range(epochs):
        nlp.update(examples)
    return nlp


def analysis(doc):
    """All that the components write, for the words of a Doc."""
    words = [token for token in doc if not token.is_space]
    number = {token.i: place for place, token in enumerate(words)}
    return [
        (t.text, t.tag_, t.pos_, str(t.morph), number[t.head.i], t.dep_, t.sent.root.text)
        for t in words
    ]


def assert_trees(doc):
    """Each sentence has one root, which all its tokens reach without leaving it."""
    for sentence in doc.sents:
        roots = [token for token in sentence if token.head == token]
        assert [token.dep_ for token in roots] == ["ROOT"]
        assert all(
            token.dep_ and sentence.start <= token.head.i < sentence.end for token in sentence
        )
        assert len(list(roots[0].subtree)) == len(sentence)
