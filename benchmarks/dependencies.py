"""Speed, start-up time and memory beside spaCy's own parser, in one run on one thread.

    python benchmarks/dependencies.py SPACY_PIPELINE en_ewt-ud-test.conllu

docs/dependencies.md says how to train the spaCy pipeline. Times are CPU time, the best of several.
"""

import os

os.environ["OMP_NUM_THREADS"] = "1"

import argparse
import gc
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import spacy
from spacy.language import Language
from thinc.api import use_ops

import spacy_beam
from spacy_beam.corpus.reader import create_corpus

ROUNDS = 3
START = "import spacy; nlp = spacy.blank('en'); "
PROGRAMS = {
    "spacy.blank alone": START + "nlp('Birds sing.')",
    "with beam_dep": START + "nlp.add_pipe('beam_dep'); nlp('Birds sing.')",
}


def load_spacy(path: Path, use_blis: bool) -> Language:
    with use_ops("numpy", use_blis=use_blis):
        return spacy.load(path)


def words_per_second(load: Callable[[], Language], texts: list[str]) -> list[float]:
    """With a fresh pipeline, whose tokenizer has seen none of the words; and then again."""
    nlp, speeds = load(), []
    nlp("Load the kernels. Then start the clock.")
    for _ in range(2):
        gc.collect()  # Or one pipeline would pay for the last one's garbage.
        start = time.process_time()
        words = sum(len(doc) for doc in nlp.pipe(texts))
        speeds.append(words / (time.process_time() - start))
    return speeds


def start_up(program: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of a new process."""
    report = (
        "; import time; print(time.process_time(), "
        "*[line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line])"
    )
    seconds, peak = subprocess.check_output([sys.executable, "-c", program + report]).split()
    return float(seconds), int(peak) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spacy_pipeline", type=Path)
    parser.add_argument("treebank", type=Path)
    arguments = parser.parse_args()
    texts = [example.text for example in create_corpus(arguments.treebank)(spacy.blank("en"))]
    pipelines: dict[str, Callable[[], Language]] = {
        "spaCy, with BLIS": lambda: load_spacy(arguments.spacy_pipeline, True),
        "spaCy, with numpy": lambda: load_spacy(arguments.spacy_pipeline, False),
        "sentences, tags, dependencies": lambda: spacy_beam.load("en", exclude=["beam_con"]),
        "the whole English pipeline": lambda: spacy_beam.load("en"),
        "the tokenizer alone": lambda: spacy.blank("en"),
    }
    rounds = [[words_per_second(load, texts) for load in pipelines.values()] for _ in range(ROUNDS)]
    speeds = np.max(rounds, axis=0)
    print(f"{'words/s':32}{'first sight':>17}{'second sight':>17}")
    for name, row, ratios in zip(pipelines, speeds, speeds / speeds[:2].max(axis=0), strict=True):
        cells = (f"{speed:10,.0f}{ratio:6.1f}x" for speed, ratio in zip(row, ratios, strict=True))
        print(f"{name:32}{''.join(cells)}")
    starts = np.min([list(map(start_up, PROGRAMS.values())) for _ in range(2 * ROUNDS)], axis=0)
    for name, (seconds, megabytes) in zip(PROGRAMS, starts, strict=True):
        print(f"{name:32}{seconds:10.2f} s to the first Doc, {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
