"""Trains configs on a corpus that split.py laid out, and scores them on its test part.

Models go to training/CORPUS/CONFIG, and scores to metrics/CORPUS/CONFIG. Several corpora below one
folder are run in turn, and their scores averaged.
"""

import json
import shlex
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from statistics import mean

from confection import Config

from spacy_beam.cli import run_script, unquoted
from spacy_beam.errors import BeamError, InputError, SettingError
from spacy_beam.files import write_text

CORPORA, CONFIGS, MODELS, METRICS = map(Path, ("corpora", "configs", "training", "metrics"))
_HEADLINES = ("Words", "XPOS", "UAS", "LAS", "Word", "Non-root", "Root", "Complete", "Brackets")

_Scores = dict[str, dict[str, float]]


def run(options: Namespace) -> None:
    found = sorted(part.parent for part in (CORPORA / options.corpus).glob("**/train"))
    if not found:
        raise InputError(
            f"{CORPORA / options.corpus}: there is no corpus here. Run split.py first."
        )
    names = [corpus.relative_to(CORPORA) for corpus in found]
    for config in (options.only or " ".join(options.configs)).split():
        scores = {
            name: _score(_train(config, name, options), name, config, options) for name in names
        }
        if len(scores) > 1:
            _average(scores, METRICS / options.corpus / config / "mean.json")


def _train(config: str, name: Path, options: Namespace) -> Path:
    corpus, output = CORPORA / name, MODELS / name / config
    settings = {"nlp.lang": options.lang, "paths.dev": corpus / "dev"}
    if options.head_rules:
        settings |= {f"corpora.{part}.head_rules": options.head_rules for part in ("train", "dev")}
    settings |= map(_setting, " ".join(options.settings).split())

    def train(paths: list[Path], **more: object) -> None:
        chosen = settings | {"paths.train": json.dumps(list(map(str, paths)))} | more
        flags = (each for key, value in chosen.items() for each in (f"--{key}", value))
        python("spacy", "train", _logging(config, output), "--output", output, *flags)

    train([corpus / "train"])
    if not options.retrain:
        return output / "model-best"
    # Zhang and Clark 2011, 3.4.2: the held-out part only chooses how long to train on the whole.
    log = map(json.loads, (output / "log.jsonl").read_text().splitlines())
    steps = max(log, key=lambda row: row["score"])["step"] or 1
    train([corpus / "train", corpus / "dev"], **{"training.max_steps": steps})
    return output / "model-last"


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise SettingError(f"The setting {text!r} has no value. Write it as training.max_steps=50.")
    return key, value


def _logging(name: str, output: Path) -> Path:
    """A copy of the config that logs its scores to a file."""
    config = Config().from_disk(CONFIGS / f"{name}.cfg", interpolate=False)
    logger = {"@loggers": "spacy.ConsoleLogger.v2", "output_file": str(output / "log.jsonl")}
    config["training"]["logger"] = logger
    write_text(config.to_str(interpolate=False), output / "training.cfg")
    return output / "training.cfg"


def _score(model: Path, name: Path, config: str, options: Namespace) -> _Scores:
    """The F of each metric, by what the pipeline was given."""
    corpus = CORPORA / name
    scores = {}
    for start in options.starts:
        flags = ["--gold-tags"] if start == "tags" else ["--from", start]
        flags += ["--known", corpus / "train"] * (start == "sentences")
        flags += ["--head-rules", options.head_rules] * bool(options.head_rules)
        output = METRICS / name / config / f"{start}.json"
        python("spacy_beam", "evaluate", model, corpus / "test", *flags, "--output", output)
        [metrics] = json.loads(output.read_text()).values()
        scores[start] = {metric: each["f"] for metric, each in metrics.items()}
    return scores


def _average(scores: dict[Path, _Scores], output: Path) -> None:
    means = {
        start: {metric: mean(each[start][metric] for each in scores.values()) for metric in metrics}
        for start, metrics in next(iter(scores.values())).items()
    }
    write_text(json.dumps(means, indent=2) + "\n", output)
    for start, metrics in means.items():
        shown = [metric for metric in _HEADLINES if metrics.get(metric)]
        print(f"\n{f'F1 from {start}':<20}", *(f"{metric:>9}" for metric in shown))
        for name, row in [*((path.name, each) for path, each in scores.items()), ("Mean", means)]:
            print(f"{name:<20}", *(f"{100 * row[start][metric]:9.2f}" for metric in shown))


def python(module: str, *arguments: object) -> None:
    command = ["-m", module, *map(str, arguments)]
    print(f"\n$ python {shlex.join(command)}", flush=True)
    if subprocess.run([sys.executable, *command]).returncode:
        raise BeamError("The command above failed, so the experiment stops.")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("corpus", help="a folder in corpora/")
    parser.add_argument("configs", nargs="+", help="files in configs/, without .cfg")
    parser.add_argument("--lang", required=True)
    parser.add_argument(
        "--from",
        dest="starts",
        nargs="+",
        required=True,
        choices=("text", "sentences", "words", "tags"),
        help="what the pipeline is given in the test",
    )
    parser.add_argument("--head-rules", help="that turn trees into dependencies")
    parser.add_argument(
        "--retrain", action="store_true", help="train again with dev, for the best number of steps"
    )
    parser.add_argument("--only", help="configs to run in place of those, parted by spaces")
    parser.add_argument(
        "--settings", action="append", default=[], help="KEY=VALUE for training, parted by spaces"
    )
    return run_script(run, parser.parse_args(unquoted(arguments)))


if __name__ == "__main__":
    sys.exit(main())
