"""The word segmenter, and the joint segmenter and tagger."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...engine.jit.compiler import Array
from ...engine.learning.perceptron import UNIT
from ...engine.model import LinearModel, Problem
from ...engine.search import NO_GAP, Sentences
from ...engine.settings import Settings
from ...engine.weights.storage import StoredFields
from ..lexical.labels import FIELDS, UNKNOWN, Label, Labels
from ..sequence.tagger import Tags, untagged
from . import lexicon, moves, templates, word_moves
from .alphabet import Alphabet
from .index import load_index, save_index
from .lexicon import Entry
from .pruning import LONGEST_WORD, PRUNINGS, Pruning, categorise, find_closed
from .tokens import Tokens, read_tokens
from .units import (
    GIVEN,
    HIDDEN,
    STARTS,
    STARTS_TAGGED,
    Text,
    find_pieces,
    find_units,
)
from .user_words import UserWords

Self = TypeVar("Self", bound="Segmenter")
_DECISIVE = 2  # A move that trails by so many times the gap on the characters alone is not tried.


@dataclass(frozen=True)
class Search:
    """How to search. Weights from one kind of search can be used in another."""

    decoder: str = "beam"
    pruning: Collection[str] = ("signature",)

    @cached_property
    def prunings(self) -> int:
        return sum(1 << PRUNINGS.index(name) for name in set(self.pruning))


class Corpus(NamedTuple):
    """Words in sentences, with whatever is known of their tags."""

    forms: Sequence[str]
    starts: Array
    tags: Tags

    @property
    def has_tag(self) -> Array:
        return np.array([any(label) for label in self.tags.distinct], bool)[self.tags.ids]

    @property
    def text(self) -> Text:
        given = np.where(self.has_tag, STARTS_TAGGED + self.tags.ids, STARTS)
        return Text.of_words(self.forms, self.starts, given)

    def tagged(self) -> Corpus:
        """Without the words that lack a tag, unless all do."""
        kept = self.has_tag if self.has_tag.any() else ~self.has_tag
        starts = np.unique(np.append(0, np.cumsum(kept))[self.starts])
        return Corpus(list(compress(self.forms, kept)), starts, self.tags.select(kept))


class Segmenter:
    """Finds the words in text, keeping to whatever is already known of them."""

    KIND = "word segmenter"
    NOTATION = templates.SEGMENTER
    DECODERS: tuple[str, ...] = ("beam", "multi_beam", "dp")
    SETTINGS = Settings(
        beam_width=4, gap=80, margin=40, dropout=0.2, feature_dropout=0.1, max_weights=600_000
    )

    def __init__(
        self,
        model: LinearModel,
        labels: Labels,
        letters: Alphabet,
        keep_runs: bool,
        words: Array,
        pruning: Pruning,
    ) -> None:
        self.model = model
        self.labels = labels
        self.alphabet = letters
        self.keep_runs = keep_runs
        self.lexicon = words
        self.pruning = pruning
        self._encoded: tuple[Any, Array] = None, np.zeros(0)  # The latest from `_encode`.

    @classmethod
    def untrained(
        cls: type[Self],
        texts: str | Sequence[str],
        corpus: Corpus,
        keep_runs: bool = True,
        entries: Sequence[Entry] = (),
        variants: Mapping[str, str] | None = None,
        closed_tags: Collection[str] | None = None,
    ) -> Self:
        letters, corpus = Alphabet(variants or {}), corpus.tagged()
        units = find_units(corpus.text, letters, keep_runs)
        return cls.of_units(texts, units, letters, corpus.tags, keep_runs, entries, closed_tags)

    @classmethod
    def of_units(
        cls: type[Self],
        texts: str | Sequence[str],
        units: Array,
        letters: Alphabet,
        tags: Tags | None = None,
        keep_runs: bool = False,
        entries: Sequence[Entry] = (),
        closed_tags: Collection[str] | None = None,
    ) -> Self:
        """An untrained segmenter for a corpus that is given as units, and its words' tags."""
        labels = Labels("tags")
        count = int(np.count_nonzero(units[:, GIVEN] >= STARTS))
        numbers = _add_labels(labels, tags or untagged(count))
        lexicon.assign_folds(units, find_pieces(units))
        forms = [word for word, _, _ in entries]
        listed = find_units(Text.of_words(forms, np.arange(len(forms) + 1)), letters, keep_runs)
        words = lexicon.make_lexicon(units, numbers, listed, entries)
        pruning = Pruning.learn(units, numbers, find_closed(labels, closed_tags, units, numbers))
        return cls(LinearModel(cls.NOTATION, texts), labels, letters, keep_runs, words, pruning)

    @property
    def templates(self) -> list[str]:
        return self.model.templates

    def predict(
        self,
        text: Text,
        settings: Settings,
        search: Search,
        known: Sequence[Label] = (),
        user_words: UserWords | None = None,
    ) -> Tokens:
        """`known` has the tags that are GIVEN from STARTS_TAGGED on."""
        units = self.read(text, user_words)
        pieces = find_pieces(units)
        problem, settings = self.pose(units, pieces, known, settings, search)
        return read_tokens(text, units, pieces, self.model.decode(problem, settings).moves[0])

    def read(self, text: Text, user_words: UserWords | None) -> Array:
        units = find_units(text, self.alphabet, self.keep_runs)
        if user_words:
            user_words.force(units)
        return units

    def learn(
        self, corpus: Corpus, settings: Settings, search: Search, random: np.random.Generator
    ) -> int:
        _add_labels(self.labels, corpus.tags)
        self.pruning = self.pruning.widened(len(self.labels))
        units = find_units(corpus.text, self.alphabet, self.keep_runs)
        lexicon.assign_folds(units, find_pieces(units))
        return self.learn_units(units, corpus.tags.distinct, settings, search, random)

    def learn_units(
        self,
        units: Array,
        known: Sequence[Label],
        settings: Settings,
        search: Search,
        random: np.random.Generator,
    ) -> int:
        """One pass over units whose words are GIVEN and whose folds are assigned."""
        pieces = find_pieces(units)
        units[:, HIDDEN] = random.random(len(units)) < settings.dropout
        posed = self.pose(units, pieces, known, replace(settings, gap=0), search)
        return self.model.learn(*posed, random.permutation(len(pieces) - 1))

    def pose(
        self,
        units: Array,
        pieces: Array,
        known: Sequence[Label],
        settings: Settings,
        search: Search,
    ) -> tuple[Problem, Settings]:
        labels, slots, options = self.labels, templates.SLOTS, len(self.labels) + 1
        lexicon.match(self.lexicon, units, pieces)
        if len(labels) > 1:
            categorise(self.pruning, units)
        task: Any = moves.Segmenting(
            pieces,
            units,
            self.lexicon,
            self._encode(known),
            labels.fields,
            labels.sublabel_starts,
            labels.sublabels,
            labels.columns,
            self.pruning,
            search.prunings,
            int(_DECISIVE * settings.gap * UNIT)
            if search.decoder == "beam" and settings.gap
            else NO_GAP,
        )
        if search.decoder != "beam":
            longest = min(int(self.pruning.longest.max()), LONGEST_WORD)
            task = word_moves.SegmentingByWords(task, longest)
            slots, options = word_moves.STATE, options * (longest + 1)
            if search.decoder == "dp":
                settings = replace(settings, beam_width=longest + 1, gap=0)
        sentences = Sentences(pieces, pieces + np.arange(len(pieces)))
        columns = max(labels.columns, moves.BOUNDARY_COLUMNS)
        notes = moves.notes_needed(len(labels))
        return Problem(task, units, sentences, slots, options, columns, notes), settings

    def save(self) -> dict[str, Any]:
        return {
            "model": self.model.save(),
            "labels": self.labels.save(),
            "alphabet": self.alphabet.save(),
            "keep_runs": self.keep_runs,
            "lexicon": save_index(self.lexicon),
            "pruning": self.pruning.save(),
        }

    @classmethod
    def load(cls: type[Self], record: StoredFields) -> Self:
        labels, keep_runs = (
            Labels.load("tags", record.record("labels")),
            record.get("keep_runs", bool),
        )
        record.check(len(labels), "there are no labels")
        return cls(
            LinearModel.load(cls.NOTATION, record.record("model")),
            labels,
            Alphabet.load(record.record("alphabet")),
            keep_runs,
            load_index(record.record("lexicon")),
            Pruning.load(record.record("pruning"), len(labels)),
        )

    def _encode(self, known: Sequence[Label]) -> Array:
        """The rows of `Segmenting.known`. Each keeps as many fields as some label has together."""
        key, (latest, rows) = (len(self.labels), *known), self._encoded
        if key == latest:
            return rows
        rows = np.full((STARTS_TAGGED - STARTS + len(known), FIELDS), UNKNOWN, np.int32)
        if len(self.labels) > 1:
            for row, label in zip(rows[1:], [("", "SYM", ""), *known], strict=True):
                row[:] = _fitting_fields(self.labels, label)
        self._encoded = key, rows
        return rows


