"""The tags that a parser reads when it trains on silver data, in two bytes a word."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engine.hashing import GOLDEN, HALF, STIR
from ..engine.jit.compiler import Array
from ..tasks.lexical.attributes import FORM, Words
from ..tasks.sequence.tagger import FOLD_EPOCHS, FOLDS, Tagger, untagged
from .batch import Batch
from .lessons import Lesson, count_parts, sample
from .tagger import BeamTagger, tagged_sentences

if TYPE_CHECKING:
    from ..training.silver import Silver

_FOLD_LESSON = 150_000  # The words of silver data in each epoch of a fold's tagger.


class SilverTags:
    """Labels for the words of many sentences, found by the sentences' digests."""

    def __init__(self, tagged: Iterable[tuple[Words, Array]]) -> None:
        parts = [(_digests(w), w.lengths, labels.astype(np.uint16)) for w, labels in tagged]
        digests, lengths, self._labels = map(np.concatenate, zip(*parts, strict=True))
        self._digests, chosen = np.unique(digests, return_index=True)
        self._firsts = (np.cumsum(lengths) - lengths)[chosen]

    @classmethod
    def jackknife(cls, tagger: BeamTagger, survey: Lesson) -> SilverTags:
        """Tag each fifth of the gold and silver data with a tagger that learned from the others."""
        return cls(tagged for fold in range(FOLDS) for tagged in _tag_fold(tagger, survey, fold))

    @classmethod
    def at_first_sight(cls, tagger: BeamTagger, silver: Silver) -> SilverTags:
        """For a tagger that was trained before this silver data came."""
        return cls(_tag(tagger, tagger.task, silver.paragraphs))

    def find(self, words: Words) -> tuple[Array, Array]:
        """Which sentences are here; and each word's label, which means nothing in the others."""
        digests = _digests(words)
        places = np.searchsorted(self._digests, digests).clip(max=len(self._digests) - 1)
        shifts = np.repeat(self._firsts[places] - words.starts[:-1], words.lengths)
        labels = self._labels.take(np.arange(len(shifts)) + shifts, mode="clip")
        return self._digests[places] == digests, labels.astype(np.int32)


def _tag_fold(tagger: BeamTagger, survey: Lesson, fold: int) -> Iterator[tuple[Words, Array]]:
    held_gold, gold = _split(survey.examples, fold)
    held_silver, paragraphs = _split(survey.silver.paragraphs, fold)
    paragraphs = sample(paragraphs, FOLD_EPOCHS * _FOLD_LESSON, fold)

    def lesson(step: int, count: int) -> Lesson:
        batch = Lesson(gold, survey.silver, paragraphs[step % count :: count])
        batch.read_through(tagger.alphabet)
        return batch

    task, random, everything = tagger.task, np.random.default_rng(fold), lesson(0, 1)
    if tagger.teaches(everything):
        task = tagger.untrained(everything, task.clusters)
        for epoch in range(FOLD_EPOCHS):
            batch = lesson(epoch, count_parts(paragraphs, _FOLD_LESSON))
            if tagger.teaches(batch):
                task.learn(*tagged_sentences(batch), tagger.settings, random)
    if held_gold:
        yield _tag_batch(tagger, task, Lesson(held_gold, survey.silver, []))
    yield from _tag(tagger, task, held_silver)


def _split(items: Sequence[Any], fold: int) -> tuple[list[Any], list[Any]]:
    """A fold, and the rest. Folds are unbroken, so that few texts are in two."""
    first, end = (len(items) * number // FOLDS for number in (fold, fold + 1))
    return list(items[first:end]), [*items[:first], *items[end:]]


def _tag(
    tagger: BeamTagger, task: Tagger, paragraphs: Sequence[Any]
) -> Iterator[tuple[Words, Array]]:
    cuts = np.linspace(0, len(paragraphs), count_parts(paragraphs, _FOLD_LESSON) + 1, dtype=int)
    for first, end in pairwise(cuts.tolist()):
        if end > first:
            yield _tag_batch(tagger, task, Batch(paragraphs[first:end]))


def _tag_batch(tagger: BeamTagger, task: Tagger, batch: Batch) -> tuple[Words, Array]:
    """The labels are those of `task`, by their numbers in `tagger`."""
    batch.read_through(tagger.alphabet)
    words = batch.sentences()
    guessed = task.predict(words, untagged(len(words.ids)), tagger.settings)
    return words, tagger.task.labels.number(task.labels.items).clip(0)[guessed]


def _digests(words: Words) -> Array:
    places = np.arange(len(words.ids)) - np.repeat(words.starts[:-1], words.lengths)
    values = (words.types[words.ids, FORM] + (places << 32)).view(np.uint64) * GOLDEN
    values = (values ^ values >> HALF) * STIR
    return np.add.reduceat(values ^ values >> HALF, words.starts[:-1])
