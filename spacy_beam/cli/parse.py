"""Parse raw text or given words, and print CoNLL-U.

CoNLL-U input keeps its words, comments and ranges, and the columns that are not predicted.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from ..corpus import formats
from ..corpus.files import open_output
from ..corpus.sentence import Sentence
from .options import add_files, add_model, open_files
from .progress import count_words


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    add_files(parser)
    parser.add_argument(
        "-f",
        "--format",
        choices=formats.TREEBANKS,
        help="of the output (default: by its extension, else conllu)",
    )


def run(options: Namespace) -> None:
    inputs = open_files(options)
    from . import analysis, models

    nlp = models.load(options.model, options.beam_width, options.threads)

    def sentences() -> Iterator[Sentence]:
        for source, form in inputs:
            if form.read:
                given = form.read(source, options.skip_invalid)
                yield from analysis.analyse_words(nlp, given, options.gold_tags)
            elif form.read_passages:
                yield from analysis.analyse_text(nlp, form.read_passages(source))

    name = options.format or formats.by_extension(options.output, formats.TREEBANKS) or "conllu"
    with open_output(options.output) as stream:
        counted = count_words(sentences(), "Parsing", output=options.output)
        formats.FORMATS[name].write(counted, stream)
