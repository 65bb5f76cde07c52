"""Parse a corpus of any size into shards, on all of this machine's cores or on a Dask cluster.

After an interruption, the same command goes on from the finished shards.
"""

import sys
from argparse import ArgumentParser, Namespace

from ...corpus.formats import READABLE
from ..options import add_input, whole_number
from .shards import FORMATS

_SOME_REJECTED = 3


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="a bundled pipeline (en, zh), a folder or a package")
    add("inputs", nargs="+", metavar="INPUT", help="files, folders or globs; paths or URLs")
    add("output", metavar="OUTPUT", help="the folder for the shards; a path or a URL")
    add("-f", "--format", choices=FORMATS, default="conllu", help="(default: conllu)")
    add_input(parser, READABLE)
    add("--no-trees", action="store_true", help="leave out phrase structure, for speed")
    add("--beam-width", type=whole_number(1), metavar="N", help="the parser's: wider is slower")
    add(
        "--shard-size",
        type=whole_number(1),
        default=500_000,
        metavar="N",
        help="characters of text in a shard (default: 500000)",
    )
    where = parser.add_mutually_exclusive_group().add_argument
    where("--workers", type=whole_number(1), metavar="N", help="processes (default: one a core)")
    where("--scheduler", metavar="ADDRESS", help="a Dask scheduler, whose workers do the work")


def run(options: Namespace) -> None:
    from . import job  # Its process pools would slow the start of every command.

    if job.run(options).rejects:
        sys.exit(_SOME_REJECTED)
