"""Small pipelines for tests of mechanics, which retraining the bundled ones must not break.

The fixture `small_bundles` puts them in the bundled pipelines' place, so that `load("en")` and
`add_pipe` find them. They are trained once in each process, on our own model-labelled samples.
"""

import chinese_samples
import spacy
from training_samples import ASSETS, blank, sample, train

from spacy_beam.training.reader import create_corpus

ENGLISH = ("beam_sent", "beam_tag", "beam_dep")


def add_lemmatizer(nlp):
    lemmatizer, examples = nlp.add_pipe("beam_lemma"), sample(nlp)
    lemmatizer.initialize(lambda: examples, nlp=nlp)
    lemmatizer.update(examples)


def save(folder):
    """Write `en` and `zh`, with the components that the bundled ones have."""
    english = train(blank(*ENGLISH, lang="en"), epochs=10)
    english.get_pipe("beam_dep").calibrate(create_corpus(ASSETS / "sample-dev.conllu")(english))
    trees = spacy.blank("en", vocab=english.vocab)
    trees.add_pipe("beam_con")
    train(trees, list(create_corpus(ASSETS / "everyday.ptb", limit=9)(trees)), epochs=6)
    english.add_pipe("beam_con", source=trees)
    add_lemmatizer(english)
    english.to_disk(folder / "en")

    chinese = chinese_samples.trained("beam_joint", "beam_sent", "beam_tag", "beam_dep")
    (folder / "zh").mkdir()
    chinese.remove_pipe("beam_tag")[1].to_disk(folder / "zh" / "beam_tag")
    chinese_samples.trained("beam_seg").get_pipe("beam_seg").to_disk(folder / "zh" / "beam_seg")
    add_lemmatizer(chinese)
    chinese.to_disk(folder / "zh")
