"""Scores a bundled pipeline on test sets, and writes the table into its card."""

import re
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from spacy_beam import bundled
from spacy_beam.cli import evaluate, run_script, unquoted
from spacy_beam.cli.trial import STARTS, Trial
from spacy_beam.corpus import conllu
from spacy_beam.corpus.sentence import Sentence
from spacy_beam.errors import InputError
from spacy_beam.files import open_output, read_text, write_text
from spacy_beam.scoring.summary import summarise

VALID = "Valid"
_TITLES = {"Labelled": "LAS, no punctuation", VALID: "Valid UD"}
_TABLE = re.compile(r"(?<=<!-- scores -->).*(?=<!-- end -->)", re.DOTALL)


def valid_share(sentences: Sequence[Sentence], language: str) -> float:
    """Of the sentences in which the UD validator finds no error, up to its level 3."""
    numbered = [
        replace(each, comments=[f"# sent_id = {number}"], verbatim=False, empty_nodes={})
        for number, each in enumerate(sentences)
    ]
    with TemporaryDirectory() as folder:
        with open_output(file := Path(folder, "parsed.conllu")) as stream:
            conllu.write(numbered, stream)
        command = ["udvalidate", "--lang", language, "--level", "3", "--max-err", "0", str(file)]
        report = subprocess.run(command, capture_output=True, encoding="utf-8").stderr
    if "***" not in report:
        raise InputError(f"The validator gave no verdict:\n{report}")
    faulty = set(re.findall(r"Sent (\d+)\]: \[L\d (?!WARNING)", report))
    return 1 - len(faulty) / len(sentences)


def rows(name: str, test: Sequence[str]) -> Iterator[tuple[list[str], dict[str, float]]]:
    """test: its title, its starts and its metrics, each parted by commas; and `evaluate`'s GOLD."""
    title, starts, metrics, *arguments = test
    evaluate.add_arguments(parser := ArgumentParser())
    trial = Trial(parser.parse_args([name, *" ".join(arguments).split()]))
    nlp = trial.load(name)
    for start in starts.split(","):
        system = trial.predict(nlp, start, title)
        scores = {key: each["f"] for key, each in summarise(trial.gold, system).to_dict().items()}
        if VALID in metrics:
            scores[VALID] = valid_share(system, str(nlp.lang))
        given = {"text": (), "sentences": ("Sentences",), "words": ("Sentences", "Words")}[start]
        wanted = (metric for metric in metrics.split(",") if metric not in given)
        yield [title, STARTS[start].removeprefix("From ")], {key: scores[key] for key in wanted}


def table(found: Sequence[tuple[list[str], dict[str, float]]]) -> str:
    metrics = list(dict.fromkeys(metric for _, scores in found for metric in scores))
    lines = [
        ["Test", "Input", *(_TITLES.get(metric, metric) for metric in metrics)],
        ["---", "---", *["--:"] * len(metrics)],
        *(
            [*names, *(f"{100 * s[m]:.1f}" if m in s else "" for m in metrics)]
            for names, s in found
        ),
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def run(options: Namespace) -> None:
    card = bundled.path(options.name) / "README.md"
    if not _TABLE.search(text := read_text(card)):
        raise InputError(f"{card}: it lacks <!-- scores --> and <!-- end -->. Put them back.")
    scores = table([row for test in options.test for row in rows(options.name, test)])
    write_text(_TABLE.sub(lambda _: f"\n{scores}", text), card)
    print(scores)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the bundled pipeline")
    names = ("TITLE", "STARTS", "METRICS", "GOLD")
    parser.add_argument("--test", nargs=4, action="append", required=True, metavar=names)
    return run_script(run, parser.parse_args(unquoted(arguments)))


if __name__ == "__main__":
    sys.exit(main())
