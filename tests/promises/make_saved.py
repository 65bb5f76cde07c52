"""Saves tiny pipelines and Docs in today's file format, with the output that they must keep giving.

Run it once for each new format version, and never again for an old one:

    PYTHONPATH=tests python tests/promises/make_saved.py
"""

import json
import re

import chinese_samples
import spacy
from made_up_treebanks import iberian
from saved_samples import alternatives, describe, folder, texts
from spacy.tokenizer import Tokenizer
from spacy.tokens import DocBin
from spacy.training import Example
from spacy.util import minibatch
from training_samples import ASSETS, sample

from spacy_beam.corpus.docs import to_written_doc
from spacy_beam.engine.weights.storage import FORMAT
from spacy_beam.training.reader import create_corpus

SMALL = {"max_weights": 600}
N_BEST = {**SMALL, "n_best": 2}


def english():
    nlp = spacy.blank("xx")
    nlp.tokenizer = Tokenizer(nlp.vocab, rules={}, suffix_search=re.compile(r"[.,?!]$").search)
    nlp.add_pipe("beam_sent", config=SMALL)
    nlp.add_pipe("beam_tag", config=SMALL)
    parser = nlp.add_pipe("beam_dep", config={**N_BEST, "confidence": True})
    train(
        nlp, list(create_corpus(ASSETS / "sample-train.conllu", sentences_per_doc=3, limit=5)(nlp))
    )
    parser.calibrate(sample(nlp, "dev"))
    other = spacy.blank("xx", vocab=nlp.vocab)
    other.add_pipe("beam_con", config=N_BEST)
    train(other, list(create_corpus(ASSETS / "everyday.ptb", limit=1)(nlp)))
    nlp.add_pipe("beam_con", source=other)
    return nlp


def multiwords():
    nlp = spacy.blank("xx")
    nlp.tokenizer = Tokenizer(nlp.vocab, rules={})
    for factory in "beam_tok", "beam_tag", "beam_lemma":
        nlp.add_pipe(factory, config=SMALL)
    references = [to_written_doc(nlp.vocab, each) for each in minibatch(iberian(200), 4)]
    train(nlp, [Example(nlp.make_doc(doc.text), doc) for doc in references])
    return nlp


def train(nlp, examples):
    nlp.initialize(lambda: examples)
    for _ in range(12):
        nlp.update(examples)


def chinese(factory):
    nlp = chinese_samples.trained(factory, **N_BEST)
    nlp.get_pipe(factory).add_words([("蓝莓酸奶", "NN")])
    return nlp


def main():
    target = folder(FORMAT)
    target.mkdir()
    pipelines = {"english": english(), "seg": chinese("beam_seg"), "joint": chinese("beam_joint")}
    pipelines["multiwords"] = multiwords()
    for name, nlp in pipelines.items():
        nlp.to_disk(target / name, exclude=["vocab"])
    docs = [d for name, own in texts(FORMAT).items() for d in spacy.load(target / name).pipe(own)]
    DocBin(docs=docs, store_user_data=True).to_disk(target / "docs.spacy")
    lines = (
        json.dumps(describe(doc) | alternatives(doc), ensure_ascii=False) + "\n" for doc in docs
    )
    (target / "expected.jsonl").write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
