"""Tagging: each word gets a tag, a part of speech and morphology, as one label."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..engine.compiler import Array
from ..engine.hashing import hash_name
from ..engine.model import LinearModel
from ..engine.settings import Settings
from ..engine.search import Sentences
from ..engine.storage import Record
from .labels import UNKNOWN, Label, Labels
from .sequence import Items, Labeller, make_notation, window_atoms, word_links
from .words import AMBIGUITY, SPELLING, WORD, Lookup, Words, hide_words, token_matrix

# Collins 2002, which Zhang and Clark's parsers take their tags from. The shape stands in for the
# tests for digits, capitals and hyphens.
COLLINS = [
    *("form0", "form-1", "form-2", "form+1", "form+2", "t-1 p-1", "t-2 p-2 t-1 p-1", "shape0"),
    *("pre1", "pre2", "pre3", "pre4", "suf1", "suf2", "suf3", "suf4"),
]

SPELLED = ["bias", "w0", "form0", "shape0", "pre1", "pre2", "pre3", "pre4"]
SPELLED += ["suf1", "suf2", "suf3", "suf4", "suf5"]
NEIGHBOURS = ["w-2", "w-1", "w+1", "w+2", "w-1 w0", "w0 w+1", "suf3-1", "suf3+1", "suf2+1"]
NEIGHBOURS += ["shape-1 shape0 shape+1", "shape0 shape+1", "shape-1 shape0"]
AMBIGUITIES = ["a0", "a+1", "a+2", "a+1 a+2", "w0 a+1", "a0 a+1"]
CLUSTERS = ["c0", "lc0", "c6", "c10", "lc0 shape0", "c-1", "c+1", "c6+1 c6+2", "c0 c6+1", "c6-1 c0"]
HISTORY = [
    "t-1 p-1 m-1",
    "t-2 p-2 t-1 p-1",
    "t-1 p-1 w0",
    "t-1 p-1 a+1",
    "t-1 p-1 a0",
    "t-2 p-2 w-1",
]

NOTATION = make_notation(
    window_atoms({**SPELLING, "a": AMBIGUITY}, reach=4),
    fields="tpm",
    sets={"default": SPELLED + NEIGHBOURS + AMBIGUITIES + CLUSTERS + HISTORY, "paper": COLLINS},
    guide="An atom is an attribute and an offset from the word to tag, such as w0, suf3 or "
    "shape+1; t-1, p-1 and m-1 are the last word's tag, part of speech and morphology.",
)

FREQUENT = 10  # A word seen this often takes only the labels that it was seen with.
MAX_PLAIN_TAGS = 200  # Larger tag sets spell out morphology, and are learned through that.
FOLDS = 5
FOLD_EPOCHS = 5
_SYNTACTIC = ("Case=", "VerbForm=")
_AGREEING = ("Case=", "Gender=", "Number=", "Person=")


class Tags(NamedTuple):
    """A label for each word of a batch. An empty string is a field that the word lacks."""

    distinct: list[Label]
    ids: Array

    def select(self, words: Array) -> Tags:
        return Tags(self.distinct, self.ids[words])


class Tagger:
    """Tags words, keeping to whatever is already known of their labels."""

    KIND = "tagger"
    SETTINGS = Settings(
        beam_width=2, update_rule="full", margin=40, dropout=0.1, max_weights=700_000
    )

    def __init__(self, labeller: Labeller, clusters: Lookup) -> None:
        self.labeller = labeller
        self.labels = labeller.labels
        self.clusters = clusters
        self._grammar = np.zeros((0, 4), np.int32)

    @classmethod
    def untrained(
        cls, templates: str | Sequence[str], clusters: Lookup, words: Words, tags: Tags
    ) -> Tagger:
        tagger = cls(Labeller(Labels("tags"), LinearModel(NOTATION, templates)), clusters)
        gold = tagger._add_labels(tags)
        tagger.labels.make_dictionary(words.types[words.ids, WORD], gold, FREQUENT)
        return tagger

    @property
    def templates(self) -> list[str]:
        return self.labeller.model.templates

    def predict(self, words: Words, given: Tags, settings: Settings) -> Array:
        """Each word's label. It agrees with as many given fields as any label does."""
        numbers = self.labels.number(given.distinct)[given.ids]
        known = self.labels.encode([value or None for value in label] for label in given.distinct)
        settled = (numbers != UNKNOWN) & np.array([any(label) for label in given.distinct])[
            given.ids
        ]
        if settled.all():
            return numbers
        items = self._items(words, known[given.ids])
        items.menu[settled] = self.labels.only(numbers[settled])
        return self.labeller.predict(items, settings)

    def learn(
        self, words: Words, tags: Tags, settings: Settings, random: np.random.Generator
    ) -> int:
        gold = self._add_labels(tags)
        items = self._items(words, self.labels.fields[gold])
        hidden = hide_words(items.tokens, settings.dropout, random)
        items.tokens[hidden, AMBIGUITY] = Labels.OPEN
        return self.labeller.learn(items, settings, random)

    def jackknife(
        self, words: Words, tags: Tags, settings: Settings, random: np.random.Generator
    ) -> Array:
        """Tag each part of a corpus with a tagger like this one that learned from the other parts.

        A parser that trains on such tags meets the mistakes that it will meet in use.
        """
        labels = self._add_labels(tags)
        if len(words.lengths) < 2 * FOLDS:
            return labels
        folds = np.arange(len(words.lengths)) * FOLDS // len(words.lengths)
        for fold in range(FOLDS):
            taught, taught_words = words.select(folds != fold)
            held_out, held_words = words.select(folds == fold)
            taught_tags = tags.select(taught_words)
            tagger = Tagger.untrained(self.templates, self.clusters, taught, taught_tags)
            for _ in range(FOLD_EPOCHS):
                tagger.learn(taught, taught_tags, settings, random)
            guessed = tagger.predict(held_out, untagged(len(held_out.ids)), settings)
            labels[held_words] = self.labels.number(tagger.labels.items)[guessed]
        return labels

    def grammar(self, labels: Array) -> Array:
        """The columns from TAG to AGREEMENT, which parsers read, of words with these labels."""
        if len(self._grammar) != len(self.labels):
            plain = self._plain_tags(self.labels.items)
            rows = [_grammar(label, label[0] in plain) for label in self.labels.items]
            self._grammar = np.array([[hash_name(v, 31) for v in row] for row in rows], np.int32)
        return self._grammar.take(labels, axis=0)

    def save(self) -> dict[str, Any]:
        return {**self.labeller.save(), "clusters": self.clusters.save()}

    @classmethod
    def load(cls, record: Record) -> Tagger:
        labeller = Labeller.load("tags", NOTATION, record)
        record.check(labeller.labels.has_dictionary, "the tag dictionary is missing")
        return cls(labeller, Lookup.load(record.record("clusters")))

    def _add_labels(self, tags: Tags) -> Array:
        present = [tags.distinct[number] for number in np.unique(tags.ids)]
        plain = self._plain_tags(self.labels.items + present)
        self.labels.add(present, lambda label: _facets(label, label[0] in plain))
        return self.labels.number(tags.distinct)[tags.ids]

    @staticmethod
    def _plain_tags(labels: list[Label]) -> set[str]:
        """The tags that are worth weights of their own."""
        tags = {tag for tag, _, _ in labels}
        redundant = (
            len(tags) > MAX_PLAIN_TAGS and len({label[1:] for label in labels}) > len(tags) / 2
        )
        return set() if redundant else tags

    def _items(self, words: Words, known: Array) -> Items:
        tokens = token_matrix(words, self.clusters)
        menu = self.labels.dictionary.get(words.types[:, WORD], Labels.OPEN)[words.ids]
        tokens[:, AMBIGUITY] = menu
        return Items(
            tokens, Sentences(words.starts, words.starts), word_links(len(menu)), menu, known
        )


def untagged(count: int) -> Tags:
    return Tags([("", "", "")], np.zeros(count, np.int64))


def _facets(label: Label, plain_tag: bool) -> Iterator[str]:
    tag, pos, morph = label
    yield f"pos {pos}"
    if tag and plain_tag:
        yield f"tag {tag}"
    if morph:
        yield from morph.split("|")


def _grammar(label: Label, plain_tag: bool) -> tuple[str, str, str, str]:
    tag, pos, morph = label
    features = morph.split("|")
    syntactic = [feature for feature in features if feature.startswith(_SYNTACTIC)]
    agreeing = [feature for feature in features if feature.startswith(_AGREEING)]
    return " ".join([tag * plain_tag, pos, *syntactic]), pos or tag, morph, " ".join(agreeing)
