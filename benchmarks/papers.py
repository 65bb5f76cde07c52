"""Tries the papers' claims about dependency parsing, and prints their rows of docs/papers.md.

    python benchmarks/papers.py FOLDER [FOLDER ...] [--words N]

A folder holds *-ud-train.conllu, *-ud-dev.conllu and *-ud-test.conllu. Each parser has the settings
of its file in configs/papers, and reads gold tags and lemmas. Its parses are kept in the output
folder, so a second run goes on where the first stopped, and `spacy_beam compare` can analyse them.
"""

import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from spacy.util import load_config

from spacy_beam.bundled import CONFIGS
from spacy_beam.cli import run_script
from spacy_beam.corpus import conllu
from spacy_beam.corpus.sentence import BLANK, Sentence, Word
from spacy_beam.corpus.treebank import Reader
from spacy_beam.engine.hashing import hash_name
from spacy_beam.engine.settings import Settings
from spacy_beam.errors import InputError
from spacy_beam.files import open_whole
from spacy_beam.scoring.attachment import is_punctuation
from spacy_beam.scoring.comparison.parses import ParsedCorpus
from spacy_beam.scoring.comparison.significance import estimate
from spacy_beam.tasks.dependency.algorithms import VARIANTS, choose
from spacy_beam.tasks.dependency.combined import Algorithm
from spacy_beam.tasks.dependency.parser import DependencyParser, Trees, with_lemmas
from spacy_beam.tasks.lexical.attributes import Words, spell
from spacy_beam.tasks.lexical.lookup import Lookup


class Run(NamedTuple):
    config: str
    overrides: dict[str, Any] = {}
    weights: str = ""  # The run whose weights it decodes with, if not its own.


RUNS = {
    "depth-1": Run("lookahead", {"depth": 1}),
    **{f"depth-{depth}": Run("lookahead", {"depth": depth}, "depth-1") for depth in (2, 3, 4)},
    **{
        policy: Run("pacm", {"beam_width": 1, "policy": policy})
        for policy in ("step_back", "stay", "start_over")
    },
    **{name: Run("pacm", {"algorithm": name}, "stay") for name in ("pacm", "papm")},
    **{
        f"{name}-oracle": Run("pacm", {"algorithm": name, "n_best": 20}, "stay")
        for name in ("pacm", "papm")
    },
    "malt": Run("malt"),
    "mst": Run("mst"),
    "T-1": Run("transition", {"beam_width": 1}),
    "T": Run("transition"),
    "TMA": Run("tma"),
    "TM": Run("tm"),
    "MA": Run("graph"),
    "mst+malt": Run("mst", {"algorithm": "stacked", "base": "mst"}),
    "malt+mst": Run("malt", {"algorithm": "stacked", "base": "greedy"}),
}


class Claim(NamedTuple):
    """That one run beats another on a measure; by `effect` points, if the paper says."""

    better: str
    worse: str
    measure: str
    effect: float | None = None


CLAIMS = [
    Claim("T", "T-1", "UAS"),
    Claim("TM", "T", "UAS", 0.6),
    Claim("TMA", "T", "UAS", 0.7),
    Claim("TMA", "TM", "UAS", 0.1),
    Claim("TMA", "MA", "UAS", 0.7),
    Claim("mst", "malt", "precision, length 7+"),
    Claim("malt", "mst", "precision, length 1-2"),
    Claim("mst", "malt", "precision, depth 1-2"),
    Claim("malt", "mst", "precision, depth 5+"),
    Claim("mst+malt", "mst", "LAS", 1.7),
    Claim("malt+mst", "malt", "LAS", 1.27),
    Claim("pacm", "stay", "UAS", 1.23),
    Claim("papm", "pacm", "UAS", 0.31),
    Claim("papm-oracle", "pacm-oracle", "UAS", 2.66),
    Claim("step_back", "stay", "UAS"),
    Claim("step_back", "start_over", "UAS"),
    Claim("depth-1", "step_back", "UAS", 0.26),
    Claim("depth-4", "depth-1", "UAS", 0.26),
    Claim("depth-4", "depth-1", "roots", 1.5),
    Claim("depth-4", "depth-1", "sentences", 0.94),
]
# Which of a parser's arcs a measure counts, and whether their labels must be right.
ARCS: dict[str, tuple[Callable[[ParsedCorpus], Any], str]] = {
    "UAS": (lambda parses: True, "unlabelled"),
    "LAS": (lambda parses: True, "labelled"),
    "roots": (lambda parses: parses.depths == 1, "unlabelled"),
    "precision, length 1-2": (lambda parses: np.isin(parses.arc_lengths, (1, 2)), "labelled"),
    "precision, length 7+": (lambda parses: parses.arc_lengths >= 7, "labelled"),
    "precision, depth 1-2": (lambda parses: parses.depths <= 2, "labelled"),
    "precision, depth 5+": (lambda parses: parses.depths >= 5, "labelled"),
}


