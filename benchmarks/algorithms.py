"""Trains every dependency algorithm with its defaults, and prints its accuracy and speed.

    python benchmarks/algorithms.py en=FOLDER zh=FOLDER hu=FOLDER [--yardstick PIPELINE]

A folder holds *-ud-train.conllu and *-ud-test.conllu. Training is that of configs/ud.cfg, except
that a language's sentence splitter, tagger and jackknifed tags are made once, for all the parsers.
Each result is kept in the output folder as soon as it is known, so a second run goes on where the
first stopped. Delete a file there to have it made again. Speeds are measured afresh each time.
"""

import json
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import spacy
from spacy.language import Language
from thinc.api import use_ops

from spacy_beam.cli import run_script, unquoted
from spacy_beam.cli.analysis import analyse_words
from spacy_beam.corpus import conllu, docs
from spacy_beam.corpus.sentence import Sentence
from spacy_beam.corpus.treebank import Reader
from spacy_beam.engine.weights import storage
from spacy_beam.errors import InputError
from spacy_beam.files import open_whole, write_text
from spacy_beam.pipeline.docs.batch import Batch
from spacy_beam.pipeline.docs.gold import gold_trees
from spacy_beam.pipeline.persistence.stored import Weights
from spacy_beam.scoring.comparison.parses import ParsedCorpus
from spacy_beam.tasks.lexical.lookup import Lookup
from spacy_beam.training.jackknife import jackknife
from spacy_beam.training.reader import create_corpus

EPOCHS = 12  # As in configs/ud.cfg.
ROUNDS = 3


class Run(NamedTuple):
    algorithm: str
    settings: dict[str, Any] = {}
    weights: str = ""  # The run whose weights it uses, if they are the same as its own would be.


RUNS = {
    "combined": Run("combined"),
    "transition": Run("transition"),
    "greedy": Run("greedy"),
    "pacm": Run("pacm"),
    "papm": Run("papm", weights="pacm"),
    "lookahead": Run("lookahead"),
    "graph": Run("graph"),
    "mst": Run("mst"),
    "stacked": Run("stacked"),
    "stacked-greedy": Run("stacked", {"base": "greedy"}),
}


class Treebank:
    """One language's experiments. Whatever is asked for is read from its folder, or made."""

    def __init__(self, argument: str, output: Path, epochs: int) -> None:
        self.language, _, source = argument.partition("=")
        found = [sorted(Path(source).glob(f"*-ud-{part}.conllu")) for part in ("train", "test")]
        if not all(found):
            raise InputError(
                f"{argument}: give LANGUAGE=FOLDER, where the folder has *-ud-train.conllu and "
                "*-ud-test.conllu."
            )
        (self.train, *_), (self.test, *_) = found
        self.folder = output / self.language
        self.epochs = epochs

    @cached_property
    def gold(self) -> ParsedCorpus:
        return _read(self.test)

    @cached_property
    def tagger(self) -> Language:
        if not (self.folder / "tagger" / "beam_tag" / "model").exists():
            nlp = spacy.blank("xx")
            pipes = nlp.add_pipe("beam_sent"), nlp.add_pipe("beam_tag")
            examples = list(create_corpus(self.train, given="words")(nlp))
            nlp.initialize(lambda: examples)
            for _ in range(EPOCHS):
                for pipe in pipes:
                    pipe.update(examples)  # type: ignore[attr-defined]
            self.folder.mkdir(parents=True, exist_ok=True)
            nlp.to_disk(self.folder / "tagger")
        return spacy.load(self.folder / "tagger")

    @cached_property
    def corpus(self) -> Batch:
        return self._batch(_read(self.train))

    def pipeline(self, name: str) -> Language:
        run, nlp = RUNS[name], spacy.blank("xx", vocab=self.tagger.vocab)
        pipe: Any = nlp.add_pipe("beam_dep", config={"algorithm": run.algorithm, **run.settings})
        file = self.folder / f"{run.weights or name}.model"
        if run.weights and not file.exists():
            self.pipeline(run.weights)
        if not file.exists():
            self._train(name, pipe, file)
        task = pipe.load_task(storage.unpack(file.read_bytes(), pipe.TASK.KIND, str(file)))
        pipe.adopt(Weights(task, self.tagger.get_pipe("beam_tag"), borrowed=True))
        return nlp

    def parses(self, name: str) -> ParsedCorpus:
        file = self.folder / f"{name}.conllu"
        if not file.exists():
            sentences = list(analyse_words(self.pipeline(name), self.gold.sentences))
            with open_whole(file) as stream:
                conllu.write(sentences, stream)
            print(f"{self.language}: {name} is done", file=sys.stderr, flush=True)
        return _read(file)

    def figure(self, name: str, measure: Callable[[], Any]) -> Any:
        file = self.folder / f"{name}.json"
        if not file.exists():
            write_text(json.dumps(measure()), file)
        return json.loads(file.read_text())

    def speeds(self, pipelines: dict[str, Language]) -> dict[str, float]:
        """Words a CPU second, tagging included: the median of rounds in which all take turns."""
        rounds = [list(map(self._seconds, pipelines.values())) for _ in range(ROUNDS)]
        return dict(zip(pipelines, len(self.gold.words) / np.median(rounds, axis=0), strict=True))

    def _seconds(self, nlp: Language) -> float:
        given = [docs.given_words(nlp.vocab, each) for each in self.gold.sentences]
        start = time.process_time()
        for _ in nlp.pipe(given):
            pass
        return time.process_time() - start

    def _batch(self, parses: ParsedCorpus) -> Batch:
        return Batch(docs.to_doc(self.tagger.vocab, [each]) for each in parses.sentences)

    def _train(self, name: str, pipe: Any, file: Path) -> None:
        tagger: Any = self.tagger.get_pipe("beam_tag")
        (words, trees, _), tags = gold_trees(self.corpus), self.corpus.tags()

        def jackknifed() -> list[int]:
            folds = jackknife(tagger.task, tagger.settings, (words, tags))
            return np.concatenate([labels for _, labels in folds]).tolist()

        grammar = tagger.task.grammar(np.array(self.figure("jackknife", jackknifed)))
        start, random = time.process_time(), np.random.default_rng(0)
        task = pipe.new_task(Lookup.of(), words, trees, lambda: grammar)
        for _ in range(self.epochs):
            task.learn(words, grammar, trees, pipe.settings, random)
        data = storage.pack(task.KIND, task.save())
        write_text(json.dumps(time.process_time() - start), file.with_suffix(".seconds.json"))
        with open_whole(file) as stream:
            stream.write(data)


