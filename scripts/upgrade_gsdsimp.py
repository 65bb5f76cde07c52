"""Brings a file of UD Chinese GSDSimp 2.12 to the annotation of release 2.16.

Its lemmas are dropped: they would turn words of the traditional script into simplified ones.
"""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from spacy_beam.cli import run_script
from spacy_beam.corpus import conllu
from spacy_beam.corpus.relations.nodes import to_nodes, to_words
from spacy_beam.corpus.sentence import BLANK, Sentence, Word
from spacy_beam.corpus.treebank import Reader
from spacy_beam.files import open_output


def upgrade(sentence: Sentence) -> Sentence:
    """A marker is a conjunction, and a classifier hangs from its number."""
    nodes = to_nodes(sentence.words)
    for node in nodes:
        node.lemma = BLANK
        if node.pos in ("ADV", "PART") and node.kind == "mark":
            node.pos = "SCONJ"
        elif node.relation == "nummod" and node.parent.relation == "clf":
            node.adopt(node.parent.children)
            node.promote("clf")
            node.relation = "nummod"
    return replace(sentence, words=to_words(nodes))


def fill_tags(words: Sequence[Word]) -> None:
    """A word with no XPOS gets the commonest of its form, or else of its part of speech."""
    usual: dict[tuple[str, str], str] = {}
    counts = Counter(
        (form, w.upos, w.xpos) for w in words if w.xpos != BLANK for form in (w.form, "")
    )
    for (form, upos, xpos), _ in counts.most_common():
        usual.setdefault((form, upos), xpos)
    for word in (word for word in words if word.xpos == BLANK):
        word.xpos = usual.get((word.form, word.upos)) or usual.get(("", word.upos), BLANK)


def run(options: Namespace) -> None:
    sentences = [upgrade(each) for file in Reader().sentences(options.source) for each in file]
    fill_tags([word for sentence in sentences for word in sentence.words])
    with open_output(options.output) as stream:
        conllu.write(sentences, stream)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("output", type=Path)
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
