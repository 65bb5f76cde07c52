"""Silver data: sentences that a machine labelled, read once and held in 16 bytes a word."""

import logging
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, starmap
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from spacy import attrs
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..corpus import brackets, formats, phrases
from ..corpus.docs import word_spaces
from ..corpus.sentence import BLANK, Sentence, paragraphs
from ..corpus.treebank import Reader
from ..errors import InputError
from ..files import Input, open_inputs
from ..trees import Phrase, Tree
from .decontamination import KeptOut
from .scheme import Label, Scheme

logger = logging.getLogger(__name__)

# All that a word has but its form and its head makes up its *kind*, and kinds are few.
_OF_KIND: list[Any] = [attrs.SPACY, attrs.SENT_START, attrs.TAG, attrs.POS, attrs.MORPH, attrs.DEP]
_COLUMNS = {
    name: place for place, name in enumerate([attrs.ORTH, attrs.HEAD, attrs.LEMMA, *_OF_KIND])
}  # No lemma is kept.
_INSIDE = 2**64 - 1
_SHOWN = 5  # How many of the labels that the treebank lacks are named.
_FOREIGN = {
    "tags": "Words whose tags were cut down to what the treebank has",
    "relations": "Arcs learned without their relation, which the treebank lacks",
    "phrases": "Trees left out for a phrase label that the treebank lacks",
}
_HOW_TO_GIVE = (
    "Give --paths.silver labelled files whose content tells their format and encoding, such as "
    "`python -m spacy_beam convert` writes."
)


class _Kind(NamedTuple):
    space: bool
    is_first: bool
    xpos: str
    upos: str
    feats: str
    arc: str | int | None  # The relation; or 0 for a root, and None where the head is unknown.


@dataclass(frozen=True)
class Source:
    """Where silver data comes from, and what may be learned of it."""

    paths: Sequence[str | Path]
    keep_out: Sequence[str | Path]
    reader: Reader  # The treebank's.
    sentences_per_doc: int
    new_labels: bool

    @property
    def own_reader(self) -> Reader:
        """The files come from elsewhere, and a machine's slips are no reason to stop."""
        return replace(self.reader, format=None, encoding=None, skip_invalid=True)

    def files(self) -> list[str]:
        return [name for path in self.paths for name in self.own_reader.find(path)]


