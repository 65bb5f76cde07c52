"""Fetches and samples all the plain text that a bundle's teacher labels, as a table lists it."""

import csv
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from fetch import fetch_all
from gather_text import gather

from spacy_beam.cli import run_script
from spacy_beam.files import read_text

_GITHUB = "https://raw.githubusercontent.com"


def run(options: Namespace) -> None:
    for row in csv.DictReader(read_text(options.table).splitlines(), delimiter="\t"):
        if row["language"] != options.language:
            continue
        source = Path(row["source"])
        if row["repository"]:
            fetch_all(f"{_GITHUB}/{row['repository']}", source, options.checksums)
        gather(row["kind"], source, options.folder / row["name"], int(row["characters"] or 0))


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("language")
    parser.add_argument("folder", type=Path, help="for a file of text from each source")
    parser.add_argument("--table", default="assets/texts.tsv")
    parser.add_argument("--checksums", default="assets/text-checksums.txt")
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
