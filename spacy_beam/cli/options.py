"""The options that several commands share."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Sequence

from ..corpus import formats, relations
from ..corpus.records import TEXT, Record
from ..corpus.treebank import Reader
from ..errors import InputError, SettingError
from ..files import STANDARD_STREAM


def add_model(parser: ArgumentParser, also: str = "") -> None:
    parser.add_argument(
        "model", metavar="MODEL", help=f"a bundled pipeline (en, zh), a folder or a package{also}"
    )
    add_prediction(parser)


def add_prediction(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--beam-width", type=whole_number(1), metavar="N", help="the parser's beam: wider is slower"
    )
    parser.add_argument(
        "--threads", type=whole_number(1), metavar="N", help="threads to predict with"
    )
    parser.add_argument(
        "--gold-tags", action="store_true", help="give the pipeline the tags of given words too"
    )


def add_files(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        default=[],
        metavar="FILE",
        help="files, folders, globs or URLs (default: stdin)",
    )
    parser.add_argument(
        "-o", "--output", default=STANDARD_STREAM, metavar="FILE", help="(default: stdout)"
    )
    parser.add_argument(
        "-f",
        "--format",
        choices=formats.FORMATS,
        help="of the output (default: by its extension; conllu on stdout)",
    )
    add_reading(parser, formats.READABLE)


def add_input(parser: ArgumentParser, names: Sequence[str]) -> None:
    """The options that tell how a file in one of these formats is to be read."""
    parser.add_argument(
        "-i",
        "--input-format",
        choices=names,
        help="(default: by the content) words and tagged have a sentence a line, cut into words or "
        "word/TAG" + "; lines, a raw sentence a line; text, raw paragraphs" * ("text" in names),
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="of the input (default: UTF-8; GB and Big5 are told)"
    )
    parser.set_defaults(text_field=TEXT)
    if "csv" in names:
        parser.add_argument(
            "--text-field",
            metavar="NAME",
            help=f"the column or JSON field that holds the text (default: {TEXT}, in any case)",
        )


def add_reading(parser: ArgumentParser, names: Sequence[str] = formats.ANNOTATED) -> None:
    add_input(parser, names)
    parser.add_argument("--skip-invalid", action="store_true", help="leave out what is invalid")
    parser.add_argument(
        "--relations",
        choices=relations.CHOICES,
        help="ud2 gives UD v1's relations their v2 names; spacy redraws English as en_spacy has it",
    )
    parser.add_argument(
        "--head-rules",
        metavar="RULES",
        help="turn trees into dependencies by collins, yamada-matsumoto, zhang-clark or a file "
        "(default: the rules that fit)",
    )


def make_reader(options: Namespace, *, annotated: bool = True) -> Reader:
    """The reader that `add_reading` asked for."""
    return Reader(
        options.input_format,
        options.encoding,
        options.skip_invalid,
        options.relations or "keep",
        options.head_rules,
        annotated,
        options.text_field,
    )


def read_files(options: Namespace) -> Iterator[Record]:
    """The inputs that `add_files` asked for."""
    if not options.files and sys.stdin.isatty():
        raise InputError("There is no input. Name a file, pipe text in, or pass - to type it.")
    reader = make_reader(options, annotated=False)
    return reader.records(reader.locate(options.files or [STANDARD_STREAM]))


def output_format(options: Namespace, default: str | None) -> str:
    """The format that `add_files` asked for, by name or by the output's extension."""
    if name := options.format or formats.by_extension(options.output) or default:
        return name
    raise SettingError(
        f"{options.output}: the extension names no format that can be written. "
        f"Pass --format with one of: {', '.join(formats.FORMATS)}."
    )


def whole_number(least: int) -> Callable[[str], int]:
    """An option's type."""

    def parse(value: str) -> int:
        if not value.isdecimal() or int(value) < least:
            raise ArgumentTypeError(f"{value!r} is not a whole number, {least} or more")
        return int(value)

    return parse
