"""Times spacy_beam and its peers in turns on the same text. docs/speed.md has the method."""

import json
import sys
import time
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path

from spacy_beam.cli import unquoted

from . import report
from .cases import CASES, Row
from .race import ROOT, checkout


def optional_path(text: str) -> Path | None:
    """An empty value, which is how project.yml leaves an option out, is None."""
    return Path(text) if text else None


def parse_arguments(arguments: list[str]) -> Namespace:
    parser = ArgumentParser("python -m benchmarks.speed", description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", help=f"of {', '.join(CASES)} (default: all that have their files)")
    paths = {
        "english": "the English stream: UTF-8 text, a paragraph a line",
        "chinese": "the Chinese stream, likewise",
        "yardstick": "spaCy's own pipeline of a tagger, morphologizer and parser",
        "train": "EWT's training file",
        "dev": "EWT's dev file",
        "baseline": "a checkout of another version, to compare with",
    }
    for name, text in paths.items():
        add(f"--{name}", type=optional_path, metavar="PATH", help=text)
    add("--scale", type=float, default=1, help="the share of each text to use, for a trial")
    add("--results", type=Path, default="metrics/speed", help="where each case keeps its rows")
    add("--write", action="store_true", help="put all kept rows in docs/speed.md and the README")
    options = parser.parse_args(unquoted(arguments))

    for name in paths:
        if (path := getattr(options, name)) and not path.exists():
            parser.error(f"--{name}: there is no {path}")
    if not 0 < options.scale <= 1:
        parser.error("--scale must be above 0 and at most 1")
    if options.write and options.scale < 1:
        parser.error("--write publishes figures, so it needs the whole text: leave out --scale")
    chosen = []
    for case in options.cases or CASES:
        if case not in CASES:
            parser.error(f"there is no case {case!r}; choose from {', '.join(CASES)}")
        lacking = " and ".join(f"--{n}" for n in CASES[case][1] if not getattr(options, n))
        if not lacking:
            chosen.append(case)
        elif options.cases:
            parser.error(f"the case {case} needs {lacking}")
        else:
            print(f"{case}: left out, as it needs {lacking}.", file=sys.stderr)
    options.cases = chosen
    return options


def main(arguments: list[str]) -> None:
    options = parse_arguments(arguments)
    rows: list[Row] = []
    with ExitStack() as stack:
        options.ours = stack.enter_context(checkout(ROOT))
        options.theirs = options.baseline and stack.enter_context(checkout(options.baseline))
        for case in options.cases:
            start = time.perf_counter()
            rows += (measured := list(CASES[case][0](options)))
            print(f"{case}: done in {time.perf_counter() - start:.0f} s.", file=sys.stderr)
            if options.scale == 1:  # A trial must not replace a real result.
                options.results.mkdir(parents=True, exist_ok=True)
                (options.results / f"{case}.json").write_text(json.dumps(measured))
    print(report.table(rows), report.machine(), sep="\n\n")
    if options.write:
        kept = filter(Path.exists, (options.results / f"{case}.json" for case in CASES))
        report.write_pages(ROOT, [Row(*row) for f in kept for row in json.loads(f.read_text())])


if __name__ == "__main__":
    main(sys.argv[1:])