def _read(file: Path) -> ParsedCorpus:
    sentences: list[Sentence] = list(chain(*Reader().sentences(file)))
    return ParsedCorpus(sentences, str(file))


def _accuracy(bank: Treebank, names: Sequence[str], peer: Language | None) -> Iterator[list[str]]:
    """UAS and LAS; speed, as a ratio to the peer if there is one; and CPU seconds to train."""
    pipelines = {name: bank.pipeline(name) for name in names}
    speeds = bank.speeds(pipelines | ({"peer": peer} if peer else {}))
    for name in names:
        hits = bank.parses(name).hits(bank.gold)
        speed = f"{speeds[name] / speeds['peer']:.1f}×" if peer else f"{speeds[name]:,.0f}/s"
        seconds = bank.figure(f"{RUNS[name].weights or name}.seconds", lambda: float("nan"))
        scores = " / ".join(f"{100 * each.mean():.1f}" for each in hits.values())
        yield [scores, speed, f"{seconds:.0f} s"]


def _print(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for row in heading, ["---"] * len(heading), *rows:
        print("|", " | ".join(row), "|")
    print()


def run(options: Namespace) -> None:
    banks = [Treebank(argument, options.output, options.epochs) for argument in options.treebanks]
    languages, names = [bank.language for bank in banks], options.only or list(RUNS)
    for name in names:
        for bank in banks:
            bank.parses(name)

    with use_ops("numpy", use_blis=False):  # Faster on most processors.
        peer = spacy.load(options.yardstick) if options.yardstick else None
    rows = zip(names, *(_accuracy(bank, names, peer) for bank in banks), strict=True)
    heading = [text for each in languages for text in (f"{each} UAS / LAS", "speed", "training")]
    _print(["Run", *heading], [[name, *chain(*cells)] for name, *cells in rows])


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("treebanks", nargs="+", metavar="LANGUAGE=FOLDER")
    parser.add_argument("--output", type=Path, default=Path("training", "algorithms"))
    parser.add_argument("--epochs", type=int, default=EPOCHS, help="of parsers not yet trained")
    parser.add_argument("--only", nargs="+", choices=list(RUNS), metavar="RUN", help="some runs")
    parser.add_argument("--yardstick", help="a spaCy pipeline to time on the same words")
    return run_script(run, parser.parse_args(unquoted(arguments)))


if __name__ == "__main__":
    sys.exit(main())
