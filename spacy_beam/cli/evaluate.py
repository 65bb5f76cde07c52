"""Score a pipeline, or a file of predictions: words, tags, dependencies and brackets.

A pipeline is scored from the gold's raw text, and from its words and sentences.
"""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from ..corpus.files import STANDARD_STREAM, write_text
from ..corpus.sentence import Sentence, is_unspaced
from ..corpus.treebank import Reader
from ..errors import SettingError
from ..scoring.summary import Summary, annotated_columns, summarise
from .options import add_model, add_reading
from .trial import STARTS, Trial, is_file

_TITLES = {**STARTS, "file": "Predictions"}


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
        nlp = trial.load(options.model)
        starts = options.starts or (["words"] if options.gold_tags else _suitable(trial.gold))
        return {start: score(trial.predict(nlp, start, STARTS[start])) for start in starts}
    if options.starts or options.gold_tags or options.beam_width or options.threads:
        raise SettingError(
            f"{options.model}: this is a file of predictions, so nothing is parsed. "
            "Leave out --from, --gold-tags, --beam-width and --threads."
        )
    return {"file": score(trial.read(options.model))}


def _suitable(gold: list[Sentence]) -> list[str]:
    """Segmenters are scored from raw sentences, and bare words leave nothing else to score."""
    if not is_unspaced(word.form for sentence in gold for word in sentence.words):
        return ["text", "words"]
    return list(STARTS) if annotated_columns(gold) else ["sentences"]


def _known_words(path: str, reader: Reader) -> set[str]:
    """A file that is no corpus is a list, whose every word is known."""
    known: set[str] = set()
    for part in replace(reader, format=None, annotated=False).read([path]):
        known.update(word.form for sentence in part.sentences for word in sentence.words)
        known.update(word for passage in part.passages for word in passage.text.split())
    return known
