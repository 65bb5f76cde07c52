"""Lays out the brackets that the English teacher learns from, beside EWT.

GUM's documents have gold dependencies and a parser's trees, so each sentence is written once with
both. MASC has the gold trees of everyday English, and a sample of CRAFT stands for science.
"""

import random
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path

from mix_trees import is_sound, mend

from spacy_beam.cli import run_script
from spacy_beam.corpus import conllu
from spacy_beam.corpus.brackets import read_trees
from spacy_beam.corpus.sentence import TREE_COMMENT, Sentence
from spacy_beam.corpus.treebank import Reader
from spacy_beam.files import open_output, write_text

CRAFT_TREES = 400


def with_trees(dependencies: Path, brackets: Path) -> Iterator[Sentence]:
    """GUM's sentences, each with its tree in a comment if that is sound."""
    for file in sorted(dependencies.glob("*.conllu")):
        sentences = [each for part in Reader().read([file]) for each in part.sentences]
        for sentence, tree in zip(
            sentences, read_trees(brackets / f"{file.stem}.ptb"), strict=True
        ):
            if is_sound(tree) and len(tree.words) == len(sentence.words):
                sentence.comments.append(f"# {TREE_COMMENT} = {mend(tree)}")
            yield sentence


def run(options: Namespace) -> None:
    corpora = options.corpora
    with open_output(options.folder / "gum.conllu") as stream:
        conllu.write(with_trees(corpora / "gum-dependencies/train", corpora / "gum/train"), stream)
    science = read_trees(corpora / "craft/train")
    trees = [
        *read_trees(corpora / "masc/train"),
        *read_trees(options.everyday),
        *random.Random(0).sample(science, min(CRAFT_TREES, len(science))),
    ]
    write_text("".join(f"{tree}\n" for tree in trees), options.folder / "trees.ptb")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder where split.py laid them out")
    parser.add_argument("everyday", type=Path)
    parser.add_argument("folder", type=Path)
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
