"""What counting the training text says of each word: how it ends, begins and abbreviates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...engine.jit.compiler import Array
from ...engine.weights.storage import StoredFields
from ..lexical.attributes import FORM, SHAPE, Words, spell
from ..lexical.lookup import Lookup
from .paragraphs import START, Paragraphs

SCALE = 4  # Odds are natural logarithms, in quarters.
UNSEEN = 2 * SCALE  # For a shape that training never saw, so that the model is asked.
OF_SHAPE = 0x5BD1E995  # Tells the key of the shape `x` from that of the word `x`.
UNCOUNTED, ORDINARY, OFTEN_LAST, SELDOM_LAST, NEVER_LAST = range(5)  # Kinds of abbreviation.

_TABLES = ("ends", "begins", "loose", "abbreviations")
_LIMIT = 100 * SCALE
_FREQUENT = 10  # Rarer words go by their shape.
_SMOOTHING = 30  # How many occurrences a shape counts for, beside a word's own.
_LEAST_CHANCE = 0.002  # Of a boundary, for a place to be worth the model's time.
_MOST_MISSED = 0.03  # Of the boundaries. To miss no more, less likely places are tried too.


class Evidence(NamedTuple):
    """Log odds of a boundary, less those of the whole text, so that they add up as in naive Bayes.

    The model is asked only where the two words' odds and the space's reach the `threshold`.
    """

    ends: Lookup  # After a word, by its form or else by its shape.
    begins: Lookup  # Before a word, likewise.
    loose: Lookup  # With no mark before it, anywhere in the word's paragraph, as in e-mail.
    abbreviations: Lookup  # By form, with or without the stop.
    space: int  # At a space, where that tells for a boundary.
    threshold: int

    @classmethod
    def count(cls, paragraphs: Paragraphs, forms: Sequence[str]) -> Evidence:  # type: ignore[override]
        """forms: the text of each of the words' types."""
        words, places = paragraphs.words, paragraphs.decided()
        starts = paragraphs.known[places] == START
        prior = (starts.sum() + 1) / (len(starts) + 2)
        spaced = starts[words.spaces[places - 1]]
        evidence = cls(
            _word_odds(words.types, words.ids[places - 1], starts),
            _word_odds(words.types, words.ids[places], starts),
            _word_odds(words.types, words.ids, _unmarked_share(paragraphs, forms)),
            _find_abbreviations(words, paragraphs.known, forms),
            max(int(_odds((spaced.sum() + prior) / (len(spaced) + 1), prior)), 0),
            int(_odds(_LEAST_CHANCE, prior)),
        )
        return evidence.widened(paragraphs)

    @classmethod
    def none(cls) -> Evidence:
        """For weights that were trained on every word."""
        return cls(Lookup.of(), Lookup.of(), Lookup.of(), Lookup.of(), 0, -_LIMIT)

    @property
    def sifts(self) -> bool:
        return len(self.ends.keys) > 0

    def widened(self, paragraphs: Paragraphs) -> Evidence:
        """With a threshold that is low enough for these paragraphs' boundaries too."""
        words, places = paragraphs.words, paragraphs.boundaries()
        if not len(places):
            return self
        odds = self.space * words.spaces[places - 1]
        for table, side in (self.ends, places - 1), (self.begins, places):
            rows = words.types[words.ids[side]]
            own = table.get(rows[:, FORM], _LIMIT)
            odds = odds + np.where(own == _LIMIT, table.get(rows[:, SHAPE] ^ OF_SHAPE, UNSEEN), own)
        needed = int(np.sort(odds)[int(_MOST_MISSED * len(odds))])
        return self._replace(threshold=min(self.threshold, needed))

    def save(self) -> dict[str, Any]:
        tables = {name: _shifted(getattr(self, name), _LIMIT).save() for name in _TABLES}
        return {**tables, "space": self.space, "threshold": self.threshold}

    @classmethod
    def load(cls, record: StoredFields) -> Evidence:
        tables = (Lookup.load(record.record(name), 2 * _LIMIT) for name in _TABLES)
        space = record.number("space", 0, _LIMIT)
        threshold = record.number("threshold", -2 * _LIMIT, _LIMIT)
        return cls._make([*(_shifted(table, -_LIMIT) for table in tables), space, threshold])


def _shifted(table: Lookup, shift: int) -> Lookup:
    """Files hold no negative values."""
    return table._replace(values=table.values + shift)


def _unmarked_share(paragraphs: Paragraphs, forms: Sequence[str]) -> Array:
    """(words,) the share of the words of its paragraph that start a sentence after no mark."""
    words, places = paragraphs.words, paragraphs.boundaries()
    is_unmarked = np.array([form[-1:].isalnum() or form == "," for form in forms])
    places = places[is_unmarked[words.ids[places - 1]]]
    counts = np.diff(np.searchsorted(places, words.starts))
    return np.repeat(counts / np.maximum(words.lengths, 1), words.lengths)


def _odds(chance: Any, prior: float) -> Array:
    return np.rint(SCALE * np.log(chance / (1 - chance) * (1 - prior) / prior))


def _word_odds(types: Array, words: Array, starts: Array) -> Lookup:
    """words: (places,) the type on one side of each place. starts: how far it is a boundary."""
    prior = (starts.sum() + 1) / (len(starts) + 2)
    seen, hits = np.bincount(words, None, len(types)), np.bincount(words, starts, len(types))
    forms, firsts, which = np.unique(types[:, FORM], return_index=True, return_inverse=True)
    seen, hits = np.bincount(which, seen), np.bincount(which, hits)
    shapes, shape = np.unique(types[firsts, SHAPE], return_inverse=True)
    is_rare = seen < _FREQUENT
    shape_seen, shape_hits = (np.bincount(shape, each * is_rare) for each in (seen, hits))
    by_shape = (shape_hits + 0.5) / (shape_seen + 1)
    # A shape that few rare words have says little of the frequent ones.
    weight = np.minimum(shape_seen[shape], _SMOOTHING) + 1
    by_form = (hits + weight * by_shape[shape]) / (seen + weight)
    keys = np.append(forms[~is_rare], shapes[shape_seen > 0] ^ OF_SHAPE)
    return Lookup.of(keys, _odds(np.append(by_form[~is_rare], by_shape[shape_seen > 0]), prior))


def _find_abbreviations(paragraphs: Words, known: Array, forms: Sequence[str]) -> Lookup:
    """A word is one if it mostly has a stop, be that a word of its own or not (as in Punkt)."""
    ids = paragraphs.ids
    stems = [form.removesuffix(".") for form in forms]
    has_stop = np.array([form.endswith(".") for form in forms])[ids]
    is_stop = np.array([form == "." for form in forms])[ids]
    before_stop = np.roll(is_stop, -1) & ~paragraphs.spaces
    is_last = np.where(has_stop, np.roll(known, -1), np.roll(known, -2)) == START
    stopped = has_stop | before_stop
    seen, stops, lasts = (
        Counter(map(stems.__getitem__, each.tolist()))
        for each in (ids, ids[stopped], ids[stopped & is_last])
    )
    kinds = {}
    for stem, times in seen.items():
        if times < 3 or not any(map(str.isalpha, stem)):
            continue
        if 2 * stops[stem] <= times or lasts[stem] == stops[stem]:
            kinds[stem] = ORDINARY
        else:
            share = lasts[stem] / stops[stem]
            kind = OFTEN_LAST if share > 0.25 else SELDOM_LAST if share > 0.05 else NEVER_LAST
            kinds[stem] = kinds[stem + "."] = kind
    return Lookup.of(spell(list(kinds))[:, FORM], list(kinds.values()))
