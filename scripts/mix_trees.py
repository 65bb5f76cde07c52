"""Lays out English trees to learn from: CRAFT, GUM, assets/everyday.ptb, and perhaps MASC.

CRAFT is gold but all science, and six times the size of GUM, whose trees are a parser's. So GUM is
mended and counted twice. It is also spread through CRAFT, so that each fold of the tagger's
jackknifing has seen both. Dev is GUM's, and test is CRAFT's. MASC's gold trees are counted
three times, and GUM then only once; its dev is then the dev.
"""

import random
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path

from spacy.util import minibatch

from spacy_beam.cli import run_script
from spacy_beam.corpus.brackets import read_trees
from spacy_beam.files import write_text
from spacy_beam.trees import Tree

GUM_COPIES = 2
EVERYDAY_COPIES = 5
MASC_COPIES = 3
_MASC_TEXT = 50  # Trees that stay together.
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
    masc = read_trees(options.masc / "train") if options.masc else []
    sources = [
        craft,
        [text * (1 if masc else GUM_COPIES) for text in gum],
        [text * MASC_COPIES for text in minibatch(masc, _MASC_TEXT)],
        [lot.sample(everyday, len(everyday)) for _ in range(EVERYDAY_COPIES)],
    ]
    placed = [((n + 0.5) / len(texts), text) for texts in sources for n, text in enumerate(texts)]
    placed.sort(key=lambda pair: pair[0])
    dev = read_trees(options.masc / "dev") if masc else _gum(options.gum / "dev")
    _write(dev, options.folder / "dev")
    _write(read_trees(options.craft / "test"), options.folder / "test")
    _write((tree for _, text in placed for tree in text), options.folder / "train")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("craft", type=Path, help="as split.py laid it out")
    parser.add_argument("gum", type=Path, help="as split.py laid it out")
    parser.add_argument("everyday", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--masc", type=Path, help="as split.py laid it out")
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
