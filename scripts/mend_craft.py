"""Lays out CRAFT's dependencies, which are in spaCy's scheme, to be learned beside UD treebanks.

Its own parts of speech, features and lemmas follow other conventions. The first two are chosen anew
from each word's tag and relation, as the UD treebanks would have them, and the lemmas are dropped.
"""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from spacy_beam.cli import run_script
from spacy_beam.corpus import conllu
from spacy_beam.corpus.sentence import BLANK, Sentence, Word
from spacy_beam.corpus.treebank import Reader
from spacy_beam.files import open_output

Analysis = tuple[str, str]  # A part of speech, and features.


def _keys(word: Word) -> list[tuple[str, ...]]:
    """From the most telling to the least."""
    form = word.form.lower()
    return [(word.xpos, form, word.deprel), (word.xpos, form), (word.xpos,)]


def usual_analyses(words: Iterable[Word]) -> dict[tuple[str, ...], Analysis]:
    counts = Counter((key, (word.upos, word.feats)) for word in words for key in _keys(word))
    return dict(pair for pair, _ in reversed(counts.most_common()))


def mend(
    sentences: Iterable[Sentence], usual: dict[tuple[str, ...], Analysis]
) -> Iterator[Sentence]:
    for sentence in sentences:
        for word in sentence.words:
            found = (usual[key] for key in _keys(word) if key in usual)
            word.lemma, (word.upos, word.feats) = BLANK, next(found, (BLANK, BLANK))
        yield sentence


def _read(paths: Sequence[Path]) -> Iterator[Sentence]:
    return (each for part in Reader(relations="spacy").read(paths) for each in part.sentences)


def run(options: Namespace) -> None:
    usual = usual_analyses(word for each in _read(options.like) for word in each.words)
    with open_output(options.output) as stream:
        conllu.write(mend(_read([options.craft]), usual), stream)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("craft", type=Path, help="one part, as split.py laid it out")
    parser.add_argument("output", type=Path)
    parser.add_argument("--like", type=Path, nargs="+", required=True, help="the UD treebanks")
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
