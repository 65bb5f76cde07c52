"""Convert between CoNLL-U, .spacy and plain text.

Raw text is cut into words by spaCy's tokenizer, and into sentences by punctuation.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator

from ..corpus import formats
from ..corpus.files import STANDARD_STREAM, Input, open_output
from ..corpus.sentence import Sentence
from ..errors import SettingError
from .options import add_files, open_files
from .progress import count_words


def add_arguments(parser: ArgumentParser) -> None:
    add_files(parser)
    parser.add_argument(
        "-f",
        "--format",
        choices=formats.FORMATS,
        help="of the output (default: by its extension; conllu on stdout)",
    )
    parser.add_argument(
        "--lang", default="xx", help="whose tokenizer cuts raw text (default: xx, any language)"
    )


def run(options: Namespace) -> None:
    output_format = _output_format(options)
    sentences = _read(open_files(options), options)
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


def _read(inputs: Iterable[tuple[Input, formats.Format]], options: Namespace) -> Iterator[Sentence]:
    nlp = None
    for source, form in inputs:
        if form.read:
            yield from form.read(source, options.skip_invalid)
        elif form.read_passages:
            from . import analysis, models

            nlp = nlp or models.blank(options.lang)
            yield from analysis.analyse_text(nlp, form.read_passages(source))
