"""Tagging, in two passes: a tag and a part of speech for each word, and then its morphology.

The first pass has few labels, so it is quick and learns well. The second sees the first one's
result on both sides, and has nothing to do for most words.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..engine.compiler import Array
from ..engine.hashing import hash_name
from ..engine.model import LinearModel
from ..engine.search import Sentences
from ..engine.settings import Settings
from ..engine.storage import Record
from .labels import UNKNOWN, Label, Labels
from .sequence import Items, Labeller, word_links
from .tagger_templates import MORPHOLOGY_NOTATION, NOTATION
from .words import AMBIGUITY, HIDDEN, POS, TAG, WORD, Lookup, Words, hide_words, token_matrix

FREQUENT = 100  # A word seen this often takes only the tags that it was seen with.
FAMILIAR = 8  # A word seen this often has an ambiguity class, and a menu of morphology.
MAX_PLAIN_TAGS = 200  # Larger tag sets spell out morphology, and are left to the second pass.
FOLDS = 5
FOLD_EPOCHS = 4
MIN_JACKKNIFED = 100  # Taggers trained on fewer sentences would teach a parser only noise.
_RARE = HIDDEN  # The dictionary's key for all other words.
_SYNTACTIC = ("Case=", "VerbForm=")
_AGREEING = ("Case=", "Gender=", "Number=", "Person=")


class Tags(NamedTuple):
    """A label for each word of a batch. An empty string is a field that the word lacks."""

    distinct: list[Label]
    ids: Array

    def select(self, words: Array) -> Tags:
        return Tags(self.distinct, self.ids[words])


def untagged(count: int) -> Tags:
    return Tags([("", "", "")], np.zeros(count, np.int64))


class Tagger:
    """Tags words, keeping to whatever is already known of their labels."""

    KIND = "tagger"
    SETTINGS = Settings(
        beam_width=4, gap=50, margin=60, dropout=0.05, feature_dropout=0.15, max_weights=800_000
    )

    def __init__(
        self, coarse: Labeller, fine: Labeller, plain: bool, ambiguity: Lookup, clusters: Lookup
    ) -> None:
        self.coarse = coarse
        self.fine = fine
        self.labels = fine.labels
        self.plain = plain  # Whether the first pass chooses the tag, or only the part of speech.
        self.ambiguity = ambiguity
        self.clusters = clusters
        self._grammar = np.zeros((0, 4), np.int32)

    @classmethod
    def untrained(
        cls, templates: str | Sequence[str], clusters: Lookup, words: Words, tags: Tags
    ) -> Tagger:
        present = [tags.distinct[number] for number in np.unique(tags.ids)]
        kinds, analyses = len({label[0] for label in present}), len({lb[1:] for lb in present})
        forms = words.types[words.ids, WORD]
        tagger = cls(
            Labeller(Labels("tags"), LinearModel(NOTATION, templates)),
            Labeller(Labels("tags"), LinearModel(MORPHOLOGY_NOTATION, "default")),
            plain=kinds <= MAX_PLAIN_TAGS or kinds > 2 * analyses,
            ambiguity=_ambiguity_classes(forms, tags),
            clusters=clusters,
        )
        coarse, fine = tagger._add_labels(tags)
        tagger.coarse.labels.allow(np.where(_seen(forms, FREQUENT), forms, _RARE), coarse)
        pairs = _pair(forms, coarse)
        familiar = _seen(pairs, FAMILIAR)
        tagger.labels.allow(np.append(coarse, pairs[familiar]), np.append(fine, fine[familiar]))
        return tagger

    @property
    def templates(self) -> list[str]:
        return self.coarse.model.templates

    def predict(self, words: Words, given: Tags, settings: Settings) -> Array:
        """Each word's label. It agrees with the given fields, as far as this tag set has them."""
        numbers = self.labels.number(given.distinct)[given.ids]
        if (numbers != UNKNOWN).all():
            return numbers
        wanted = [[value or None for value in label] for label in given.distinct]
        tokens = self._tokens(words)
        items = self._first_pass(words, tokens, self.coarse.labels.encode(wanted)[given.ids])
        coarse = self.coarse.predict(items, settings)
        items = self._second_pass(words, tokens, self.labels.encode(wanted)[given.ids], coarse)
        return self.fine.predict(items, _for_morphology(settings))

    def learn(
        self, words: Words, tags: Tags, settings: Settings, random: np.random.Generator
    ) -> int:
        coarse, fine = self._add_labels(tags)
        tokens = self._tokens(words)
        # New data may give a word a label that its menu lacks.
        forms, pairs = tokens[:, WORD], _pair(tokens[:, WORD], coarse)
        has_menu = self.coarse.labels.dictionary.get(forms) != Labels.EVERY
        self.coarse.labels.allow(np.where(has_menu, forms, _RARE), coarse)
        has_menu = self.labels.dictionary.get(pairs) != Labels.EVERY
        self.labels.allow(np.append(coarse, pairs[has_menu]), np.append(fine, fine[has_menu]))

        first = self._first_pass(words, tokens, self.coarse.labels.fields[coarse])
        second = self._second_pass(words, tokens, self.labels.fields[fine], coarse)
        tokens[hide_words(tokens, settings.dropout, random), AMBIGUITY] = HIDDEN
        mistakes = self.coarse.learn(first, settings, random)
        return mistakes + self.fine.learn(second, _for_morphology(settings), random)

    def jackknife(
        self, words: Words, tags: Tags, settings: Settings, random: np.random.Generator
    ) -> Array:
        """Tag each part of a corpus with a tagger like this one that learned from the other parts.

        A parser that trains on such tags meets the mistakes that it will meet in use.
        """
        labels = self._add_labels(tags)[1]
        if len(words.lengths) < MIN_JACKKNIFED:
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
            rows = [self._describe(label) for label in self.labels.items]
            self._grammar = np.array([[hash_name(v, 31) for v in row] for row in rows], np.int32)
        return self._grammar.take(labels, axis=0)

    def save(self) -> dict[str, Any]:
        return {
            "coarse": self.coarse.save(),
            "fine": self.fine.save(),
            "plain": self.plain,
            "ambiguity": self.ambiguity.save(),
            "clusters": self.clusters.save(),
        }

    @classmethod
    def load(cls, record: Record) -> Tagger:
        return cls(
            Labeller.load("tags", NOTATION, record.record("coarse")),
            Labeller.load("tags", MORPHOLOGY_NOTATION, record.record("fine")),
            record.get("plain", bool),
            Lookup.load(record.record("ambiguity")),
            Lookup.load(record.record("clusters")),
        )

    def _add_labels(self, tags: Tags) -> tuple[Array, Array]:
        """Each word's label for the first pass, and for the second."""
        coarse = [(tag * self.plain, pos, "") for tag, pos, _ in tags.distinct]
        present = np.unique(tags.ids)
        self.labels.add((tags.distinct[number] for number in present), _fine_facets)
        self.coarse.labels.add((coarse[number] for number in present), _coarse_facets)
        return self.coarse.labels.number(coarse)[tags.ids], self.labels.number(tags.distinct)[
            tags.ids
        ]

    def _tokens(self, words: Words) -> Array:
        tokens = token_matrix(words, self.clusters)
        tokens[:, AMBIGUITY] = self.ambiguity.get(words.types[:, WORD], HIDDEN)[words.ids]
        return tokens

    def _first_pass(self, words: Words, tokens: Array, known: Array) -> Items:
        dictionary = self.coarse.labels.dictionary
        open_menu = int(dictionary.get(np.array([_RARE]), Labels.EVERY)[0])
        return _items(
            words, tokens, dictionary.get(words.types[:, WORD], open_menu)[words.ids], known
        )

    def _second_pass(self, words: Words, tokens: Array, known: Array, coarse: Array) -> Items:
        tokens[:, TAG] = coarse + 1
        tokens[:, POS] = self.coarse.labels.fields[coarse, 1] + 1
        own = self.labels.dictionary.get(_pair(tokens[:, WORD], coarse), Labels.EVERY)
        shared = self.labels.dictionary.get(np.arange(len(self.coarse.labels)), Labels.EVERY)
        return _items(words, tokens, np.where(own == Labels.EVERY, shared[coarse], own), known)

    def _describe(self, label: Label) -> tuple[str, str, str, str]:
        tag, pos, morph = label
        features = morph.split("|")
        syntactic = [feature for feature in features if feature.startswith(_SYNTACTIC)]
        agreeing = [feature for feature in features if feature.startswith(_AGREEING)]
        return " ".join([tag * self.plain, pos, *syntactic]), pos or tag, morph, " ".join(agreeing)