def configure(run: Run) -> tuple[Algorithm, list[str], Settings, int]:
    """A run's algorithm, templates, settings and epochs."""
    config = load_config(CONFIGS / "papers" / f"{run.config}.cfg")
    given = {**config["components"]["beam_dep"], **run.overrides}
    algorithm = choose(given["algorithm"], **{key: given.get(key) for key in VARIANTS})
    tuned = {f.name: given[f.name] for f in fields(Settings) if given.get(f.name) is not None}
    epochs = config["training"]["max_steps"] // config["training"]["batcher"]["steps_per_epoch"]
    templates = algorithm.resolve(given["templates"])
    return algorithm, templates, replace(algorithm.SETTINGS, **tuned), epochs


def _tags(word: Word) -> tuple[str, ...]:
    """What the attributes t, p, m and g read: the treebank's own columns, as in CoNLL-X."""
    agreeing = re.findall(r"\b(?:Case|Gender|Number|Person)=[^|]*", word.feats)
    return word.upos if word.xpos == BLANK else word.xpos, word.upos, word.feats, " ".join(agreeing)


def as_arrays(corpus: ParsedCorpus) -> tuple[Words, np.ndarray, Trees]:
    """The words with their gold lemmas, their (words, 4) gold tags, and their trees."""
    rows, places = corpus.words, np.arange(len(corpus.words), dtype=np.int32)
    words = Words(spell([w.form for w in rows]), places, np.ones(len(rows), bool), corpus.starts)
    words = with_lemmas(words, [w.lemma.strip(BLANK) for w in rows])
    tags = [[hash_name(value, 31) for value in _tags(word)] for word in rows]
    names, relations = np.unique([w.deprel for w in rows], return_inverse=True)
    heads = np.where(corpus.depths == 1, places, corpus.heads).astype(np.int32)
    return words, np.array(tags, np.int32), Trees(heads, names.tolist(), relations)


