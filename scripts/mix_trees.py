"""Lays out what the bundled constituent parser learns from: CRAFT, GUM and assets/everyday.ptb.

CRAFT is gold but all science, and six times the size of GUM, whose trees are a parser's. So GUM is
mended and counted twice. It is also spread through CRAFT, so that each fold of the tagger's
jackknifing has seen both. Dev is GUM's, and test is CRAFT's. The folder `teacher` has GUM once and
a sample of CRAFT, which is as much as a neural teacher needs.
"""

import random
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from spacy_beam.cli import run_script
from spacy_beam.corpus.brackets import read_trees
from spacy_beam.files import write_text
from spacy_beam.trees import Tree

GUM_COPIES = 2
EVERYDAY_COPIES = 5
TEACHER_CRAFT_TREES = 600
_RELATIVE_PRONOUNS = ("WDT", "WP")


def mend(tree: Tree) -> Tree:
    """GUM's tree in CRAFT's conventions: NML for NX, and WHNP over a relative pronoun."""
    clauses = {phrase.start for phrase in tree.phrases if phrase.label == "SBAR"}
    phrases = []
    for phrase in tree.phrases:
        label, start, end, _ = phrase
        is_pronoun = end == start + 1 and tree.tags[start] in _RELATIVE_PRONOUNS
        if label == "NP" and is_pronoun and start in clauses:
            label = "WHNP"
        phrases.append(phrase._replace(label="NML" if label == "NX" else label))
    return Tree(tree.words, tree.tags, tuple(phrases))


def is_sound(tree: Tree) -> bool:
    """GUM's parser did not know hyphens as words, and its trees break up around them."""
    return "-" not in tree.words


def _gum(path: Path) -> list[Tree]:
    return [mend(tree) for tree in read_trees(path) if is_sound(tree)]


def _write(trees: Iterable[Tree], path: Path) -> None:
    write_text("".join(f"{tree}\n" for tree in trees), path / "trees.ptb")


def run(options: Namespace) -> None:
    lot, everyday = random.Random(0), read_trees(options.everyday)
    craft = [read_trees(file) for file in sorted((options.craft / "train").glob("*"))]
    gum = [_gum(file) for file in sorted((options.gum / "train").glob("*"))]
    sources = [
        craft,
        [text * GUM_COPIES for text in gum],
        [lot.sample(everyday, len(everyday)) for _ in range(EVERYDAY_COPIES)],
    ]
    placed = [((n + 0.5) / len(texts), text) for texts in sources for n, text in enumerate(texts)]
    placed.sort(key=lambda pair: pair[0])
    _write(_gum(options.gum / "dev"), options.folder / "dev")
    _write(read_trees(options.craft / "test"), options.folder / "test")
    _write((tree for _, text in placed for tree in text), options.folder / "train")
    science = list(chain.from_iterable(craft))
    sample = lot.sample(science, min(TEACHER_CRAFT_TREES, len(science)))
    _write(chain(*gum, everyday, sample), options.folder / "teacher")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("craft", type=Path, help="as split.py laid it out")
    parser.add_argument("gum", type=Path, help="as split.py laid it out")
    parser.add_argument("everyday", type=Path)
    parser.add_argument("folder", type=Path)
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
