"""Score a pipeline, or a file of predictions: words, tags, dependencies and brackets.

A pipeline is scored from the gold's raw text, and from its words and sentences.
"""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any

from ..corpus import formats
from ..corpus.sentence import Sentence, is_unspaced
from ..corpus.treebank import Reader
from ..errors import SettingError
from ..files import STANDARD_STREAM, open_inputs, write_text
from ..scoring.summary import Summary, annotated_columns, summarise
from .options import add_model, add_reading, whole_number
from .trial import STARTS, Trial, is_file

_TITLES = {**STARTS, "file": "Predictions"}
_TITLES |= {"parses": "Oracle parses", "trees": "Oracle trees", "segmentations": "Oracle words"}


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser, also="; or a file of predictions")
    parser.add_argument("gold", metavar="GOLD", help="an annotated file, or a folder")
    parser.add_argument(
        "--from",
        dest="starts",
        action="append",
        choices=STARTS,
        help="raw paragraphs, raw sentences or given words (default: those that suit the gold)",
    )
    parser.add_argument(
        "--known", metavar="FILE", help="the training corpus or a word list, to score unseen words"
    )
    parser.add_argument(
        "--n-best", type=whole_number(2), metavar="K", help="also score the oracle of K analyses"
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="also write JSON; with -, print it instead"
    )
    add_reading(parser)


def run(options: Namespace) -> None:
    results = evaluate(options)
    if options.output != STANDARD_STREAM:
        tables = (summary.to_text(_TITLES[name]) for name, summary in results.items())
        write_text("\n".join(tables), STANDARD_STREAM)
    if options.output:
        plain = {name: summary.to_dict() for name, summary in results.items()}
        write_text(json.dumps(plain, indent=2) + "\n", options.output)


def evaluate(options: Namespace) -> dict[str, Summary]:
    """The scores for each start."""
    if options.gold_tags and set(options.starts or ()) - {"words"}:
        raise SettingError("--gold-tags needs given words. Leave out --from.")
    trial = Trial(options)
    known = _known_words(options.known, trial.reader) if options.known else None

    def score(system: list[Sentence]) -> Summary:
        gold, system = trial.in_one_version(system)
        return summarise(gold, system, known)

    if not is_file(options.model):
        kinds, settings = _oracles(options, trial) if options.n_best else ([], {})
        nlp = trial.load(options.model, settings)
        starts = options.starts or (["words"] if options.gold_tags else _suitable(trial.gold))
        results = {start: score(trial.predict(nlp, start, STARTS[start])) for start in starts}
        return results | {kind: score(trial.oracle(nlp, kind, _TITLES[kind])) for kind in kinds}
    searches = options.beam_width or options.threads or options.n_best
    if options.starts or options.gold_tags or searches:
        raise SettingError(
            f"{options.model}: this is a file of predictions, so nothing is parsed. "
            "Leave out --from, --gold-tags, --beam-width, --threads and --n-best."
        )
    return {"file": score(trial.read(options.model))}


def _oracles(options: Namespace, trial: Trial) -> tuple[list[str], dict[str, dict[str, Any]]]:
    """The kinds of alternatives to score, and the settings that give them."""
    from . import models

    kinds = list(filter(trial.suits, models.kinds_of_alternatives(options.model)))
    if not kinds:
        raise SettingError(
            f"{options.model} has no alternatives that {options.gold} can judge. --n-best scores "
            "beam_dep against dependencies, beam_con against brackets, and segmenters."
        )
    return kinds, models.ranking(kinds, options.n_best)


def _suitable(gold: list[Sentence]) -> list[str]:
    """Segmenters are scored from raw sentences, and bare words leave nothing else to score."""
    if not is_unspaced(word.form for sentence in gold for word in sentence.words):
        return ["text", "words"]
    return list(STARTS) if annotated_columns(gold) else ["sentences"]


def _known_words(path: str, reader: Reader) -> set[str]:
    """A file that is no corpus is a list, whose every word is known."""
    known: set[str] = set()
    for source in open_inputs(
        [path], formats.extensions((*formats.ANNOTATED, "text")), reader.encoding
    ):
        name = formats.detect(source)
        name = name if name in formats.ANNOTATED else "lines"
        part = replace(reader, format=name, annotated=False).read_file(source)
        known.update(word.form for sentence in part.sentences for word in sentence.words)
        known.update(word for passage in part.passages for word in passage.text.split())
    return known
