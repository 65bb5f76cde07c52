"""Speed, start-up time and memory beside spaCy's own parser, in one run on one thread.

    python benchmarks/dependencies.py SPACY_PIPELINE en_ewt-ud-test.conllu

docs/dependencies.md says how to train the spaCy pipeline. Times are CPU time.
"""

import os

os.environ["OMP_NUM_THREADS"] = "1"

import argparse
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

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


def words_per_second(load: Callable[[], Language], texts: list[str]) -> float:
    """A fresh pipeline each time, so that the tokenizer has seen none of the words."""
    nlp = load()
    nlp("Load the kernels. Then start the clock.")
    start = time.process_time()
    words = sum(len(doc) for doc in nlp.pipe(texts))
    return words / (time.process_time() - start)


def start_up(program: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of a new process."""
    report = "; print(*[line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line])"
    before = sum(os.times()[2:4])
    peak = subprocess.check_output([sys.executable, "-c", program + report])
    return sum(os.times()[2:4]) - before, int(peak) / 1024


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
    speeds = [median(column) for column in zip(*rounds, strict=True)]
    for name, speed in zip(pipelines, speeds, strict=True):
        print(f"{name:32}{speed:10,.0f} words/s {speed / max(speeds[:2]):6.1f}x")
    for name, program in PROGRAMS.items():
        seconds, megabytes = min(start_up(program) for _ in range(ROUNDS))
        print(f"{name:32}{seconds:10.2f} s to the first Doc, {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
