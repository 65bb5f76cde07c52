"""Convert between CoNLL-U, CoNLL-X, brackets, .spacy, word/TAG, tables, JSON and plain text.

Trees become dependencies by head rules.
Raw text is cut into words by spaCy's tokenizer, and into sentences by punctuation.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import cast

from ..corpus import formats
from ..corpus.records import Passage, Record, without_blanks
from ..corpus.sentence import Sentence
from ..files import STANDARD_STREAM, open_output
from .options import add_files, output_format, read_files
from .progress_bar import count_words


def add_arguments(parser: ArgumentParser) -> None:
    add_files(parser)
    parser.add_argument(
        "--lang", default="xx", help="whose tokenizer cuts raw text (default: xx, any language)"
    )


def run(options: Namespace) -> None:
    name = output_format(options, "conllu" if options.output == STANDARD_STREAM else None)
    sentences = _sentences(without_blanks(read_files(options)), options.lang)
    with open_output(options.output) as stream:
        counted = count_words(sentences, "Converting", output=options.output)
        formats.FORMATS[name].write(counted, stream)


def _sentences(records: Iterable[Record], language: str) -> Iterator[Sentence]:
    nlp = None
    for is_raw, own in groupby(records, lambda record: isinstance(record.content, Passage)):
        if is_raw:
            from . import analysis, models

            nlp = nlp or models.blank(language)
            joined = (replace(each, is_only_file=True) for each in own)  # As treebanks are.
            yield from analysis.sentences_of(analysis.analyse(nlp, joined))
        else:
            yield from (replace(cast(Sentence, each.content), origin=each.origin) for each in own)
