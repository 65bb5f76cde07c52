"""Show where dependency parsers differ: a summary, JSON, and a page with plots.

Pipelines are given the gold's words and sentences. Files, from any parser, must have the same.
"""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..corpus.sentence import Sentence
from ..errors import SettingError
from ..files import STANDARD_STREAM, write_text
from .options import add_prediction, add_reading, whole_number
from .trial import Trial, is_file

_DEFAULT_NAME = "comparison"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("gold", metavar="GOLD", help="a treebank file, or a folder")
    parser.add_argument(
        "models", nargs="+", metavar="PARSER", help="a pipeline, or a file of its predictions"
    )
    parser.add_argument(
        "-o",
        "--output",
        default=_DEFAULT_NAME,
        metavar="NAME",
        help=f"write NAME.html and NAME.json (default: {_DEFAULT_NAME}); with -, only print JSON",
    )
    parser.add_argument("--names", metavar="A,B", help="what to call the parsers")
    parser.add_argument("--no-punctuation", action="store_true", help="leave punctuation uncounted")
    parser.add_argument(
        "--examples", type=whole_number(0), default=10, metavar="N", help="sentences to draw (10)"
    )
    parser.add_argument(
        "--seed", type=whole_number(0), default=0, metavar="N", help="of the randomisation test (0)"
    )
    add_prediction(parser)
    add_reading(parser)


def run(options: Namespace) -> None:
    from ..scoring.comparison import compare
    from . import report

    names = _names(options)
    trial = Trial(options)

    def predict(model: str, name: str) -> list[Sentence]:
        return (
            trial.read(model) if is_file(model) else trial.predict(trial.load(model), "words", name)
        )

    gold, *systems = trial.in_one_version(*map(predict, options.models, names))
    result = compare(
        gold,
        dict(zip(names, systems, strict=True)),
        punctuation=not options.no_punctuation,
        examples=options.examples,
        seed=options.seed,
    )
    data = json.dumps(result, indent=1, ensure_ascii=False) + "\n"
    if options.output == STANDARD_STREAM:
        write_text(data, STANDARD_STREAM)
        return
    stem = _stem(options.output)
    write_text(data, f"{stem}.json")
    write_text(report.render(result, Path(options.gold).name), f"{stem}.html")
    write_text("\n".join([*_summary(result), f"Wrote {stem}.html and {stem}.json.\n"]), "-")
    if not report.can_plot():
        print(report.HOW_TO_PLOT, file=sys.stderr)


def _names(options: Namespace) -> list[str]:
    if not options.names:
        return _tell_apart(options.models)
    names = [name.strip() for name in options.names.split(",")]
    if not len(names) == len(set(names) - {""}) == len(options.models):
        raise SettingError(
            f"--names is {options.names!r}. Give {len(options.models)} different names, "
            "parted by commas."
        )
    return names


def _tell_apart(models: Sequence[str]) -> list[str]:
    """The parts of the paths that differ: `a` and `b` for `runs/a/model` and `runs/b/model`."""
    paths = [Path(model).parts or (model,) for model in models]
    shared = set.intersection(*map(set, paths))
    names = ["/".join(part for part in path if part not in shared) or path[-1] for path in paths]
    names = [name.removesuffix("/model-best").removesuffix(".conllu") or name for name in names]
    is_unique = len(set(names)) == len(names)
    return names if is_unique else [f"{name} ({i})" for i, name in enumerate(names, 1)]


def _stem(output: str) -> Path:
    path = Path(output)
    if path.is_dir() or output.endswith("/"):
        return path / _DEFAULT_NAME
    return path.with_suffix("") if path.suffix.lower() in (".html", ".json") else path


def _summary(result: dict[str, Any]) -> Iterator[str]:
    setting = "with" if result["punctuation"] else "without"
    blocks = result["scores"][f"{setting}_punctuation"], result["combinations"]
    width = max(len(name) for block in blocks for name in block)
    yield f"{result['sentences']:,} sentences, {result['words']:,} words, {setting} punctuation\n"
    yield " " * width + "".join(f"{metric:>10}" for metric in next(iter(blocks[0].values())))
    for block in filter(None, blocks):
        for name, scores in block.items():
            yield name.ljust(width) + "".join(f"{100 * share:10.2f}" for share in scores.values())
        yield ""
    for pair in result["significance"]["pairs"]:
        tests = (
            f"{m} {100 * pair[m]['difference']:+.2f} (p = {pair[m]['p']:.4f})"
            for m in ("UAS", "LAS")
        )
        yield f"{' against '.join(pair['systems'])}: {', '.join(tests)}"