class Treebank:
    """One treebank's trials. A run's parses are read from its folder, or made."""

    def __init__(self, source: Path, options: Namespace) -> None:
        found = [sorted(source.glob(f"*-ud-{part}.conllu")) for part in ("train", options.part)]
        if not all(found):
            raise InputError(
                f"{source}: expected *-ud-train.conllu and *-ud-{options.part}.conllu here. "
                "Name the folder of a Universal Dependencies treebank."
            )
        (self.train_file, *_), (test_file, *_) = found
        self.name, self.words = source.name, options.words
        self.folder = options.output / f"{self.name}-{options.words or 'all'}" / options.part
        self.gold = _read(test_file)
        self.counted = np.array([not is_punctuation(word) for word in self.gold.words])
        self._latest: dict[str, DependencyParser] = {}

    @cached_property
    def training(self) -> tuple[Words, np.ndarray, Trees]:
        """Sentences from all over the file, with about `words` words between them."""
        whole = _read(self.train_file)
        count = len(whole.sentences)
        kept = min(count, round(count * self.words / len(whole.words))) if self.words else count
        chosen = [whole.sentences[number * count // kept] for number in range(kept)]
        return as_arrays(ParsedCorpus(chosen, whole.name))

    def parses(self, name: str) -> ParsedCorpus:
        file = self.folder / f"{name}.conllu"
        if not file.exists():
            with open_whole(file) as stream:
                conllu.write(self._parse(name), stream)
            print(f"{self.name}: {name} is done", file=sys.stderr, flush=True)
        return _read(file)

    def counts(self, name: str, measure: str) -> np.ndarray:
        """(sentences, 3), for `estimate`. Punctuation is left out, as in the papers."""
        parses, add_up = self.parses(name), self.gold.per_sentence
        if measure == "sentences":
            is_whole = add_up(self.counted & (parses.heads != self.gold.heads)) == 0
            return np.column_stack([is_whole, np.ones((len(is_whole), 2))])
        choose_arcs, kind = ARCS[measure]
        chosen = self.counted & choose_arcs(parses)
        return np.column_stack(
            [add_up(chosen & parses.hits(self.gold)[kind]), *[add_up(chosen)] * 2]
        )

    def _trained(self, name: str) -> DependencyParser:
        if name not in self._latest:
            algorithm, templates, settings, epochs = configure(RUNS[name])
            (words, tags, trees), random = self.training, np.random.default_rng(0)
            kind = algorithm.PARSER or DependencyParser
            parser = kind.untrained(templates, Lookup.of(), words, trees, algorithm)
            if algorithm.PARSER:
                parser.cross_validate(words, tags, trees)
            for _ in range(epochs):
                parser.learn(words, tags, trees, settings, random)
            self._latest = {name: parser}
        return self._latest[name]

    def _parse(self, name: str) -> list[Sentence]:
        """The best tree of each sentence; of an n-best list, that with the most right heads."""
        parser, (words, tags, gold) = (
            self._trained(RUNS[name].weights or name),
            as_arrays(self.gold),
        )
        parser.algorithm, _, settings, _ = configure(RUNS[name])
        if settings.n_best > 1:
            ranked = parser.rank(words, tags, settings).trees
        else:
            ranked = [parser.predict(words, tags, settings)]
        right = [self.gold.per_sentence(self.counted & (t.heads == gold.heads)) for t in ranked]
        sentences = []
        for sentence, start, best in zip(
            self.gold.sentences, words.starts.tolist(), np.argmax(right, axis=0), strict=False
        ):
            (heads, names, relations), parsed = ranked[best], []
            for row, word in enumerate(sentence.words, start):
                head = 0 if heads[row] == row else int(heads[row]) - start + 1
                parsed.append(
                    replace(word, head=head, deprel=names[relations[row]] if head else "root")
                )
            sentences.append(replace(sentence, words=parsed))
        return sentences


def _read(file: Path) -> ParsedCorpus:
    return ParsedCorpus(list(chain(*Reader().sentences(file))), str(file))


def verdict(gain: float, doubt: float, effect: float | None) -> str:
    """A claim fails if even the top of our interval is a loss, or under half the paper's gain."""
    if gain - doubt > 0:
        return "holds"
    return "does not hold" if gain + doubt < (effect or 0) / 2 else "too small to tell"


def _gain(banks: Sequence[Treebank], claim: Claim) -> tuple[float, float]:
    sides = (np.vstack([bank.counts(run, claim.measure) for bank in banks]) for run in claim[:2])
    gain, doubt = estimate(*sides)
    return 100 * gain, 100 * doubt


def _print(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for row in heading, ["---"] * len(heading), *rows:
        print("|", " | ".join(row), "|")
    print()


def run(options: Namespace) -> None:
    banks = [Treebank(folder, options) for folder in options.treebanks]
    names, headings = [name for name in RUNS if name in options.only], [b.name for b in banks]

    def scores(bank: Treebank, name: str) -> str:
        measures = ("UAS", "LAS", "roots", "sentences")
        return " / ".join(f"{100 * estimate(bank.counts(name, each))[0]:.1f}" for each in measures)

    rows = [[name, *(scores(bank, name) for bank in banks)] for name in names]
    _print(["UAS / LAS / roots / sentences", *headings], rows)
    rows = []
    for claim in (claim for claim in CLAIMS if set(claim[:2]) <= set(names)):
        gains = [_gain(some, claim) for some in [*([bank] for bank in banks), banks]]
        rows.append(
            [
                f"{claim.better} over {claim.worse}: {claim.measure}",
                f"{claim.effect:+}" if claim.effect else "",
                *(f"{gain:+.2f} ± {doubt:.2f}" for gain, doubt in gains),
                verdict(*gains[-1], claim.effect),
            ]
        )
    _print(["Claim", "Paper", *headings, "Together", "Verdict"], rows)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("treebanks", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--words", type=int, default=0, help="train on about so many; 0 for all")
    parser.add_argument("--part", choices=("dev", "test"), default="test", help="to score on")
    parser.add_argument("--only", nargs="+", choices=list(RUNS), default=list(RUNS), metavar="RUN")
    parser.add_argument("--output", type=Path, default=Path("training", "papers"))
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
