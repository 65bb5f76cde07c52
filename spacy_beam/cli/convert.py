"""Convert between CoNLL-U, brackets, .spacy, word/TAG and plain text.

Trees become dependencies by head rules.
Raw text is cut into words by spaCy's tokenizer, and into sentences by punctuation.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator

from ..corpus import formats
from ..corpus.sentence import Sentence
from ..corpus.treebank import Part
from ..errors import SettingError
from ..files import STANDARD_STREAM, open_output
from .options import add_files, read_files
from .progress_bar import count_words


def add_arguments(parser: ArgumentParser) -> None:
    add_files(parser)
    parser.add_argument(
        "--lang", default="xx", help="whose tokenizer cuts raw text (default: xx, any language)"
    )


def run(options: Namespace) -> None:
    output_format = _output_format(options)
    sentences = _sentences(read_files(options), options.lang)
    with open_output(options.output) as stream:
        output_format.write(count_words(sentences, "Converting", output=options.output), stream)


def _output_format(options: Namespace) -> formats.Format:
    default = "conllu" if options.output == STANDARD_STREAM else None
    name = options.format or formats.by_extension(options.output) or default
    if name is None:
        raise SettingError(
            f"{options.output}: the extension does not tell the format. "
            f"Pass --format with one of: {', '.join(formats.FORMATS)}."
        )
    return formats.FORMATS[name]


def _sentences(parts: Iterable[Part], language: str) -> Iterator[Sentence]:
    nlp = None
    for part in parts:
        yield from part.sentences
        if formats.FORMATS[part.format].read_passages:
            from . import analysis, models

            nlp = nlp or models.blank(language)
            yield from analysis.analyse_text(nlp, part.passages)
