"""Saves tiny pipelines and Docs in today's file format, with the output that they must keep giving.

Run it once for each new format version, and never again for an old one:

    PYTHONPATH=tests python tests/promises/make_saved.py
"""

import json
import re

import chinese_samples
import spacy
from saved_samples import TEXTS, alternatives, describe, folder
from spacy.tokenizer import Tokenizer
from spacy.tokens import DocBin
from training_samples import ASSETS, sample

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
    for name, nlp in pipelines.items():
        nlp.to_disk(target / name, exclude=["vocab"])
    docs = [doc for name in TEXTS for doc in spacy.load(target / name).pipe(TEXTS[name])]
    DocBin(docs=docs, store_user_data=True).to_disk(target / "docs.spacy")
    lines = (
        json.dumps(describe(doc) | alternatives(doc), ensure_ascii=False) + "\n" for doc in docs
    )
    (target / "expected.jsonl").write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
