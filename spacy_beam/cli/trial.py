"""A gold corpus, and the predictions for it that `evaluate` and `compare` score."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..corpus import phrases, relations
from ..corpus.formats import TREEBANKS
from ..corpus.records import Passage, Record
from ..corpus.sentence import SENTENCES_PER_DOC, Sentence, Word, join_text, paragraphs
from ..files import STANDARD_STREAM
from ..scoring.summary import annotated_columns
from .options import make_reader
from .progress_bar import count_words

if TYPE_CHECKING:
    from spacy.language import Language

    from .analysis import Analysed

# What a pipeline can start from.
STARTS = {"text": "From raw text", "sentences": "From raw sentences", "words": "From given words"}


def is_file(model: str) -> bool:
    """Whether MODEL names predictions that were made already."""
    return model == STANDARD_STREAM or (Path(model).exists() and not Path(model).is_dir())


class Trial:
    """Puts the gold's questions to pipelines, and makes all answers comparable with the gold's."""

    def __init__(self, options: Namespace) -> None:
        self.options = options
        self.reader = make_reader(options)
        self._relations = options.relations
        self._files = self.reader.sentences(options.gold)
        self.gold = list(chain(*self._files))
        trees = [sentence.tree for sentence in self.gold if sentence.tree]
        # Trees are compared as dependencies too, so both sides must get their heads alike.
        self._rules = self.reader.rules(trees) if len(trees) == len(self.gold) else None
        self.gold = list(map(self._headed, self.gold))

    def load(self, model: str, settings: dict[str, dict[str, Any]] | None = None) -> "Language":
        from . import models

        search = self.options.beam_width, self.options.threads
        return models.load(model, *search, trees=bool(self._rules), settings=settings)

    def read(self, path: str) -> list[Sentence]:
        """The predictions in a file."""
        # Only plain text can need its format named, and predictions for it are plain text too.
        reader = (
            replace(self.reader, format=None) if self.reader.format in TREEBANKS else self.reader
        )
        return list(map(self._headed, chain(*reader.sentences(path))))

    def predict(self, nlp: "Language", start: str, label: str) -> list[Sentence]:
        """What the pipeline makes of the gold's text, sentences or words."""
        from .analysis import sentences_of

        return self._gather(sentences_of(self._analyse(nlp, start)), label)

    def oracle(self, nlp: "Language", kind: str, label: str) -> list[Sentence]:
        """For each sentence, the nearest to the gold of the pipeline's alternatives."""
        from ..scoring.oracle import choose
        from .alternatives import alternatives

        analysed = self._analyse(nlp, "sentences" if kind == "segmentations" else "words")
        lists = zip(self.gold, alternatives(kind, analysed), strict=True)
        return self._gather((choose(kind, g, [x.sentence for x in own]) for g, own in lists), label)

    def suits(self, kind: str) -> bool:
        """Whether the gold can judge this kind of alternative."""
        if kind == "segmentations":
            return True
        if self._rules:
            return kind == "trees"
        return kind == "parses" and "head" in annotated_columns(self.gold)

    def _analyse(self, nlp: "Language", start: str) -> Iterator["Analysed"]:
        from . import analysis

        questions: Iterable[Sentence | Passage]
        if start == "words":
            questions = (_without_answers(each, self.options.gold_tags) for each in self.gold)
        elif start == "sentences":
            questions = (Passage(each.text, is_sentence=True) for each in self.gold)
        else:
            questions = chain(*map(raw_paragraphs, self._files))
        records = map(Record, questions)
        return analysis.analyse(nlp, records, with_tags=self.options.gold_tags, exact=True)

    def _gather(self, answers: Iterator[Sentence], label: str) -> list[Sentence]:
        total = sum(len(sentence.words) for sentence in self.gold)
        return list(map(self._headed, count_words(answers, label, total=total)))

    def in_one_version(self, *systems: list[Sentence]) -> list[list[Sentence]]:
        """The gold and the systems. If some are plainly UD v1 and some v2, all become v2."""
        sides = [self.gold, *systems]
        if self._relations is None and {1, 2} <= set(map(relations.version, sides)):
            self._relations = "ud2"
            print(
                "UD v1 relations, such as dobj, are scored under their v2 names. "
                "Pass --relations keep to score them as they are.",
                file=sys.stderr,
            )
        if self._relations == "ud2":
            return [list(map(relations.to_ud2, side)) for side in sides]
        return sides

    def _headed(self, sentence: Sentence) -> Sentence:
        return (
            phrases.set_heads(sentence, self._rules) if self._rules and sentence.tree else sentence
        )


def raw_paragraphs(sentences: list[Sentence]) -> Iterator[Passage]:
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
    return replace(sentence, words=words, tree=None)