def _items(words: Words, tokens: Array, menu: Array, known: Array) -> Items:
    return Items(tokens, Sentences(words.starts, words.starts), word_links(len(menu)), menu, known)


def _for_morphology(settings: Settings) -> Settings:
    return replace(settings, beam_width=1, update_rule="full", margin=10)


def _coarse_facets(label: Label) -> Iterator[str]:
    tag, pos, _ = label
    yield f"pos {pos}"
    if tag:
        yield f"tag {tag}"


def _fine_facets(label: Label) -> list[str]:
    return label[2].split("|")


def _pair(forms: Array, coarse: Array) -> Array:
    """A dictionary key for a word with a first-pass label. Label numbers alone are keys too."""
    return (forms + coarse) | np.int32(1 << 30)


def _seen(keys: Array, times: int) -> Array:
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[which] >= times


def _ambiguity_classes(forms: Array, tags: Tags) -> Lookup:
    """For each familiar word, a number for the set of parts of speech that it often has."""
    kinds = np.array([hash_name(pos or tag, 24) for tag, pos, _ in tags.distinct])[tags.ids]
    distinct, word, totals = np.unique(forms, return_inverse=True, return_counts=True)
    pairs, counts = np.unique(word << 24 | kinds, return_counts=True)
    often = pairs[counts * 20 >= totals[pairs >> 24]]
    classes = np.bincount(often >> 24, often & 0xFFFFFF, len(distinct)).astype(np.int64) + 2
    return Lookup.of(distinct[totals >= FAMILIAR], classes[totals >= FAMILIAR])
