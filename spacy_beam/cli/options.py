"""The options that several commands share."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator

from ..corpus import formats
from ..corpus.files import STANDARD_STREAM, Input, open_inputs
from ..errors import InputError


def add_model(parser: ArgumentParser, also: str = "") -> None:
    parser.add_argument(
        "model", metavar="MODEL", help=f"a bundled pipeline (en), a folder or a package{also}"
    )
    parser.add_argument(
        "--beam-width", type=_positive, metavar="N", help="the parser's beam: wider is slower"
    )
    parser.add_argument("--threads", type=_positive, metavar="N", help="threads to predict with")
    parser.add_argument(
        "--gold-tags", action="store_true", help="give the pipeline the tags of given words too"
    )


def add_files(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", default=[], metavar="FILE", help="files or folders (default: stdin)"
    )
    parser.add_argument(
        "-i",
        "--input-format",
        choices=formats.FORMATS,
        help="text: blank lines part paragraphs; lines: a sentence a line; words: the same, cut "
        "into words (default: spacy or conllu if the file is one, else text)",
    )
    parser.add_argument(
        "-o", "--output", default=STANDARD_STREAM, metavar="FILE", help="(default: stdout)"
    )
    add_reading(parser)


def add_reading(parser: ArgumentParser) -> None:
    parser.add_argument("--encoding", metavar="NAME", help="of the input (default: UTF-8)")
    parser.add_argument(
        "--skip-invalid", action="store_true", help="leave out invalid CoNLL-U sentences"
    )


def open_files(options: Namespace) -> Iterator[tuple[Input, formats.Format]]:
    """The inputs that `add_files` asked for, each with its format."""
    if not options.files and sys.stdin.isatty():
        raise InputError("There is no input. Name a file, pipe text in, or pass - to type it.")
    name = options.input_format
    extensions = formats.extensions([name] if name else formats.FORMATS)
    sources = open_inputs(options.files or [STANDARD_STREAM], extensions, options.encoding)
    return ((each, formats.FORMATS[name] if name else formats.detect(each)) for each in sources)


def _positive(value: str) -> int:
    if not value.isdecimal() or int(value) < 1:
        raise ArgumentTypeError(f"{value!r} is not a whole number, 1 or more")
    return int(value)