class JointSegmenter(Segmenter):
    """Finds words and their tags in one search."""

    KIND = "joint segmenter and tagger"
    NOTATION = templates.JOINT
    DECODERS = ("beam", "multi_beam")
    SETTINGS = Settings(
        beam_width=8,
        gap=120,
        margin=50,
        dropout=0.1,
        feature_dropout=0.15,
        admission=0.4,
        max_weights=1_200_000,
    )


def _add_labels(labels: Labels, tags: Tags) -> Array:
    present = [tags.distinct[number] for number in np.unique(tags.ids)]
    # The empty label is the plain segmenter's only one. Beside others, it means "not known".
    labels.add([label for label in present if any(label) or not len(labels)], _sublabels)
    return labels.number(tags.distinct)[tags.ids].astype(np.int64)


def _sublabels(label: Label) -> list[str]:
    tag, pos, morph = label
    names = [tag and f"tag {tag}", pos and f"pos {pos}", *morph.split("|")]
    return [name for name in names if name] or ["none"]


def _fitting_fields(labels: Labels, label: Label) -> Array:
    if label in labels.numbers and any(label):
        return labels.fields[labels.numbers[label]]
    fields, fits = np.full(FIELDS, UNKNOWN, np.int32), np.ones(len(labels), bool)
    for field, value in enumerate(label):
        if value and value in labels.values[field]:
            narrower = fits & (labels.fields[:, field] == labels.values[field][value])
            if narrower.any():
                fields[field], fits = labels.values[field][value], narrower
    return fields
