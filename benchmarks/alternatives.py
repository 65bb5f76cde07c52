"""The figures and plots of docs/alternatives.md: oracles, confidence and constraints.

python benchmarks/alternatives.py en en_ewt-ud-test.conllu --plots docs
"""

from argparse import ArgumentParser
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from spacy.tokens import Doc

from spacy_beam.cli import models
from spacy_beam.corpus.docs import given_words
from spacy_beam.corpus.sentence import Sentence
from spacy_beam.corpus.treebank import Reader
from spacy_beam.engine.jit.compiler import Array

BINS = 10
BLUE, GREY = "#2563eb", "#8a94a6"


class Treebank:
    def __init__(self, model: str, path: str) -> None:
        self.model = model
        self.sentences: list[Sentence] = [s for file in Reader().sentences(path) for s in file]
        self.heads = [
            np.array([word.head - 1 if word.head else i for i, word in enumerate(sentence.words)])
            for sentence in self.sentences
        ]

    def parse(self, **settings: Any) -> list[Doc]:
        self.nlp = models.load(self.model, trees=False, settings={"beam_dep": settings})
        return list(self.nlp.pipe(given_words(self.nlp.vocab, each) for each in self.sentences))

    def is_right(self, docs: Iterable[Doc]) -> Array:
        found = [token.head.i for doc in docs for token in doc]
        return np.array(found) == np.concatenate(self.heads)


def oracles(treebank: Treebank) -> None:
    print("| `n_best` | UAS of the first | Oracle UAS |\n|--:|--:|--:|")
    for n_best in 2, 4, 16, 64:
        docs = treebank.parse(n_best=n_best)
        pairs = zip(docs, treebank.heads, strict=True)
        best = sum(max((gold == p.heads).sum() for p in doc[:]._.parses) for doc, gold in pairs)
        is_right = treebank.is_right(docs)
        print(f"| {n_best} | {100 * is_right.mean():.1f} | {100 * best / len(is_right):.1f} |")


def area_under_roc(chances: Array, is_right: Array) -> float:
    """How often a wrong head has less confidence than a right one. A tie counts half."""
    right = np.sort(chances[is_right])
    below = sum(np.searchsorted(right, chances[~is_right], side) for side in ("left", "right"))
    return 1 - np.mean(below) / 2 / len(right)


def reliability(chances: Array, is_right: Array) -> tuple[Array, Array, Array]:
    """The size, the mean confidence and the accuracy of each bin that has words."""
    bins = np.unique(np.minimum((chances * BINS).astype(int), BINS - 1), return_inverse=True)[1]
    sizes = np.bincount(bins)
    return sizes, np.bincount(bins, chances) / sizes, np.bincount(bins, is_right) / sizes


def confidence(treebank: Treebank, plots: Path | None) -> None:
    docs = treebank.parse(confidence=True)
    chances = np.array([token._.head_confidence for doc in docs for token in doc])
    is_right = treebank.is_right(docs)
    sizes, promised, kept = reliability(chances, is_right)
    error = np.average(np.abs(promised - kept), weights=sizes)
    print(
        f"\nCalibration error {error:.3f}, area under ROC {area_under_roc(chances, is_right):.3f}"
    )
    print("\n| Confidence of at least | Words | UAS |\n|--:|--:|--:|")
    for bar in 0, 0.5, 0.8, 0.9, 0.95:
        chosen = chances >= bar
        if chosen.any():
            print(f"| {bar} | {chosen.mean():.0%} | {100 * is_right[chosen].mean():.1f} |")
    if plots:
        surest_first = is_right[np.argsort(-chances, kind="stable")]
        coverage = np.linspace(0.05, 1, 39)
        accuracy = [surest_first[: round(share * len(chances))].mean() for share in coverage]
        plot(plots / "reliability.svg", promised, kept, "Confidence", has_diagonal=True)
        plot(plots / "coverage.svg", coverage, np.array(accuracy), "Words kept, surest first")
    corrections(treebank, docs)


def corrections(treebank: Treebank, docs: list[Doc]) -> None:
    """Fix each sentence's least sure head to the gold's, and parse again."""
    before, edited = treebank.is_right(docs), 0
    for doc, gold in zip(docs, treebank.heads, strict=True):
        word = min(doc, key=lambda token: token._.head_confidence)
        word._.fixed_head = doc[gold[word.i]]
        edited += word.head.i != gold[word.i]
    print(f"\nUAS {100 * before.mean():.1f}")
    print(f"With one head a sentence corrected: {100 * (before.sum() + edited) / len(before):.1f}")
    print(f"Parsed again around it: {100 * treebank.is_right(treebank.nlp.pipe(docs)).mean():.1f}")


def plot(path: Path, x: Array, y: Array, title: str, has_diagonal: bool = False) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    colours = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    style: Any = {"svg.fonttype": "none", "svg.hashsalt": "0", **dict.fromkeys(colours, GREY)}
    with matplotlib.rc_context(style):
        figure = Figure((3.6, 3), layout="constrained")
        axes = figure.subplots()
        axes.spines[["top", "right"]].set_visible(False)
        if has_diagonal:
            axes.plot([0, 100], [0, 100], color=GREY, lw=0.8, ls="--")
        axes.plot(100 * x, 100 * y, color=BLUE, marker="o" if has_diagonal else "", ms=4)
        axes.set(xlabel=f"{title}, %", ylabel="Right heads, %")
        unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(path, transparent=True, metadata=unsigned)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("model", help="a bundled pipeline, or a folder")
    parser.add_argument("test", help="a treebank that the model was not calibrated on")
    parser.add_argument("--plots", type=Path, metavar="FOLDER", help="where to write two SVGs")
    options = parser.parse_args()
    treebank = Treebank(options.model, options.test)
    oracles(treebank)
    confidence(treebank, options.plots)
