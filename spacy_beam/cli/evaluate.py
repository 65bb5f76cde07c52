"""Score a pipeline, or a file of predictions, as the CoNLL 2018 shared task did.

A pipeline is scored twice: from the treebank's raw paragraphs, and from its words and sentences.
"""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from ..corpus import formats
from ..corpus.files import STANDARD_STREAM, open_inputs, open_output
from ..corpus.sentence import SENTENCES_PER_DOC, Sentence, Word, join_text, paragraphs
from ..corpus.text import Passage
from ..errors import InputError, SettingError
from ..scoring.conll18 import Score, score
from .options import add_model, add_reading
from .progress import count_words

_TITLES = {"text": "From raw text", "words": "From given words", "file": "Predictions"}

_Results = dict[str, dict[str, Score]]


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser, also="; or a CoNLL-U or .spacy file of predictions")
    parser.add_argument("gold", metavar="GOLD", help="a CoNLL-U or .spacy file, or a folder")
    parser.add_argument(
        "--from", dest="start", choices=("text", "words"), help="score one way (default: both)"
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="also write JSON; with -, print it instead"
    )
    add_reading(parser)


def run(options: Namespace) -> None:
    if options.gold_tags and options.start == "text":
        raise SettingError("--gold-tags needs given words. Leave out --from text.")
    files = _read(options.gold, options)
    if options.model == STANDARD_STREAM or Path(options.model).is_file():
        results = _score_file(files, options)
    else:
        results = _score_pipeline(files, options)
    if options.output != STANDARD_STREAM:
        _write("\n".join(_table(*each) for each in results.items()), STANDARD_STREAM)
    if options.output:
        _write(_as_json(results), options.output)


def _read(path: str, options: Namespace) -> list[list[Sentence]]:
    """The sentences of each file."""
    sources = open_inputs([path], formats.extensions(formats.TREEBANKS), options.encoding)
    files = [list(formats.read_treebank(source, options.skip_invalid)) for source in sources]
    if not any(files):
        raise InputError(f"{path}: there are no sentences in it. Name a CoNLL-U or .spacy file.")
    return files


def _score_file(files: list[list[Sentence]], options: Namespace) -> _Results:
    if options.start or options.gold_tags or options.beam_width or options.threads:
        raise SettingError(
            f"{options.model}: this is a file of predictions, so nothing is parsed. "
            "Leave out --from, --gold-tags, --beam-width and --threads."
        )
    return {"file": score(chain(*files), chain(*_read(options.model, options)))}


def _score_pipeline(files: list[list[Sentence]], options: Namespace) -> _Results:
    from . import analysis, models

    nlp = models.load(options.model, options.beam_width, options.threads)
    gold = list(chain(*files))
    questions = (_without_answers(sentence, options.gold_tags) for sentence in gold)
    predictions = {
        "text": analysis.analyse_text(nlp, chain(*map(_raw_paragraphs, files))),
        "words": analysis.analyse_words(nlp, questions, options.gold_tags),
    }
    start = "words" if options.gold_tags else options.start
    total = sum(len(sentence.words) for sentence in gold)
    return {
        name: score(gold, count_words(sentences, _TITLES[name], total=total))
        for name, sentences in predictions.items()
        if start in (None, name)
    }


def _raw_paragraphs(sentences: list[Sentence]) -> Iterator[Passage]:
    is_marked = any(sentence.starts_paragraph for sentence in sentences[1:])
    for group in paragraphs(sentences, None if is_marked else SENTENCES_PER_DOC):
        yield Passage(join_text(group))


def _without_answers(sentence: Sentence, keep_tags: bool) -> Sentence:
    """A column that the pipeline does not predict must not score by showing through."""
    words = [
        Word(word.form, upos=word.upos, xpos=word.xpos, feats=word.feats)
        if keep_tags
        else Word(word.form)
        for word in sentence.words
    ]
    return replace(sentence, words=words)


def _table(name: str, scores: dict[str, Score]) -> str:
    lines = [f"{_TITLES[name]:<18}{'Precision':>10}{'Recall':>10}{'F1':>10}"]
    for metric, each in scores.items():
        cells = (f"{100 * value:10.2f}" for value in (each.precision, each.recall, each.f))
        lines.append(f"{metric:<18}{''.join(cells)}")
    return "\n".join(lines) + "\n"


def _as_json(results: _Results) -> str:
    plain = {
        name: {
            metric: {"p": each.precision, "r": each.recall, "f": each.f, **each._asdict()}
            for metric, each in scores.items()
        }
        for name, scores in results.items()
    }
    return json.dumps(plain, indent=2) + "\n"


def _write(text: str, path: str) -> None:
    with open_output(path) as stream:
        stream.write(text.encode())
