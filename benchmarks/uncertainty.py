"""Scores one pipeline, or one against another, with 95% bootstrap intervals over the sentences.

python benchmarks/uncertainty.py GOLD MODEL [RIVAL] --from sentences
"""

import sys
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import spacy

from spacy_beam.cli import run_script
from spacy_beam.cli.analysis import analyse_text, analyse_words
from spacy_beam.corpus.records import Passage
from spacy_beam.corpus.sentence import Sentence
from spacy_beam.corpus.treebank import Reader
from spacy_beam.scoring.comparison.significance import estimate
from spacy_beam.scoring.summary import summarise


def counts(model: Path, gold: Sequence[Sentence], start: str) -> dict[str, np.ndarray]:
    """For each of the scores of `evaluate`, the (sentences, 3) counts that `estimate` takes."""
    nlp = spacy.load(model)
    if start == "sentences":
        texts = ("".join(word.form for word in sentence.words) for sentence in gold)
        system = analyse_text(nlp, (Passage(text, is_sentence=True) for text in texts))
    else:
        system = analyse_words(nlp, gold, with_tags=start == "tags")
    tables: dict[str, np.ndarray] = defaultdict(lambda: np.zeros((len(gold), 3)))
    for number, (truth, guess) in enumerate(zip(gold, system, strict=True)):
        for name, score in summarise([truth], [guess]).to_dict().items():
            tables[name][number] = score["correct"], score["gold"], score["system"]
    return tables


def run(options: Namespace) -> None:
    gold = list(chain(*Reader().sentences(options.gold)))
    models = [
        counts(model, gold, options.start) for model in (options.model, options.rival) if model
    ]
    print(
        f"{'F':<24}", *(f"{each:>15}" for each in ("Model", "Rival", "Lead")[: 2 * len(models) - 1])
    )
    for name in (name for name, table in models[0].items() if table[:, 0].any()):
        tables = [model[name] for model in models]
        figures = [*map(estimate, tables), *([estimate(*tables)] if options.rival else [])]
        print(f"{name:<24}", *(f"{100 * f:8.2f} ± {100 * doubt:.2f}" for f, doubt in figures))


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("gold", type=Path, help="an annotated file, or a folder")
    parser.add_argument("model", type=Path)
    parser.add_argument("rival", type=Path, nargs="?")
    parser.add_argument(
        "--from",
        dest="start",
        choices=("sentences", "words", "tags"),
        required=True,
        help="what the pipelines are given: unspaced sentences, their words, or also gold tags",
    )
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
