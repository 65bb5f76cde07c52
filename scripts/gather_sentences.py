"""Makes the bundled English splitter's corpus: the sentences of EWT, GUM, CRAFT and MASC.

They are cut into words by the bundled tokenizer, lose their labels, and gain invented hard cases.
"""

import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from gather_text import write_english
from invent_sentences import Inventor, Paragraph

from spacy_beam.cli import run_script
from spacy_beam.corpus.sentence import Sentence, paragraphs
from spacy_beam.corpus.treebank import Reader

INVENTED = 8_000  # Paragraphs.
_ENDED = re.compile(r"[.?!][\"')\]]*$")


def unmarked_paragraphs(sentences: Iterable[Sentence]) -> Iterator[Paragraph]:
    """Where a treebank marks none, one ends after five sentences or after one that has no stop."""
    paragraph: Paragraph = []
    for sentence in sentences:
        paragraph.append(sentence.text)
        if len(paragraph) == 5 or not _ENDED.search(sentence.text):
            yield paragraph
            paragraph = []
    if paragraph:
        yield paragraph


def texts(sentences: Iterable[Sentence]) -> list[Paragraph]:
    return [[sentence.text for sentence in group] for group in paragraphs(sentences)]


def run(options: Namespace) -> None:
    ewt, gum, craft, masc = (
        list(chain(*Reader().sentences(options.corpora / name / "train")))
        for name in ("ewt", "gum-dependencies", "craft-dependencies", "masc")
    )
    inventor = Inventor([*ewt, *gum, *craft[::10]])
    sources = {
        "ewt": texts(ewt) * 3,
        "gum": texts(gum) * 2,
        # CRAFT is most of the text and all of one kind. Whole, it drowns EWT's unmarked boundaries.
        "craft": texts(craft)[::3],
        "masc": list(unmarked_paragraphs(masc)),
        "invented": [inventor.invent() for _ in range(options.invented)],
    }
    for name, source in sources.items():
        write_english(source, options.folder / "train" / name)
        print(f"{name}: {len(source):,} paragraphs, {sum(map(len, source)):,} sentences")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder where split.py laid them out")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--invented", type=int, default=INVENTED, help="paragraphs")
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