class Silver:
    """Paragraphs in flat arrays. Their strings stay out of the pipeline's vocab, which is saved."""

    def __init__(self, source: Source, gold: Sequence[Doc], kept_out: KeptOut) -> None:
        self.vocab = Vocab()
        self.forms, self.heads, self.kinds = array("Q"), array("i"), array("i")
        self.phrases = array("i")  # Label, start, end and head, with words counted by sentence.
        self.phrase_labels: dict[str, int] = {}
        # Where each sentence starts in those, and where each paragraph starts among the sentences.
        self.first_words, self.first_phrases = array("q", [0]), array("q", [0])
        self.first_sentences = array("q", [0])

        self._source = source
        self._scheme = Scheme(gold, source.reader, source.new_labels)
        self._kept_out = kept_out
        self._rows: list[list[int]] = []
        self._dropped = 0
        self._foreign: dict[str, Counter[str]] = {name: Counter() for name in _FOREIGN}
        try:
            for file in open_inputs(source.files(), ()):
                self._add_file(_read(file, source.own_reader))
        except InputError as error:
            raise InputError(f"Silver data: {error} {_HOW_TO_GIVE}") from None
        self._report()
        self.table = np.array(self._rows, np.uint64).reshape(-1, len(_COLUMNS))
        self.partial_labels = self._scheme.partial_labels
        self.paragraphs = [Paragraph(self, *extent) for extent in pairwise(self.first_sentences)]

    def _add_file(self, sentences: Iterable[Sentence]) -> None:
        kinds: dict[tuple[Any, ...], int] = {}
        first = len(self.kinds)
        if self._scheme.head_rules:
            sentences = map(brackets.from_comment, sentences)
        for group in paragraphs(sentences, self._source.sentences_per_doc):
            for sentence in filter(self._admit, group):
                self._add(sentence, kinds)
            if len(self.first_words) - 1 > self.first_sentences[-1]:
                self.first_sentences.append(len(self.first_words) - 1)
        counts = np.bincount(np.asarray(self.kinds[first:]) - len(self._rows)).tolist()
        found = list(starmap(_Kind, kinds))
        # A blank FEATS says "no features" only if the teacher predicts any.
        has_feats = any(kind.feats != BLANK for kind in found)
        for kind, count in zip(found, counts, strict=True):
            self._rows.append(self._describe(kind, count, has_feats))

    def _admit(self, sentence: Sentence) -> bool:
        """Whether to learn the sentence. Its tree gets the treebank's heads."""
        if sentence in self._kept_out:
            self._dropped += 1
            return False
        if sentence.tree and not self._scheme.head_rules:
            sentence.tree = None
        elif sentence.tree:
            if label := self._scheme.foreign_phrase(sentence.tree):
                self._foreign["phrases"][label] += 1
                return False
            if sentence.words[0].head is None:
                phrases.set_heads(sentence, self._scheme.head_rules)
        return True

    def _add(self, sentence: Sentence, kinds: dict[tuple[Any, ...], int]) -> None:
        words, earlier = sentence.words, len(self._rows)
        self.forms.extend([self.vocab.strings.add(word.form) for word in words])
        if self._scheme.has_arcs:
            self.heads.extend([w.head - n if w.head else 0 for n, w in enumerate(words, 1)])
        else:
            self.heads.extend([0] * len(words))
        for number, (word, space) in enumerate(zip(words, word_spaces(sentence), strict=True)):
            kind = space, not number, word.xpos, word.upos, word.feats, word.head and word.deprel
            self.kinds.append(earlier + kinds.setdefault(kind, len(kinds)))
        for label, *places in sentence.tree.phrases if sentence.tree else ():
            number = self.phrase_labels.setdefault(label, len(self.phrase_labels))
            self.phrases.extend((number, *places))
        self.first_words.append(len(self.forms))
        self.first_phrases.append(len(self.phrases))

    def _describe(self, kind: _Kind, count: int, has_feats: bool) -> list[int]:
        """The kind's row of the table, in the treebank's labels."""
        add = self.vocab.strings.add
        tag, pos, morph = self._label(kind, count, has_feats)
        relation = "" if kind.arc is None or not self._scheme.has_arcs else kind.arc or "ROOT"
        if kind.arc and relation:
            relation = self._scheme.fit_relation(str(kind.arc))
            if relation == BLANK != kind.arc:
                self._foreign["relations"][str(kind.arc)] += count
        start = 1 if kind.is_first else _INSIDE
        return [0, 0, 0, kind.space, start, add(tag), POS_IDS[pos], add(morph), add(str(relation))]

    def _label(self, kind: _Kind, count: int, has_feats: bool) -> Label:
        tag, pos = ("" if name == BLANK else name for name in (kind.xpos, kind.upos))
        morph = ""
        if has_feats and (pos or kind.feats != BLANK):
            morph = self.vocab.strings[self.vocab.morphology.add(kind.feats)]
        label, is_foreign = self._scheme.fit_label((tag, pos, morph))
        if is_foreign:
            self._foreign["tags"][" ".join(filter(None, (tag, pos, morph)))] += count
        return label

    def _report(self) -> None:
        count = len(self.first_words) - 1
        if not (count or self._dropped or self._foreign["phrases"]):
            names = ", ".join(map(str, self._source.paths))
            raise InputError(f"Silver data: {names} has no valid sentences. {_HOW_TO_GIVE}")
        lines = [
            f"Silver data: {count:,} sentences, {len(self.forms):,} words. Sentences dropped "
            f"because they stand in the dev or keep_out files: {self._dropped:,}."
        ]
        for name, labels in self._foreign.items():
            if labels:
                shown = ", ".join(f"{label} ({n:,})" for label, n in labels.most_common(_SHOWN))
                lines.append(f"{_FOREIGN[name]}: {labels.total():,}. Commonest: {shown}.")
        logger.warning("\n".join(lines))


def _read(file: Input, reader: Reader) -> Iterable[Sentence]:
    name = formats.detect(file, annotated=True)
    if name == "brackets":
        return brackets.stream_sentences(file)
    return replace(reader, format=name).read_file(file).sentences


class Paragraph(NamedTuple):
    """Some sentences of silver data, with as much of a Doc's interface as training uses."""

    silver: Silver
    first: int
    end: int

    @property
    def vocab(self) -> Vocab:
        return self.silver.vocab

    @property
    def spans(self) -> dict[str, Any]:
        return {}

    @property
    def words(self) -> slice:
        return slice(self.silver.first_words[self.first], self.silver.first_words[self.end])

    @property
    def length(self) -> int:
        return self.silver.first_words[self.end] - self.silver.first_words[self.first]

    def to_array(self, names: Sequence[int]) -> Any:
        silver, words = self.silver, self.words
        table = silver.table.take(silver.kinds[words], axis=0)
        table[:, _COLUMNS[attrs.ORTH]] = silver.forms[words]
        table.view(np.int64)[:, _COLUMNS[attrs.HEAD]] = silver.heads[words]
        return table.take([_COLUMNS[name] for name in names], axis=1)

    @property
    def has_trees(self) -> bool:
        firsts = self.silver.first_phrases[self.first : self.end + 1]
        return len(set(firsts)) == len(firsts)

    def trees(self) -> Iterator[Tree]:
        silver, labels = self.silver, list(self.silver.phrase_labels)
        look_up: Any = self.vocab.strings.__getitem__
        for number in range(self.first, self.end):
            table = Paragraph(silver, number, number + 1).to_array([attrs.ORTH, attrs.TAG])
            words, tags = (tuple(map(look_up, column)) for column in table.T.tolist())
            rows = silver.phrases[silver.first_phrases[number] : silver.first_phrases[number + 1]]
            columns = map(labels.__getitem__, rows[::4]), rows[1::4], rows[2::4], rows[3::4]
            yield Tree(words, tags, tuple(map(Phrase, *columns)))
