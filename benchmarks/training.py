"""The figures of docs/training.md: learning from partial trees, and from a new domain.

python benchmarks/training.py partial treebanks/UD_English-EWT-r2.16
python benchmarks/training.py adapt treebanks/UD_English-EWT-r2.16
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from content_heads import with_content_heads
from spacy.cli.train import train

import spacy_beam
from spacy_beam.bundled import CONFIGS
from spacy_beam.cli import analysis, models
from spacy_beam.corpus import conllu
from spacy_beam.corpus.docs import to_doc
from spacy_beam.corpus.sentence import Sentence, paragraphs
from spacy_beam.corpus.treebank import Reader
from spacy_beam.engine.jit.compiler import Array
from spacy_beam.files import open_output
from spacy_beam.pipeline.docs.batch import Batch
from spacy_beam.pipeline.docs.gold import gold_trees
from spacy_beam.tasks.dependency.parser import DependencyParser, Trees
from spacy_beam.tasks.lexical.attributes import Words
from spacy_beam.tasks.lexical.labels import UNKNOWN

_ARTICLES = 6  # Of each part of CRAFT.


def read(path: Path) -> list[Sentence]:
    return [sentence for file in Reader().sentences(str(path)) for sentence in file]


def write(sentences: Iterable[Sentence], path: Path) -> str:
    with open_output(str(path)) as stream:
        conllu.write(sentences, stream)
    return str(path)


def ewt(options: Namespace, part: str) -> Path:
    return options.ewt / f"en_ewt-ud-{part}.conllu"


def scores(model: Path, *treebanks: list[Sentence]) -> list[dict[str, str]]:
    """XPOS, UAS and LAS from given words, over the words whose head the gold has."""
    nlp, results = models.load(str(model), trees=False), []
    for gold in treebanks:
        both = zip(gold, analysis.analyse_words(nlp, gold), strict=True)
        pairs = [pair for g, s in both for pair in zip(g.words, s.words, strict=True)]
        arcs = [(g, s) for g, s in pairs if g.head is not None]
        attached = [
            (g.deprel.split(":")[0], s.deprel.split(":")[0]) for g, s in arcs if g.head == s.head
        ]
        shares = {
            "XPOS": sum(g.xpos == s.xpos for g, s in pairs) / len(pairs),
            "UAS": len(attached) / len(arcs),
            "LAS": sum(g == s for g, s in attached) / len(arcs),
        }
        results.append({name: f"{100 * share:.1f}" for name, share in shares.items()})
    return results


def partial(options: Namespace) -> list[str]:
    """The parser alone, with the gold's tags on both sides, so that only the trees differ."""
    nlp, random = spacy_beam.load("en", exclude=["beam_con"]), np.random.default_rng(0)
    pipe: Any = nlp.get_pipe("beam_dep")
    tagger, settings = pipe.tagger, DependencyParser.SETTINGS

    def arrays(part: str) -> tuple[Words, Array, Trees]:
        groups = paragraphs(read(ewt(options, part)), 100)
        gold = Batch(to_doc(nlp.vocab, group) for group in groups)
        words, trees, _ = gold_trees(gold)
        labels = tagger.task.predict(words, gold.tags(), tagger.settings)
        return words, tagger.task.grammar(labels), trees

    def universal(trees: Trees) -> Array:
        return np.array([name.split(":")[0] for name in trees.names])[trees.relations]

    (words, grammar, whole), (*test, gold) = arrays("train"), arrays("test")
    has_arc = random.random(len(whole.heads)) < 0.5
    heads, relations = (np.where(has_arc, each, UNKNOWN) for each in whole[::2])
    some, chosen = words.select(random.random(len(words.lengths)) < 0.5)
    corpora = {
        "All arcs": (words, grammar, whole),
        "Half the arcs of every tree": (words, grammar, Trees(heads, whole.names, relations)),
        "All arcs of half the trees": (some, grammar[chosen], whole.select(chosen)),
    }
    rows = ["| Trained on | UAS | LAS |", "|---|--:|--:|"]
    for name, (words, grammar, trees) in corpora.items():
        parser = DependencyParser.untrained(
            pipe.resolve("default"), pipe.task.clusters, words, trees
        )
        for _ in range(options.epochs):
            parser.learn(words, grammar, trees, settings, random)
        found = parser.predict(*test, settings)
        attached = found.heads == gold.heads
        labelled = attached & (universal(found) == universal(gold))
        rows.append(f"| {name} | {100 * attached.mean():.1f} | {100 * labelled.mean():.1f} |")
    return rows


def adapt(options: Namespace) -> list[str]:
    def craft(part: str, count: int) -> list[Sentence]:
        articles = sorted((options.craft / part).iterdir())[:_ARTICLES]
        sentences = [sentence for article in articles for sentence in read(article)]
        return list(map(with_content_heads, Random(0).sample(sentences, count)))

    new, tests = craft("train", 300), (craft("test", 1000), read(ewt(options, "test")))
    source, adapted = spacy_beam.path("en"), options.output / "model-last"
    paths = {
        "paths.source": str(source),
        "paths.train": write(new, options.output / "train.conllu"),
        "paths.dev": write(craft("dev", 100), options.output / "dev.conllu"),
    }
    train(CONFIGS / "adapt.cfg", options.output, overrides=paths)
    rows = [
        "| | CRAFT XPOS | CRAFT UAS | EWT XPOS | EWT UAS | EWT LAS |",
        "|---" + "|--:" * 5 + "|",
    ]
    for name, model in ("Before", source), ("After", adapted):
        there, here = scores(model, *tests)
        rows.append("| " + " | ".join([name, there["XPOS"], there["UAS"], *here.values()]) + " |")
    return rows


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=["partial", "adapt"])
    parser.add_argument("ewt", type=Path, help="the folder of EWT's three files")
    parser.add_argument("--output", type=Path, default=Path("training/adapt"), help="for adapt")
    parser.add_argument("--epochs", type=int, default=4, help="for partial")
    parser.add_argument("--craft", type=Path, default=Path("corpora/craft"), help="for adapt")
    options = parser.parse_args()
    print("\n".join((partial if options.experiment == "partial" else adapt)(options)))
